// As much of gz-sim 8 as the adapter uses, with the same signatures, and a C interface through which server.py plays
// the server and its Physics system.
#pragma once

#include <algorithm>
#include <any>
#include <array>
#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <typeindex>
#include <vector>

namespace sdf {
class Element;
}

namespace gz::math {

struct Vector3d {
  Vector3d() = default;
  Vector3d(const double &x, const double &y, const double &z) : xyz{x, y, z} {}
  double operator[](std::size_t k) const { return xyz.at(k); }
  std::array<double, 3> xyz{};
};

struct Quaterniond {
  Vector3d operator*(const Vector3d &v) const {
    Vector3d result;
    for (int k = 0; k < 9; ++k) result.xyz[k / 3] += rows[k] * v[k % 3];
    return result;
  }
  std::array<double, 9> rows{1, 0, 0, 0, 1, 0, 0, 0, 1};
};

struct Pose3d {
  const Vector3d &Pos() const { return position; }
  const Quaterniond &Rot() const { return rotation; }
  Vector3d position;
  Quaterniond rotation;
};

}  // namespace gz::math

namespace gz::msgs {

struct Contacts {
  int contact_size() const { return count; }
  int count = 0;
};

}  // namespace gz::msgs

namespace gz::sim {

using Entity = std::uint64_t;
const Entity kNullEntity{0};

namespace components {

template <class DataType, class Tag>
struct Component {
  using Type = DataType;
  Component() = default;
  explicit Component(DataType value) : data(std::move(value)) {}
  const DataType &Data() const { return data; }
  DataType data;
};

using ParentEntity = Component<Entity, class ParentEntityTag>;
using ContactSensorData = Component<msgs::Contacts, class ContactSensorDataTag>;
using Pose = Component<math::Pose3d, class PoseTag>;
using WorldPose = Component<math::Pose3d, class WorldPoseTag>;
using WorldLinearVelocity = Component<math::Vector3d, class WorldLinearVelocityTag>;
using WorldAngularVelocity = Component<math::Vector3d, class WorldAngularVelocityTag>;

}  // namespace components

class EntityComponentManager {
 public:
  Entity CreateEntity() { return ++last; }

  template <class T>
  T *CreateComponent(const Entity entity, const T &data) {
    return std::any_cast<T>(&(store[{entity, typeid(T)}] = data));
  }

  template <class T>
  std::optional<typename T::Type> ComponentData(const Entity entity) const {
    const auto found = store.find({entity, typeid(T)});
    if (found == store.end()) return std::nullopt;
    return std::any_cast<T>(found->second).data;
  }

  template <class T>
  const T *Component(const Entity entity) const {
    const auto found = store.find({entity, typeid(T)});
    return found == store.end() ? nullptr : std::any_cast<T>(&found->second);
  }

  Entity last = kNullEntity;
  std::map<std::pair<Entity, std::type_index>, std::any> store;
  std::map<std::string, Entity> links, joints;
  std::map<Entity, std::array<double, 3>> forces;
};

inline math::Pose3d worldPose(const Entity &entity, const EntityComponentManager &ecm) {
  return ecm.ComponentData<components::Pose>(entity).value();
}

class Model {
 public:
  explicit Model(Entity = kNullEntity) {}
  Entity LinkByName(const EntityComponentManager &ecm, const std::string &name) const {
    return ecm.links.count(name) ? ecm.links.at(name) : kNullEntity;
  }
  Entity JointByName(const EntityComponentManager &ecm, const std::string &name) const {
    return ecm.joints.count(name) ? ecm.joints.at(name) : kNullEntity;
  }
};

class Link {
 public:
  explicit Link(Entity entity = kNullEntity) : entity_(entity) {}
  std::vector<Entity> Collisions(const EntityComponentManager &) const { return {entity_}; }  // one, with its own id
  void AddWorldForce(EntityComponentManager &ecm, const math::Vector3d &force) const {
    for (int k = 0; k < 3; ++k) ecm.forces[entity_][k] += force[k];
  }

 private:
  Entity entity_;
};

class Joint {
 public:
  explicit Joint(Entity entity = kNullEntity) : entity_(entity) {}
  void SetForce(EntityComponentManager &ecm, const std::vector<double> &forces) {
    ecm.forces[entity_] = {forces.at(0)};
  }

 private:
  Entity entity_;
};

struct UpdateInfo {
  std::chrono::steady_clock::duration simTime{0}, dt{0};
  bool paused{true};
};

class EventManager {};

struct System {
  virtual ~System() = default;
};
struct ISystemConfigure {
  virtual void Configure(const Entity &, const std::shared_ptr<const sdf::Element> &, EntityComponentManager &,
                         EventManager &) = 0;
};
struct ISystemPreUpdate {
  virtual void PreUpdate(const UpdateInfo &, EntityComponentManager &) = 0;
};
struct ISystemReset {
  virtual void Reset(const UpdateInfo &, EntityComponentManager &) = 0;
};

}  // namespace gz::sim

namespace stand_in {

using namespace gz::sim;

inline EntityComponentManager ecm;
inline std::map<std::type_index, void *> interfaces;

// As in Gazebo, only the interfaces that were registered are called.
template <class Plugin, class... Interfaces>
void Instantiate() {
  static Plugin plugin;
  interfaces = {{typeid(Interfaces), static_cast<Interfaces *>(&plugin)}...};
}

template <class Interface>
Interface &As() {
  return *static_cast<Interface *>(interfaces.at(typeid(Interface)));
}

inline gz::math::Pose3d PoseOf(const double *state) {
  gz::math::Pose3d pose{{state[0], state[1], state[2]}, {}};
  std::copy_n(state + 3, 9, pose.rotation.rows.begin());
  return pose;
}

template <class T>
void Fill(Entity entity, const typename T::Type &value) {
  if (ecm.ComponentData<T>(entity)) ecm.CreateComponent(entity, T(value));
}

extern "C" {

int add_link(const char *name, const double *state) {
  const Entity link = ecm.links[name] = ecm.CreateEntity();
  ecm.CreateComponent(link, components::Pose(PoseOf(state)));
  return link;
}

int add_joint(const char *name) { return ecm.joints[name] = ecm.CreateEntity(); }

void configure() {
  EventManager events;
  As<System>();
  As<ISystemConfigure>().Configure(ecm.CreateEntity(), nullptr, ecm, events);
}

void pre_update(int milliseconds, bool paused) {
  using Ms = std::chrono::milliseconds;
  As<ISystemPreUpdate>().PreUpdate({Ms(milliseconds), Ms(paused ? 0 : 1), paused}, ecm);
}

void reset() { As<ISystemReset>().Reset({}, ecm); }

void remove_all() { ecm.store.clear(); }

// A command lasts for one step.
void take_force(int entity, double *force) {
  std::copy_n(ecm.forces[entity].begin(), 3, force);
  ecm.forces.erase(entity);
}

// Fills only components that exist, and only on what has a pose on the link.
void publish(int link, const double *state) {
  Fill<components::ContactSensorData>(link, {int(state[18])});
  for (Entity entity = 1; entity <= ecm.last; ++entity) {
    if (ecm.ComponentData<components::ParentEntity>(entity) != Entity(link)) continue;
    if (!ecm.ComponentData<components::Pose>(entity)) continue;
    Fill<components::WorldPose>(entity, PoseOf(state));
    Fill<components::WorldLinearVelocity>(entity, {state[12], state[13], state[14]});
    Fill<components::WorldAngularVelocity>(entity, {state[15], state[16], state[17]});
  }
}
}

}  // namespace stand_in

#define GZ_ADD_PLUGIN(Plugin, ...) \
  extern "C" void instantiate_##Plugin() { stand_in::Instantiate<Plugin, __VA_ARGS__>(); }
