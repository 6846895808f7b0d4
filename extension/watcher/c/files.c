/* The functions of libc that take a path. */
#include "watch.h"

#define HERE AT_FDCWD

void note_open(long folder, long path, long flags) {
  int is_new = flags & O_TRUNC || (flags & O_CREAT && flags & O_EXCL);
  int access = flags & O_ACCMODE;
  if (!path) return;
  if (flags & (O_PATH | O_DIRECTORY)) return note_path(PROBE, folder, path);
  if (is_new) return note_path(REPLACE, folder, path);
  if (access != O_WRONLY) note_path(READ, folder, path);
  if (access != O_RDONLY) note_path(CHANGE, folder, path);
}

static void note_stream(long path, long given) {
  const char *mode = (char *)given;
  int access = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
  note_open(HERE, path, access | (*mode == 'w' ? O_TRUNC : 0));
}

/* R's own questions are watched in R, which can tell the notebook's from the tracker's. */
static void note_question(enum event event, long folder, long path, void *caller) {
  if (path && !is_marker((char *)path, caller) && !is_in_r(caller)) note_path(event, folder, path);
}
#define ASK(event, folder, path) note_question(event, folder, path, CALLER)

static void note_rename(long from_folder, long from, long to_folder, long to) {
  note_path(READ, from_folder, from);
  note_path(REMOVE, from_folder, from);
  note_path(REPLACE, to_folder, to);
}

static void note_hard_link(long from_folder, long from, long to_folder, long to) {
  note_path(READ, from_folder, from);
  note_path(REPLACE, to_folder, to);
}

/* Most have a twin for large files. */
#define TWINS(name, noting) WATCH(name, noting) WATCH(name##64, noting)

TWINS(open, note_open(HERE, a, b))
TWINS(openat, note_open(a, b, c))
WATCH(__open_2, note_open(HERE, a, b))
WATCH(__open64_2, note_open(HERE, a, b))
WATCH(__openat_2, note_open(a, b, c))
WATCH(__openat64_2, note_open(a, b, c))
TWINS(creat, note_open(HERE, a, O_TRUNC))
TWINS(fopen, note_stream(a, b))
TWINS(freopen, note_stream(a, b))
WATCH(posix_spawn_file_actions_addopen, note_open(HERE, c, d))
TWINS(truncate, note_path(b ? CHANGE : REPLACE, HERE, a))
TWINS(ftruncate, if (!b) note_path(TRUNCATE, a, 0))

TWINS(stat, ASK(PROBE, HERE, a))
TWINS(lstat, ASK(PROBE, HERE, a))
TWINS(fstatat, ASK(PROBE, a, b))
TWINS(__xstat, ASK(PROBE, HERE, b))
TWINS(__lxstat, ASK(PROBE, HERE, b))
TWINS(__fxstatat, ASK(PROBE, b, c))
WATCH(statx, ASK(PROBE, a, b))
WATCH(access, ASK(PROBE, HERE, a))
WATCH(eaccess, ASK(PROBE, HERE, a))
WATCH(euidaccess, ASK(PROBE, HERE, a))
WATCH(faccessat, ASK(PROBE, a, b))
WATCH(chdir, ASK(PROBE, HERE, a))
WATCH(readlinkat, ASK(READ_LINK, a, b))
WATCH_VERSION(realpath, "GLIBC_2.3", ASK(READ_LINK, HERE, a))
WATCH(__realpath_chk, ASK(READ_LINK, HERE, a))
WATCH(canonicalize_file_name, ASK(READ_LINK, HERE, a))

WATCH(opendir, ASK(LIST, HERE, a))
WATCH(fdopendir, note_path(LIST, a, 0))
WATCH(getdents64, note_path(LIST, a, 0))
TWINS(scandir, ASK(LIST, HERE, a))
TWINS(scandirat, ASK(LIST, a, b))
TWINS(ftw, ASK(LIST_TREE, HERE, a))
WATCH_VERSION(nftw, "GLIBC_2.3.3", ASK(LIST_TREE, HERE, a))
WATCH_VERSION(nftw64, "GLIBC_2.3.3", ASK(LIST_TREE, HERE, a))
WATCH_VERSION(glob, "GLIBC_2.27", ASK(GLOB, HERE, a))
WATCH_VERSION(glob64, "GLIBC_2.27", ASK(GLOB, HERE, a))
WATCH(fts_open, for (long *path = (long *)a; *path; path++) ASK(LIST_TREE, HERE, *path))
WATCH(fts64_open, for (long *path = (long *)a; *path; path++) ASK(LIST_TREE, HERE, *path))

WATCH(mkdir, note_path(MAKE_FOLDER, HERE, a))
WATCH(mkdirat, note_path(MAKE_FOLDER, a, b))
WATCH(mkfifo, note_path(REPLACE, HERE, a))
WATCH(mkfifoat, note_path(REPLACE, a, b))
WATCH(unlink, note_path(REMOVE, HERE, a))
WATCH(unlinkat, note_path(REMOVE, a, b))
WATCH(remove, note_path(REMOVE, HERE, a))
WATCH(rmdir, note_path(REMOVE, HERE, a))
WATCH(rename, note_rename(HERE, a, HERE, b))
WATCH(renameat, note_rename(a, b, c, d))
WATCH(renameat2, note_rename(a, b, c, d))
WATCH(link, note_hard_link(HERE, a, HERE, b))
WATCH(linkat, note_hard_link(a, b, c, d))
WATCH(symlink, note_path(MAKE_LINK, HERE, b))
WATCH(symlinkat, note_path(MAKE_LINK, b, c))
WATCH(chmod, note_path(SET_MODE, HERE, a))
WATCH(fchmodat, note_path(SET_MODE, a, b))
WATCH(utime, note_path(CHANGE, HERE, a))
WATCH(utimes, note_path(CHANGE, HERE, a))
WATCH(utimensat, note_path(CHANGE, a, b))

/* These make up the name, which is known only afterwards. An event without a state says "new". */
static void note_made(const char *path) {
  char full[2 * PATH_MAX] = "";
  if (*path != '/' && RAW(SYS_getcwd, full, PATH_MAX, 0, 0) > 0) strcat(full, "/");
  note(REPLACE, strncat(full, path, PATH_MAX - 1));
}
#define WATCH_MAKER(name) \
  HOOK(name) { \
    long result = NEXT(name)(a, b, c, d, e, f); \
    note_made((char *)a); \
    return result; \
  }
WATCH_MAKER(mkstemp) WATCH_MAKER(mkstemp64) WATCH_MAKER(mkostemp) WATCH_MAKER(mkostemp64)
WATCH_MAKER(mkstemps) WATCH_MAKER(mkstemps64) WATCH_MAKER(mkostemps) WATCH_MAKER(mkostemps64)
WATCH_MAKER(mkdtemp)

static long as_libc(long result) {
  if (result >= 0 || result < -4095) return result;
  errno = -result;
  return -1;
}

/* Allocators call this as they start, when dlsym() could not allocate. */
HOOK(readlink) {
  ASK(READ_LINK, HERE, a);
  return as_libc(RAW(SYS_readlinkat, HERE, a, b, c));
}

/* Numbers that old headers lack. They are the same on both kinds of processor. */
enum { IO_URING_SETUP = 425, OPENAT2 = 437, FACCESSAT2 = 439 };

/* Node, and Rust on older systems, reach the kernel through this. */
long hook_syscall(long, long, long, long, long, long, long) __asm__("syscall");
long hook_syscall(long number, long a, long b, long c, long d, long e, long f) {
  switch (number) {
#ifdef SYS_open
    case SYS_open: note_open(HERE, a, b); break;
#endif
#ifdef SYS_statx
    case SYS_statx:
#endif
    case SYS_newfstatat: case SYS_faccessat: case FACCESSAT2: ASK(PROBE, a, b); break;
    case SYS_openat: note_open(a, b, c); break;
    case OPENAT2: if (c) note_open(a, b, *(long *)c); break;
    case SYS_getdents64: note_path(LIST, a, 0); break;
    case SYS_renameat2: note_rename(a, b, c, d); break;
    case SYS_getrandom: note_random(b, c); break;
    case IO_URING_SETUP: case SYS_execve: case SYS_pivot_root: case SYS_connect: note(ESCAPE, "");
  }
  return as_libc(raw_call(number, a, b, c, d, e, f));
}
