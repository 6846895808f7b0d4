/* Keeps the watcher in the programs that a process starts. One that is run and never logs its start
 * has escaped. */
#include "watch.h"
#include <elf.h>
#include <stdarg.h>
#include <unistd.h>

/* A static program loads no library, and may yet go on to run one that logs a start. The loader of
 * a 32-bit program would print a complaint about this library. */
static int is_foreign(const char *path) {
  Elf64_Ehdr head = {0};
  Elf64_Phdr part = {0};
  long file = RAW(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK, 0);
  RAW(SYS_read, file, &head, sizeof head, 0);
  int is_elf = !memcmp(head.e_ident, ELFMAG, SELFMAG);
  int count = is_elf && head.e_ident[EI_CLASS] == ELFCLASS64 ? head.e_phnum : 0;
  for (int index = 0; index < count && part.p_type != PT_INTERP; index++)
    RAW(SYS_pread64, file, &part, sizeof part, head.e_phoff + index * sizeof part);
  RAW(SYS_close, file, 0, 0, 0);
  return is_elf && part.p_type != PT_INTERP;
}

static int is_watched(char *const *variables) {
  const char *preloaded = find_variable(variables, "LD_PRELOAD");
  return preloaded && strstr(preloaded, own_file) && find_variable(variables, LOG_VARIABLE);
}

/* Notes each place on the PATH that is tried, and leaves the one that holds the program. */
static const char *search_path(const char *name, char *found) {
  const char *rest = find_variable(environ, "PATH");
  if (strchr(name, '/')) return name;
  for (rest = rest ? rest : "/bin:/usr/bin";; rest++) {
    size_t length = strcspn(rest, ":");
    if (length + strlen(name) + 2 > PATH_MAX) return name;
    memcpy(found, rest, length);
    strcpy(found + length, length ? "/" : "");
    strcat(found, name);
    note_path(PROBE, AT_FDCWD, (long)found);
    rest += length;
    if (!*rest || RAW(SYS_faccessat, AT_FDCWD, found, X_OK, 0) == 0) return found;
  }
}

/* Calls `start` with `given[place]`, an environment, changed to hold the watcher. */
static long with_watcher(function *start, const char *path, long *given, int place) {
  char **variables = (char **)given[place];
  const char *others = find_variable(variables, "LD_PRELOAD");
  size_t count = 0, kept = 0;
  while (variables && variables[count]) count++;
  char *changed[count + 3], log[sizeof LOG_VARIABLE + strlen(log_file) + 1];
  char preload[sizeof "LD_PRELOAD=:" + strlen(own_file) + (others ? strlen(others) : 0)];
  int is_wanted = *log_file && !is_foreign(path);
  if (*log_file && is_wanted != is_watched(variables)) {
    for (size_t index = 0; index < count; index++)
      if (strncmp(variables[index], "LD_PRELOAD=", 11)) changed[kept++] = variables[index];
    strcpy(preload, "LD_PRELOAD=");
    if (others) strcat(strcat(preload, others), ":");
    if (is_wanted) changed[kept++] = strcat(preload, own_file);
    if (is_wanted) changed[kept++] = strcat(strcpy(log, LOG_VARIABLE "="), log_file);
    changed[kept] = NULL;
    given[place] = (long)changed;
  }
  return start(given[0], given[1], given[2], given[3], given[4], given[5]);
}

static long replace_process(function *start, const char *path, long name, long arguments,
                            long variables) {
  note_program(0, AT_FDCWD, (long)path);
  long result = with_watcher(start, path, (long[6]){name, arguments, variables}, 2);
  note(NOT_RUN, "");
  return result;
}

HOOK(execve) { return replace_process(NEXT(execve), (char *)a, a, b, c); }
HOOK(execvpe) {
  char found[PATH_MAX];
  return replace_process(NEXT(execvpe), search_path((char *)a, found), a, b, c);
}
HOOK(execv) { return hook_execve(a, b, (long)environ, 0, 0, 0); }
HOOK(execvp) { return hook_execvpe(a, b, (long)environ, 0, 0, 0); }
WATCH(fexecve, note_program(0, a, 0))
WATCH(execveat, note_program(0, a, b))

/* The forms that take their arguments one by one. */
#define WATCH_LIST(name, target, variables) \
  int hook_##name(const char *path, const char *first, ...) __asm__(#name); \
  int hook_##name(const char *path, const char *first, ...) { \
    va_list rest; \
    size_t count = 1; \
    va_start(rest, first); \
    while (first && va_arg(rest, char *)) count++; \
    va_end(rest); \
    const char *arguments[count + 1]; \
    arguments[0] = first; \
    va_start(rest, first); \
    for (size_t index = 1; first && index <= count; index++) arguments[index] = va_arg(rest, char *); \
    long chosen = (long)(variables); \
    va_end(rest); \
    return hook_##target((long)path, (long)arguments, chosen, 0, 0, 0); \
  }
WATCH_LIST(execl, execve, environ)
WATCH_LIST(execlp, execvpe, environ)
WATCH_LIST(execle, execve, va_arg(rest, char **))

static long spawn(void **slot, const char *name, const char *path, long *given) {
  int own_pid, *pid = given[0] ? (int *)given[0] : &own_pid;
  given[0] = (long)pid;
  int failure = with_watcher((function *)find_next(slot, name, "GLIBC_2.15"), path, given, 5);
  if (failure) note_path(PROBE, AT_FDCWD, (long)path);
  else note_program(*pid, AT_FDCWD, (long)path);
  return failure;
}

HOOK(posix_spawn) {
  return spawn(&next_posix_spawn, "posix_spawn", (char *)b, (long[]){a, b, c, d, e, f});
}
HOOK(posix_spawnp) {
  char found[PATH_MAX];
  const char *path = search_path((char *)b, found);
  return spawn(&next_posix_spawnp, "posix_spawnp", path, (long[]){a, b, c, d, e, f});
}

/* These start their shell within libc, where its environment cannot be mended. */
WATCH(system, if (!is_watched(environ)) note(ESCAPE, ""))
WATCH(popen, if (!is_watched(environ)) note(ESCAPE, ""))

/* The parent notes it, since the child may not get to run before the step ends. */
HOOK(fork) {
  int pid = NEXT(fork)(a, b, c, d, e, f);
  if (pid > 0) note_for(pid, FORK, "", 0);
  return pid;
}

/* After these a path means something else, or the process goes its own way. */
WATCH(chroot, note(ESCAPE, ""))
WATCH(unshare, note(ESCAPE, ""))
WATCH(setns, note(ESCAPE, ""))
WATCH(mount, note(ESCAPE, ""))
WATCH(daemon, note(ESCAPE, ""))
