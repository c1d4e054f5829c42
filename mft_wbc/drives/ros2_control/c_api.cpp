// The drive's end as a C library, for the simulator and for drivers that do not use ros2_control.
#include <chrono>
#include <cstdio>
#include <ctime>

#include "drive_end.hpp"

using mft_wbc::DriveEnd;

extern "C" {

// `limits` is [count][6]: lower, upper, max_speed, max_torque, damping, revolute (1 or 0). `group` may be NULL or "".
// On failure it returns NULL and writes the cause to `error`.
void* mft_link_open(const char* name, const char* group, int simulated, int count, const char* const* joint_names,
                    const double* limits, double timeout_s, double trip_time_s, char* error, int error_size) {
  try {
    mft_wbc::Settings settings{name ? name : "", group ? group : "", simulated != 0, {}, timeout_s, trip_time_s};
    for (int j = 0; j < count; ++j) {
      const double* row = limits + 6 * j;
      settings.joints.push_back({joint_names[j], row[0], row[1], row[2], row[3], row[4], row[5] != 0});
    }
    return new DriveEnd(settings);
  } catch (const std::exception& failure) {
    if (error && error_size > 0) std::snprintf(error, error_size, "%s", failure.what());
    return nullptr;
  }
}

// `row` is position[count], velocity[count], effort[count], imu[10].
void mft_link_publish(void* link, int64_t clock_ns, int64_t stamp_ns, const double* row) {
  static_cast<DriveEnd*>(link)->publish(clock_ns, stamp_ns, row);
}

// `out` is [6][count]: position, velocity, stiffness, damping, feed-forward torque, total effort. Returns the status.
int mft_link_command(void* link, int64_t clock_ns, double* out) {
  DriveEnd& end = *static_cast<DriveEnd*>(link);
  const mft_wbc::Status status = end.update(clock_ns);
  for (size_t j = 0; j < end.count(); ++j) {
    const auto [fields, effort] = end.output(j);
    const double column[] = {fields.position, fields.velocity, fields.stiffness, fields.damping, fields.torque, effort};
    for (size_t k = 0; k < 6; ++k) out[k * end.count() + j] = column[k];
  }
  return static_cast<int>(status);
}

// Blocks until the stack has answered the last sample, and returns 1; or returns 0 after the timeout.
// It is for lockstep simulation and benchmarks. A real drive never waits.
int mft_link_wait(void* link, int64_t timeout_ns) {
  const DriveEnd& end = *static_cast<DriveEnd*>(link);
  const auto& block = end.memory().command;
  const auto start = std::chrono::steady_clock::now();
  while (true) {
    const uint32_t sequence = block.sequence.load(std::memory_order_acquire);
    mft_wbc::Command command;
    if (block.read(command) != 0 && command.clock_ns == end.published_ns()) return 1;
    const int64_t waited_ns = std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
    if (waited_ns >= timeout_ns) return 0;
    const int64_t left_ns = timeout_ns - waited_ns;
    const timespec left{left_ns / 1'000'000'000, left_ns % 1'000'000'000};
    syscall(SYS_futex, &block.sequence, FUTEX_WAIT, sequence, &left, nullptr, 0);
  }
}

void mft_link_close(void* link) { delete static_cast<DriveEnd*>(link); }

}  // extern "C"
