// mft_wbc/LinkController: connects ros2_control's interfaces to the drive's end of the link.
#include <array>
#include <mutex>
#include <optional>
#include <tuple>

#include "controller_interface/controller_interface.hpp"
#include "drive_end.hpp"
#include "pluginlib/class_list_macros.hpp"

namespace mft_wbc {

using controller_interface::CallbackReturn;
using controller_interface::InterfaceConfiguration;
using controller_interface::return_type;
using rclcpp_lifecycle::State;
using Names = std::vector<std::string>;

class LinkController : public controller_interface::ControllerInterface {
 public:
  CallbackReturn on_init() override { return CallbackReturn::SUCCESS; }

  InterfaceConfiguration command_interface_configuration() const override {
    return {controller_interface::interface_configuration_type::INDIVIDUAL, command_names_};
  }

  InterfaceConfiguration state_interface_configuration() const override {
    return {controller_interface::interface_configuration_type::INDIVIDUAL, state_names_};
  }

  CallbackReturn on_configure(const State&) override {
    try {
      const Settings settings = read_settings();
      choose_commands(settings.joints);
      choose_states(settings.joints);
      end_.emplace(settings);
      trip_time_ns_ = std::llround(settings.trip_time * 1e9);
      return CallbackReturn::SUCCESS;
    } catch (const std::exception& failure) {
      RCLCPP_ERROR(get_node()->get_logger(), "%s", failure.what());
      return CallbackReturn::FAILURE;
    }
  }

  CallbackReturn on_activate(const State&) override {
    const std::lock_guard lock(mutex_);
    clock_ns_ += trip_time_ns_;  // the clock stood still, and an answer to an old sample must not look fresh
    active_ = true;
    return CallbackReturn::SUCCESS;
  }

  CallbackReturn on_deactivate(const State&) override {
    const std::lock_guard lock(mutex_);
    stop();
    return CallbackReturn::SUCCESS;
  }

  CallbackReturn on_cleanup(const State&) override { return close(); }
  CallbackReturn on_error(const State&) override { return close(); }
  CallbackReturn on_shutdown(const State&) override { return close(); }

  return_type update(const rclcpp::Time& time, const rclcpp::Duration& period) override {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock || !active_) return return_type::OK;
    try {
      clock_ns_ += std::max<int64_t>(period.nanoseconds(), 0);
      for (size_t i = 0; i < columns_.size(); ++i) {
        row_[columns_[i]] = state_interfaces_[i].get_optional().value_or(NAN);
      }
      end_->publish(clock_ns_, time.nanoseconds(), row_.data());
      end_->update(clock_ns_);
      for (size_t j = 0; j < end_->count(); ++j) write(j, end_->output(j));
      return return_type::OK;
    } catch (...) {
      stop();
      throw;  // the controller manager reports it and deactivates this controller
    }
  }

 private:
  Settings read_settings() {
    Settings settings;
    settings.name = auto_declare<std::string>("link", "robot");
    settings.group = auto_declare<std::string>("group", "");
    settings.timeout = auto_declare<double>("timeout", settings.timeout);
    settings.trip_time = auto_declare<double>("trip_time", settings.trip_time);
    const auto names = auto_declare<Names>("joints", {});
    const auto lower = per_joint<double>("lower", names);
    const auto upper = per_joint<double>("upper", names);
    const auto max_speed = per_joint<double>("max_speed", names);
    const auto max_torque = per_joint<double>("max_torque", names);
    const auto damping = per_joint<double>("damping", names);
    const auto revolute = per_joint<bool>("revolute", names);
    for (size_t j = 0; j < names.size(); ++j) {
      settings.joints.push_back({names[j], lower[j], upper[j], max_speed[j], max_torque[j], damping[j], revolute[j]});
    }
    return settings;
  }

  template <class T>
  std::vector<T> per_joint(const std::string& parameter, const Names& joints) {
    const auto values = auto_declare<std::vector<T>>(parameter, {});
    if (values.size() != joints.size()) throw std::invalid_argument(parameter + " must have one value for each joint");
    return values;
  }

  void choose_commands(const std::vector<Joint>& joints) {
    const auto kind = auto_declare<std::string>("interface", "effort");
    const auto stiffness = auto_declare<std::string>("stiffness_interface", "kp");
    const auto damping = auto_declare<std::string>("damping_interface", "kd");
    five_field_ = kind == "five_field";
    if (!five_field_ && kind != "effort") {
      throw std::invalid_argument("interface must be 'effort' or 'five_field', not '" + kind + "'");
    }
    const Names fields = five_field_ ? Names{"position", "velocity", stiffness, damping, "effort"} : Names{"effort"};
    command_names_.clear();
    for (const Joint& joint : joints) {
      for (const std::string& field : fields) command_names_.push_back(joint.name + "/" + field);
    }
  }

  // What is not claimed stays NaN in the row.
  void choose_states(const std::vector<Joint>& joints) {
    const Names known{"position", "velocity", "effort"};
    const Names imu{"orientation.x",         "orientation.y",        "orientation.z",      "orientation.w",
                    "angular_velocity.x",    "angular_velocity.y",   "angular_velocity.z", "linear_acceleration.x",
                    "linear_acceleration.y", "linear_acceleration.z"};
    const size_t n = joints.size();
    row_.assign(known.size() * n + imu.size(), NAN);
    state_names_.clear();
    columns_.clear();
    for (const std::string& field : auto_declare<Names>("state_interfaces", known)) {
      const size_t k = std::find(known.begin(), known.end(), field) - known.begin();
      if (k == known.size()) {
        throw std::invalid_argument("state_interfaces may hold position, velocity and effort, not '" + field + "'");
      }
      for (size_t j = 0; j < n; ++j) claim(joints[j].name + "/" + field, k * n + j);
    }
    const auto sensor = auto_declare<std::string>("sensor_name", "imu");
    const size_t first = auto_declare<bool>("orientation", true) ? 0 : 4;
    for (size_t k = first; k < imu.size(); ++k) claim(sensor + "/" + imu[k], known.size() * n + k);
  }

  void claim(const std::string& state, size_t column) {
    state_names_.push_back(state);
    columns_.push_back(column);
  }

  // A write fails only while asynchronous hardware holds the interface. The next cycle writes it again.
  void write(size_t j, const Output& output) {
    const JointCommand& fields = output.fields;
    if (five_field_) {
      const std::array values{fields.position, fields.velocity, fields.stiffness, fields.damping, fields.torque};
      for (size_t k = 0; k < values.size(); ++k) std::ignore = command_interfaces_.at(5 * j + k).set_value(values[k]);
    } else {
      std::ignore = command_interfaces_.at(j).set_value(output.effort);
    }
  }

  // The hardware keeps what is written last. So effort-only joints get zero: a held damping torque is a steady push.
  void stop() {
    if (!active_) return;
    active_ = false;
    end_->stop();
    for (size_t j = 0; j < end_->count(); ++j) {
      try {
        write(j, {end_->damping(j), 0.0});
      } catch (const std::exception& failure) {  // the other joints must still be stopped
        RCLCPP_ERROR(get_node()->get_logger(), "cannot stop joint %zu: %s", j, failure.what());
      }
    }
  }

  CallbackReturn close() {
    const std::lock_guard lock(mutex_);
    stop();
    end_.reset();
    return CallbackReturn::SUCCESS;
  }

  std::mutex mutex_;  // on Ctrl-C, another thread deactivates us while update() may run. update() never waits for it.
  std::optional<DriveEnd> end_;
  Names command_names_, state_names_;
  std::vector<double> row_;      // the measurement, as DriveEnd::publish takes it
  std::vector<size_t> columns_;  // the place in the row of each state interface
  bool five_field_ = false;
  bool active_ = false;
  int64_t clock_ns_ = 0;  // the sum of the periods
  int64_t trip_time_ns_ = 0;
};

}  // namespace mft_wbc

PLUGINLIB_EXPORT_CLASS(mft_wbc::LinkController, controller_interface::ControllerInterface)
