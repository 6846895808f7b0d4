/* A library for LD_PRELOAD that logs what a process touches. It only logs: the judging is in
 * TypeScript, and ../events.ts describes the log.
 *
 * It runs inside other people's programs, in signal handlers and after vfork(). So it allocates
 * nothing, takes no lock, keeps no file open, and leaves errno as it was. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stddef.h>
#include <string.h>
#include <sys/syscall.h>

#pragma GCC visibility push(hidden)

enum event {
  BEGIN = 'B', START = 'S', ARGUMENTS = 'a', LIBRARY = 'y', FORK = 'f',
  RUN = 'x', SPAWN = 'z', NOT_RUN = 'X', ESCAPE = 'E',
  READ = 'r', REPLACE = 'w', CHANGE = 'c', TRUNCATE = 't', REMOVE = 'd', MAKE_FOLDER = 'm',
  PROBE = 'p', LIST = 'l', LIST_TREE = 'T', GLOB = 'g', READ_LINK = 'k', MAKE_LINK = 'K',
  SET_MODE = 'M', VARIABLE = 'v', DATE = 'D', RANDOM = 'R', CLOCK_SEED = 's',
  CONNECT = 'n', LISTEN = 'N', LOOK_UP = 'h'
};

#define LOG_VARIABLE "SELVAGE_WATCHER_LOG"

extern char log_file[PATH_MAX], own_file[PATH_MAX];
/* This is the notebook's R, or a fork of it. */
extern int is_kernel;

long raw_call(long number, long a, long b, long c, long d, long e, long f);
#define RAW(number, a, b, c, d) raw_call(number, (long)(a), (long)(b), (long)(c), (long)(d), 0, 0)

const char *find_variable(char *const *variables, const char *name);
int is_in_r(void *address);
int is_marker(const char *path, void *caller);
void note_for(long pid, enum event event, const char *text, size_t length);
void note(enum event event, const char *text);
/* `path` is relative to the open folder. A null path means that descriptor itself. */
void note_path(enum event event, long folder, long path);
void note_open(long folder, long path, long flags);
void note_program(long pid, long folder, long path);
void note_random(long size, long flags);
void *find_next(void **slot, const char *name, const char *version);

#pragma GCC visibility pop

extern char **environ;

/* On x86-64 and arm64, the first six integers and pointers travel in registers. So one signature
 * serves every function here, and none clashes with what a version of libc's headers declares. */
typedef long function(long, long, long, long, long, long);

#define HOOK(name) \
  static void *next_##name __attribute__((unused)); \
  function hook_##name __asm__(#name); \
  long hook_##name(long a, long b, long c, long d, long e, long f)
#define NEXT(name) ((function *)find_next(&next_##name, #name, NULL))
#define CALLER __builtin_return_address(0)

/* Runs `noting`, then the real function. Without `version`, an old glibc would give its oldest. */
#define WATCH_VERSION(name, version, noting) \
  HOOK(name) { \
    noting; \
    return ((function *)find_next(&next_##name, #name, version))(a, b, c, d, e, f); \
  }
#define WATCH(name, noting) WATCH_VERSION(name, NULL, noting)
