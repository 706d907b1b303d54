#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64 // as in SQLite, whose struct flock is passed on

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef void (*system_call)(void);

// The start of sqlite3_vfs, whose layout SQLite promises to keep. The driver's
// header cannot be included from another package.
struct vfs {
  int version, file_size, longest_path;
  void *next, *name, *data;
  system_call methods_of_versions_1_and_2[13];
  int (*set_system_call)(struct vfs *, const char *name, system_call);
};

struct vfs *sqlite3_vfs_find(const char *name);

// SQLite may take a lock through one descriptor of a file and release it through
// another, so the holders of all of them are copies of one description.
struct descriptor {
  int number, holder;
  dev_t device;
  ino_t inode;
  struct descriptor *next;
};

static struct descriptor *descriptors;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

enum { above_standard_streams = 3, attempts = 5, pause_microseconds = 100000 };

static struct descriptor **find(int number) {
  struct descriptor **link = &descriptors;
  while (*link && (*link)->number != number) link = &(*link)->next;
  return link;
}

static int open_holder(int number, const struct stat *file) {
  for (struct descriptor *d = descriptors; d; d = d->next) {
    if (d->device == file->st_dev && d->inode == file->st_ino) {
      return fcntl(d->holder, F_DUPFD_CLOEXEC, above_standard_streams);
    }
  }
  // A description that only reads could take no lock for a later writer.
  if ((fcntl(number, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", number);
    int holder = open(path, O_RDWR | O_CLOEXEC);
    if (holder >= 0) return holder;
  }
  return fcntl(number, F_DUPFD_CLOEXEC, above_standard_streams);
}

// holder_of returns -1 and sets errno if it fails.
static int holder_of(int number) {
  pthread_mutex_lock(&mutex);
  struct descriptor **link = find(number), *added;
  struct stat file;
  if (!*link && fstat(number, &file) == 0 && (added = malloc(sizeof *added))) {
    *added = (struct descriptor){number, open_holder(number, &file), file.st_dev, file.st_ino, NULL};
    if (added->holder >= 0) {
      *link = added;
    } else {
      free(added);
    }
  }
  int holder = *link ? (*link)->holder : -1;
  pthread_mutex_unlock(&mutex);
  return holder;
}

static int lock_once(int number, int command, struct flock *range) {
  int holder = holder_of(number);
  if (holder < 0) return -1;
  range->l_pid = 0;
  int result = fcntl(holder, command == F_SETLK ? F_OFD_SETLK : F_OFD_GETLK, range);
  if (result < 0 && errno == EINVAL) return fcntl(number, command, range); // an older kernel
  return result;
}

// SQLite takes ENOLCK for another process's lock, and waits. It may pass, when a
// server is short of locks, but if it lasts the file system has none.
static int lock(int number, int command, struct flock *range) {
  for (int attempt = 0; attempt < attempts; attempt++) {
    int result = lock_once(number, command, range);
    if (result == 0 || errno != ENOLCK) return result;
    usleep(pause_microseconds);
  }
  errno = ENOSYS;
  return -1;
}

static int own_fcntl(int number, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (command == F_SETLK || command == F_GETLK) return lock(number, command, argument);
  return fcntl(number, command, argument);
}

static int own_close(int number) {
  pthread_mutex_lock(&mutex);
  struct descriptor **link = find(number), *closed = *link;
  if (closed) {
    *link = closed->next;
    close(closed->holder);
    free(closed);
  }
  pthread_mutex_unlock(&mutex);
  return close(number);
}

int epish_own_locks(void) {
  struct vfs *files = sqlite3_vfs_find("unix");
  return !files || files->version < 3 || files->set_system_call(files, "fcntl", (system_call)own_fcntl) ||
         files->set_system_call(files, "close", (system_call)own_close);
}
