// The drive's end in a process of its own, for test_drive_end.py. It answers each line of its input with one line.
//
// Arguments: name, group, timeout, trip time; then for each joint its name and its six limits.
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <iostream>

#include "c_api.cpp"

// Counts every allocation. operator new calls malloc.
static long allocations = 0;
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* malloc(size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept { return ++allocations, __libc_calloc(count, size); }
void* realloc(void* old, size_t size) noexcept { return ++allocations, __libc_realloc(old, size); }
}

template <class T>
static T next() {
  T value{};
  std::cin >> value;
  return value;
}

// Input: the clock and the row. Output: the allocations, the status and the six fields.
static void cycle(DriveEnd& end) {
  const auto clock_ns = next<int64_t>();
  std::vector<double> row(3 * end.count() + mft_wbc::kImuSize), out(6 * end.count());
  for (double& value : row) value = std::strtod(next<std::string>().c_str(), nullptr);
  const long before = allocations;
  mft_link_publish(&end, clock_ns, clock_ns + 7, row.data());
  const int status = mft_link_command(&end, clock_ns, out.data());
  std::printf("%ld %d", allocations - before, status);
  for (double value : out) std::printf(" %.17g", value);
}

// A child writes commands without a pause, and all numbers of one command are equal. Output: how many commands were
// followed, and how many of those mixed two writes.
static void hammer(DriveEnd& end) {
  const auto wanted = next<long>();
  const std::vector<double> row(3 * end.count() + mft_wbc::kImuSize, 0.0);
  end.publish(0, 0, row.data());
  const pid_t child = fork();
  if (child < 0) std::abort();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    mft_wbc::Command command{0, mft_wbc::kFollow, 0, {}};
    uint32_t sequence = 0;
    for (double k = 1;; ++k) {
      for (auto& joint : command.joints) joint = {k, k, k, k, k};
      sequence = end.memory().command.write(command, sequence);
    }
  }
  long followed = 0, torn = 0;
  double last = 0;
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::seconds(3);  // a busy machine sees fewer
  while (followed < wanted && (followed == 0 || std::chrono::steady_clock::now() < give_up)) {
    if (end.update(0) != mft_wbc::kFollowing || end.output(0).fields.position == last) continue;
    last = end.output(0).fields.position;
    ++followed;
    for (size_t j = 0; j < end.count(); ++j) torn += end.output(j).fields.torque != last;
  }
  kill(child, SIGKILL);
  waitpid(child, nullptr, 0);
  std::printf("%ld %ld", followed, torn);
}

// Publishes samples without a pause. All numbers of one sample are equal.
static void flood(DriveEnd& end) {
  std::vector<double> row(3 * end.count() + mft_wbc::kImuSize);
  for (int64_t k = 1, last = next<int64_t>(); k <= last; ++k) {
    std::fill(row.begin(), row.end(), static_cast<double>(k));
    end.publish(k, k, row.data());
  }
}

int main(int argc, char** argv) {
  std::vector<const char*> names;
  std::vector<double> limits;
  for (int i = 5; i + 6 < argc; i += 7) {
    names.push_back(argv[i]);
    for (int k = 1; k <= 6; ++k) limits.push_back(std::atof(argv[i + k]));
  }
  char error[256];
  void* link = mft_link_open(argv[1], argv[2], 1, static_cast<int>(names.size()), names.data(), limits.data(),
                             std::atof(argv[3]), std::atof(argv[4]), error, sizeof error);
  std::cout << (link ? "open" : error) << std::endl;
  if (!link) return 1;
  DriveEnd& end = *static_cast<DriveEnd*>(link);
  for (std::string request; std::cin >> request;) {
    if (request == "cycle") cycle(end);
    if (request == "hammer") hammer(end);
    if (request == "flood") flood(end);
    if (request == "stop") end.stop();
    if (request == "wait") std::cout << mft_link_wait(link, next<int64_t>());
    if (request == "allocations") std::cout << allocations;
    std::cout << std::endl;
  }
  mft_link_close(link);
}
