// The drive's end of the link. It follows the stack's commands within the limits, and damps when they stop.
// No ROS. Only the constructor allocates or throws, and nothing blocks. It reads no clock: the caller gives the time.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "link.hpp"

namespace mft_wbc {

struct Joint {
  std::string name;
  double lower, upper, max_speed, max_torque;
  double damping;  // used whenever no command is followed
  bool revolute;
};

struct Settings {
  std::string name, group;
  bool simulated = false;
  std::vector<Joint> joints;
  double timeout = 0.008;   // s. A command is followed until the sample that it answers is this old.
  double trip_time = 0.05;  // s. After this long without a command to follow, only a reset ends the damping.
};

struct Output {
  JointCommand fields;  // for a drive that takes all five
  double effort;        // their total at the measured state, for a drive that takes only a torque
};

class DriveEnd {
 public:
  explicit DriveEnd(const Settings& settings)
      : joints_(settings.joints),
        timeout_ns_(nanoseconds("timeout", settings.timeout)),
        trip_time_ns_(nanoseconds("trip_time", settings.trip_time)),
        file_(settings.name, settings.group, checked_header(settings)) {
    for (JointState& state : sample_.joints) state = {NAN, NAN, NAN};
    std::fill_n(velocity_, kMaxJoints, NAN);
  }

  // Hands a measurement to the stack. `row` is position[count], velocity[count], effort[count], imu[10].
  void publish(int64_t clock_ns, int64_t stamp_ns, const double* row) noexcept {
    const size_t n = count();
    const double period = 1e-9 * static_cast<double>(clock_ns - sample_.clock_ns);
    for (size_t j = 0; j < n; ++j) {
      const JointState state{row[j], row[n + j], row[2 * n + j]};
      const double last = sample_.joints[j].position;
      const double slope = (nearest(joints_[j], state.position, last) - last) / period;
      velocity_[j] = std::isfinite(state.velocity) ? state.velocity : period > 0 ? slope : NAN;
      sample_.joints[j] = state;
    }
    std::copy_n(row + 3 * n, kImuSize, sample_.imu);
    watch(clock_ns);
    sample_.clock_ns = clock_ns;
    sample_.stamp_ns = stamp_ns;
    sample_.trips = trips_;
    sample_.status = status_;
    sample_sequence_ = memory().sample.write(sample_, sample_sequence_);
  }

  // Takes the stack's newest command, and decides whether output() follows it.
  Status update(int64_t clock_ns) noexcept {
    watch(clock_ns);
    receive(clock_ns);
    if (status_ == kTripped) return status_;
    if (command_.drive == kRelease) {
      status_ = kReleased;
      driving_ = false;
    } else if (command_.clock_ns >= clock_ns - timeout_ns_ && command_.clock_ns <= clock_ns) {
      status_ = kFollowing;
      driving_ = true;
      followed_ns_ = clock_ns;
    } else {
      status_ = kLate;
    }
    return status_;
  }

  // What joint j must do now, at the last published measurement. Always finite and within the limits.
  Output output(size_t j) const noexcept {
    const bool measured = std::isfinite(sample_.joints[j].position) || std::isfinite(velocity_[j]);
    if (status_ == kFollowing && measured) {
      const Output wanted = limited(j, command_.joints[j]);
      if (std::isfinite(wanted.effort)) return wanted;
    }
    const Output damped = limited(j, damping(j));
    return std::isfinite(damped.effort) ? damped : Output{damping(j), 0.0};
  }

  // The five fields that only damp joint j.
  JointCommand damping(size_t j) const noexcept {
    const double position = sample_.joints[j].position;
    return {limited_position(j, std::isfinite(position) ? position : 0.0), 0.0, 0.0, joints_[j].damping, 0.0};
  }

  // Call this when the drive is deactivated or fails. If it was following, it trips.
  void stop() noexcept {
    if (!driving_) return;
    driving_ = false;
    status_ = kTripped;
    ++trips_;
  }

  size_t count() const noexcept { return joints_.size(); }
  int64_t published_ns() const noexcept { return sample_.clock_ns; }
  Layout& memory() const noexcept { return file_.memory(); }

 private:
  static constexpr double kTurn = 2 * M_PI;

  // Trips if nothing was followed for too long. That includes a jump of the clock, as after SIGSTOP.
  void watch(int64_t clock_ns) noexcept {
    if (clock_ns - followed_ns_ >= trip_time_ns_ || clock_ns < followed_ns_) stop();
  }

  void receive(int64_t clock_ns) noexcept {
    Command command;
    const uint32_t sequence = memory().command.read(command);
    if (sequence == 0 || sequence == command_sequence_) return;
    command_sequence_ = sequence;
    if (!valid(command, clock_ns)) return;
    command_ = command;
    if (status_ == kTripped && command.reset == trips_) status_ = kReleased;
  }

  bool valid(const Command& command, int64_t clock_ns) const noexcept {
    if (command.drive == kRelease) return true;  // its numbers are never used
    if (command.drive != kFollow || command.clock_ns > clock_ns) return false;
    return std::all_of(command.joints, command.joints + count(), [](const JointCommand& joint) {
      for (double value : {joint.position, joint.velocity, joint.stiffness, joint.damping, joint.torque}) {
        if (!std::isfinite(value)) return false;
      }
      return joint.stiffness >= 0 && joint.damping >= 0;
    });
  }

  // The effort is not finite if the numbers overflow.
  Output limited(size_t j, JointCommand fields) const noexcept {
    const Joint& joint = joints_[j];
    const double position = sample_.joints[j].position;
    fields.position = limited_position(j, fields.position);
    fields.velocity = std::clamp(fields.velocity, -joint.max_speed, joint.max_speed);

    double effort = fields.torque;
    if (std::isfinite(position)) {
      effort += fields.stiffness * (fields.position - position);
    } else {
      fields.stiffness = 0.0;  // its torque could not be limited
    }
    if (std::isfinite(velocity_[j])) effort += fields.damping * (fields.velocity - velocity_[j]);

    if (std::isfinite(effort) && std::abs(effort) > joint.max_torque) {
      const double scale = joint.max_torque / std::abs(effort);
      fields.stiffness *= scale;
      fields.damping *= scale;
      fields.torque *= scale;
      effort = std::copysign(joint.max_torque, effort);
    }
    return {fields, effort};
  }

  // Clamps to the joint's range. An angle is then moved to the turn that the driver reports.
  double limited_position(size_t j, double position) const noexcept {
    const Joint& joint = joints_[j];
    if (joint.upper - joint.lower < kTurn) position = nearest(joint, position, (joint.lower + joint.upper) / 2);
    return nearest(joint, std::clamp(position, joint.lower, joint.upper), sample_.joints[j].position);
  }

  // For a revolute joint, adds the whole turns that bring `position` nearest to `reference`.
  static double nearest(const Joint& joint, double position, double reference) noexcept {
    const double distance = position - reference;
    if (!joint.revolute || !std::isfinite(distance) || std::abs(distance) <= kTurn / 2) return position;
    return reference + std::remainder(distance, kTurn);
  }

  static void require(bool ok, const std::string& rule) {
    if (!ok) throw std::invalid_argument(rule);
  }

  static int64_t nanoseconds(const std::string& name, double seconds) {
    require(seconds > 0 && seconds <= 1e6, name + " must be above 0 and at most 1e6 seconds");
    return std::llround(seconds * 1e9);
  }

  static Header checked_header(const Settings& settings) {
    const std::vector<Joint>& joints = settings.joints;
    require(!joints.empty() && joints.size() <= kMaxJoints, "the link takes 1 to 64 joints");
    Header header{};
    std::memcpy(header.magic, "MFTWLINK", sizeof header.magic);
    header.version = kVersion;
    header.count = static_cast<uint32_t>(joints.size());
    header.simulated = settings.simulated;
    for (size_t j = 0; j < joints.size(); ++j) {
      const Joint& joint = joints[j];
      const std::string which = "joint '" + joint.name + "': ";
      require(!joint.name.empty() && joint.name.size() < kNameSize, which + "its name must have 1 to 63 bytes");
      for (size_t k = 0; k < j; ++k) require(joints[k].name != joint.name, which + "it is listed twice");
      require(joint.lower <= joint.upper && joint.lower < INFINITY && joint.upper > -INFINITY,
              which + "lower and upper must be a range");
      require(joint.max_speed > 0, which + "max_speed must be above 0");
      require(joint.max_torque > 0, which + "max_torque must be above 0");
      require(joint.damping >= 0 && std::isfinite(joint.damping), which + "damping must be finite and at least 0");
      joint.name.copy(header.names[j], kNameSize - 1);
    }
    return header;
  }

  const std::vector<Joint> joints_;
  const int64_t timeout_ns_, trip_time_ns_;
  const LinkFile file_;

  // The stack can write anywhere in the file, so only its commands are read from there.
  Sample sample_{};
  Command command_{};  // the newest valid one
  uint32_t sample_sequence_ = 0, command_sequence_ = 0;
  double velocity_[kMaxJoints];  // as measured, or else from the positions
  Status status_ = kReleased;
  bool driving_ = false;  // it has followed a command, and has not been released or tripped since
  int64_t followed_ns_ = 0;
  int64_t trips_ = 0;
};

}  // namespace mft_wbc
