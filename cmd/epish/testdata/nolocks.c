// Preloaded, this makes every file system seem to have no locks. Build it with -DFAILURE=ENOSYS.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (command == F_SETLK || command == F_GETLK || command == F_OFD_SETLK || command == F_OFD_GETLK) {
    errno = FAILURE;
    return -1;
  }
  return syscall(SYS_fcntl, descriptor, command, argument);
}

int fcntl64(int descriptor, int command, ...) __attribute__((alias("fcntl")));
