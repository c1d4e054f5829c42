// Stands in for gz_ros2_control in a real Gazebo. It reads and commands the joints and the IMU through the same
// components and topic, but talks over the lockstep link in place of ROS. $INITIAL_VALUES has the joints' positions.
// The link's rows are the IMU's reading, and then each joint's position and velocity.
#include <gz/msgs/imu.pb.h>

#include <gz/msgs/Utility.hh>
#include <gz/plugin/Register.hh>
#include <gz/sim/Joint.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>
#include <gz/sim/components/Imu.hh>
#include <gz/sim/components/Name.hh>
#include <gz/sim/components/Sensor.hh>
#include <gz/transport/Node.hh>
#include <mutex>
#include <sstream>

#include "link.hh"

namespace gz_ros2_control {

using namespace gz::sim;
using gz::math::Pose3d, gz::math::Vector3d;

class GazeboSimROS2ControlPlugin : public System, public ISystemConfigure, public ISystemPreUpdate {
 public:
  void Configure(const Entity &model, const std::shared_ptr<const sdf::Element> &, EntityComponentManager &ecm,
                 EventManager &) override {
    std::istringstream values(std::getenv("INITIAL_VALUES"));
    for (const auto &name : link_.joints) {
      Joint &joint = joints_.emplace_back(Model(model).JointByName(ecm, name));
      double position;
      values >> position;
      joint.EnablePositionCheck(ecm, true);
      joint.EnableVelocityCheck(ecm, true);
      joint.ResetPosition(ecm, {position});
    }
    ecm.Each<components::Imu, components::Name>([&](Entity entity, const auto *, const auto *name) {
      if (name->Data() == link_.links[0]) imu_ = entity;
      return true;
    });
  }

  // While the order has a push, the joints are held, as they are until a controller is active.
  void PreUpdate(const UpdateInfo &info, EntityComponentManager &ecm) override {
    if (info.paused) return;
    if (const auto topic = ecm.ComponentData<components::SensorTopic>(imu_); topic && !subscribed_) {
      subscribed_ = node_.Subscribe(*topic, &GazeboSimROS2ControlPlugin::OnImu, this);
    }
    {
      const std::lock_guard lock(mutex_);
      link_.Report(Pose3d({}, gz::msgs::Convert(reading_.orientation())),
                   gz::msgs::Convert(reading_.linear_acceleration()), gz::msgs::Convert(reading_.angular_velocity()), 0);
    }
    for (const Joint &joint : joints_) {
      link_.Report(Pose3d(), Vector3d(joint.Position(ecm)->at(0), joint.Velocity(ecm)->at(0), 0), Vector3d(), 0);
    }
    link_.Exchange(std::chrono::duration<double>(info.simTime).count());
    for (size_t k = 0; k < joints_.size(); ++k) {
      if (link_.Push(0)) joints_[k].SetVelocity(ecm, {0.0});
      else joints_[k].SetForce(ecm, {link_.Torque(k)});
    }
  }

 private:
  void OnImu(const gz::msgs::IMU &reading) {
    const std::lock_guard lock(mutex_);
    reading_ = reading;
  }

  mft_wbc::Link link_;
  std::vector<Joint> joints_;
  Entity imu_ = kNullEntity;
  bool subscribed_ = false;
  std::mutex mutex_;
  gz::msgs::IMU reading_;
  gz::transport::Node node_;
};

}  // namespace gz_ros2_control

GZ_ADD_PLUGIN(gz_ros2_control::GazeboSimROS2ControlPlugin, gz::sim::System, gz::sim::ISystemConfigure,
              gz::sim::ISystemPreUpdate)
