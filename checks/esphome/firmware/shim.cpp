// Linked into the firmware in place of two system calls, with ld's --wrap.
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <vector>

static int setting(const char *name) {
  const char *value = getenv(name);
  if (!value) abort();
  return atoi(value);
}

extern "C" {

int __real_bind(int fd, const sockaddr *address, socklen_t size);
int __real_ioctl(int fd, unsigned long request, void *argument);

// ESPHome has no setting that keeps its API off the network.
int __wrap_bind(int fd, const sockaddr *address, socklen_t) {
  if (address->sa_family != AF_INET) abort();
  sockaddr_in local = *reinterpret_cast<const sockaddr_in *>(address);
  local.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  if (local.sin_port) local.sin_port = htons(setting("API_PORT"));
  return __real_bind(fd, reinterpret_cast<sockaddr *>(&local), sizeof local);
}

// A transfer goes to the socket BUS_FD as address, read count and written bytes.
// Back come an errno and the bytes read.
int __wrap_ioctl(int fd, unsigned long request, void *argument) {
  if (request != I2C_RDWR) return __real_ioctl(fd, request, argument);
  const auto *transfer = static_cast<i2c_rdwr_ioctl_data *>(argument);
  const i2c_msg &first = transfer->msgs[0], &last = transfer->msgs[transfer->nmsgs - 1];
  const uint8_t reads = last.flags & I2C_M_RD ? last.len : 0;
  std::vector<uint8_t> sent{uint8_t(first.addr), reads}, answer(1 + reads);
  if (!(first.flags & I2C_M_RD)) sent.insert(sent.end(), first.buf, first.buf + first.len);

  const int bus = setting("BUS_FD");
  if (send(bus, sent.data(), sent.size(), 0) < 0) abort();
  if (recv(bus, answer.data(), answer.size(), 0) != 1 + reads) abort();
  if (reads) memcpy(last.buf, &answer[1], reads);
  errno = answer[0];
  return errno ? -1 : transfer->nmsgs;
}
}
