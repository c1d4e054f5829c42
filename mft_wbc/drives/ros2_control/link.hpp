// The link's file in shared memory: its layout, and how the drive's end makes it. No ROS.
#pragma once

#include <fcntl.h>
#include <grp.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <string>
#include <system_error>

namespace mft_wbc {

constexpr uint32_t kVersion = 1;
constexpr size_t kMaxJoints = 64;
constexpr size_t kNameSize = 64;
constexpr size_t kImuSize = 10;

enum Status : int64_t { kReleased = 0, kFollowing = 1, kLate = 2, kTripped = 3 };
enum Request : int64_t { kRelease = 0, kFollow = 1 };

struct JointState {
  double position, velocity, effort;  // NaN where the hardware has none
};

struct JointCommand {
  double position, velocity, stiffness, damping, torque;
};

struct Sample {
  int64_t clock_ns;  // the drive's own steady clock
  int64_t stamp_ns;  // ROS time of the measurement
  int64_t trips;
  Status status;
  double imu[kImuSize];  // orientation xyzw, gyroscope, accelerometer
  JointState joints[kMaxJoints];
};

struct Command {
  int64_t clock_ns;  // that of the sample which it answers
  Request drive;
  int64_t reset;  // ends a trip if it equals the count of trips
  JointCommand joints[kMaxJoints];
};

// A seqlock with one writer. The sequence is 0 before the first write, and odd during a write.
template <class Data>
struct alignas(64) Block {
  std::atomic<uint32_t> sequence;
  Data data;

  // Takes the sequence of the writer's last write and returns that of this one. Wakes the reader.
  uint32_t write(const Data& value, uint32_t last) {
    const uint32_t next = last + 2 == 0 ? 2 : last + 2;
    sequence.store(last + 1, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
    std::memcpy(&data, &value, sizeof data);
    sequence.store(next, std::memory_order_release);
    syscall(SYS_futex, &sequence, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
    return next;
  }

  // Tries once. Returns the sequence of the copy, or 0 if there is no data or the copy is torn.
  uint32_t read(Data& copy) const {
    const uint32_t before = sequence.load(std::memory_order_acquire);
    if (before % 2 == 1) return 0;
    std::memcpy(&copy, &data, sizeof data);
    std::atomic_thread_fence(std::memory_order_acquire);
    return sequence.load(std::memory_order_relaxed) == before ? before : 0;
  }
};

struct Header {
  char magic[8];
  uint32_t version, count, simulated;
  alignas(64) char names[kMaxJoints][kNameSize];
};

struct Layout {
  Header header;
  Block<Sample> sample;
  Block<Command> command;
};

// The stack's end, in Python, relies on these numbers.
static_assert(std::atomic<uint32_t>::is_always_lock_free && sizeof(std::atomic<uint32_t>) == 4);
static_assert(offsetof(Header, version) == 8 && offsetof(Header, simulated) == 16 && offsetof(Header, names) == 64);
static_assert(offsetof(Layout, sample) == 4160 && offsetof(Layout, sample.data.clock_ns) == 4168);
static_assert(offsetof(Layout, sample.data.imu) == 4200 && offsetof(Layout, sample.data.joints) == 4280);
static_assert(offsetof(Layout, command) == 5824 && offsetof(Layout, command.data.clock_ns) == 5832);
static_assert(offsetof(Layout, command.data.joints) == 5856 && sizeof(Layout) == 8448);

// Owns /dev/shm/mft_wbc.<name>. A lock on its first byte shows that the drive is alive.
class LinkFile {
 public:
  // Only the owner may open the file, and the members of `group` if that is not empty.
  LinkFile(const std::string& name, const std::string& group, const Header& header)
      : path_("/dev/shm/mft_wbc." + name) {
    const char* allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.-";
    if (name.empty() || name.size() > 64 || name.find_first_not_of(allowed) != std::string::npos) {
      throw std::invalid_argument("the link's name '" + name + "' must be 1 to 64 letters, digits, '_', '.' or '-'");
    }
    // Made under another name, so that the stack never sees half a file.
    char draft[] = "/dev/shm/.mft_wbc.XXXXXX";
    file_.fd = mkostemp(draft, O_CLOEXEC);
    check(file_.fd >= 0, "cannot create");
    try {
      if (!group.empty()) check(fchown(file_.fd, -1, group_id(group)) == 0, "cannot give the group " + group);
      check(fchmod(file_.fd, group.empty() ? 0600 : 0660) == 0, "cannot set the mode of");
      errno = posix_fallocate(file_.fd, 0, sizeof(Layout));
      check(errno == 0, "cannot reserve memory for");
      check(lock(file_.fd), "cannot lock");
      void* address = mmap(nullptr, sizeof(Layout), PROT_READ | PROT_WRITE, MAP_SHARED, file_.fd, 0);
      check(address != MAP_FAILED, "cannot map");
      std::memset(address, 0, sizeof(Layout));  // touches each page now, and not in the first cycle
      memory_ = static_cast<Layout*>(address);
      memory_->header = header;
      remove_stale_file();
      check(link(draft, path_.c_str()) == 0, "cannot create");
    } catch (...) {
      if (memory_) munmap(memory_, sizeof(Layout));
      unlink(draft);
      throw;
    }
    unlink(draft);
  }

  ~LinkFile() {
    if (has_a_name(file_.fd)) unlink(path_.c_str());  // if not, the path may be another drive's by now
    munmap(memory_, sizeof(Layout));
  }

  LinkFile(const LinkFile&) = delete;
  LinkFile& operator=(const LinkFile&) = delete;

  Layout& memory() const { return *memory_; }

 private:
  struct Descriptor {
    int fd = -1;
    ~Descriptor() {
      if (fd >= 0) close(fd);
    }
  };

  void check(bool ok, const std::string& failure) const {
    if (!ok) throw std::system_error(errno, std::generic_category(), failure + " " + path_);
  }

  void remove_stale_file() const {
    const Descriptor old{open(path_.c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC)};
    if (old.fd < 0 && errno == ENOENT) return;
    if (old.fd < 0 && errno == ELOOP) throw std::runtime_error(path_ + " is a symbolic link; remove it");
    check(old.fd >= 0, "cannot replace");
    if (!lock(old.fd)) throw std::runtime_error(path_ + " is in use by another drive");
    if (has_a_name(old.fd)) check(unlink(path_.c_str()) == 0, "cannot replace");
  }

  static bool lock(int fd) {
    struct flock first_byte {};
    first_byte.l_type = F_WRLCK;
    first_byte.l_whence = SEEK_SET;
    first_byte.l_len = 1;
    return fcntl(fd, F_OFD_SETLK, &first_byte) == 0;
  }

  static bool has_a_name(int fd) {
    struct stat status {};
    return fstat(fd, &status) == 0 && status.st_nlink > 0;
  }

  static gid_t group_id(const std::string& name) {
    struct group entry {}, *found = nullptr;
    std::string buffer(1 << 20, '\0');
    getgrnam_r(name.c_str(), &entry, buffer.data(), buffer.size(), &found);
    if (!found) throw std::invalid_argument("there is no group named '" + name + "'");
    return entry.gr_gid;
  }

  std::string path_;
  Descriptor file_;
  Layout* memory_ = nullptr;
};

}  // namespace mft_wbc
