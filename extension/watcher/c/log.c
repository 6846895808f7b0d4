/* Writes the events, and notes the start and end of each process. */
#include "watch.h"
#include <link.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>

/* As in ../events.ts. */
#define LARGEST_LOG (64L << 20)
/* R asks whether these exist, at the start and the end of a step. See r/track/watcher.R. */
#define MARKER "/dev/null/selvage-"

char log_file[PATH_MAX], own_file[PATH_MAX];
int is_kernel;
static int is_on;
/* Tells this program from others in the log. A fork has its parent's, and the kernel has 0. */
static long image;
static ElfW(Addr) r_start, r_end;

long raw_call(long number, long a, long b, long c, long d, long e, long f) {
#if defined(__x86_64__)
  register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
  __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                   : "rcx", "r11", "memory");
  return number;
#elif defined(__aarch64__)
  register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b,
                   x2 __asm__("x2") = c, x3 __asm__("x3") = d, x4 __asm__("x4") = e,
                   x5 __asm__("x5") = f;
  __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
                   : "memory");
  return x0;
#else
#error "The watcher needs x86-64 or arm64"
#endif
}

#pragma weak dlvsym

void *find_next(void **slot, const char *name, const char *version) {
  if (*slot) return *slot;
  int saved = errno;
  void *found = version && dlvsym ? dlvsym(RTLD_NEXT, name, version) : NULL;
  *slot = found ? found : dlsym(RTLD_NEXT, name);
  errno = saved;
  return *slot;
}

const char *find_variable(char *const *variables, const char *name) {
  size_t length = strlen(name);
  for (; length && variables && *variables; variables++)
    if (!strncmp(*variables, name, length) && (*variables)[length] == '=')
      return *variables + length + 1;
  return NULL;
}

static char *put_number(char *place, unsigned long number) {
  if (number > 9) place = put_number(place, number / 10);
  *place = '0' + number % 10;
  return place + 1;
}

/* One write to a file in append mode, so that the events of several processes do not mix. */
static void write_event(enum event event, long pid, const struct stat *before, int is_absolute,
                        const char *text, size_t length) {
  long log = RAW(SYS_openat, AT_FDCWD, log_file, O_WRONLY | O_APPEND | O_CLOEXEC, 0);
  if (log == -ENOENT) return;
  /* It may have run out of descriptors. A log with a gap must not be believed. */
  if (log < 0) return (void)RAW(SYS_unlinkat, AT_FDCWD, log_file, 0, 0);
  unsigned long numbers[] = {
      length, pid, image, is_absolute, before ? before->st_mode & S_IFMT : 0,
      before ? before->st_size : 0, before ? before->st_mtim.tv_sec : 0,
      before ? before->st_mtim.tv_nsec : 0};
  char head[200], *end = head;
  *end++ = event;
  for (size_t index = 0; index < sizeof numbers / sizeof *numbers; index++) {
    *end++ = ' ';
    end = put_number(end, numbers[index]);
  }
  *end++ = '\n';
  struct iovec parts[] = {{head, end - head}, {(void *)text, length}};
  if (RAW(SYS_lseek, log, 0, SEEK_END, 0) < LARGEST_LOG &&
      RAW(SYS_writev, log, parts, 2, 0) != (long)(end - head + length))
    RAW(SYS_unlinkat, AT_FDCWD, log_file, 0, 0);
  RAW(SYS_close, log, 0, 0, 0);
}

static long own_pid(void) { return RAW(SYS_getpid, 0, 0, 0, 0); }

void note_for(long pid, enum event event, const char *text, size_t length) {
  if (is_on) write_event(event, pid ? pid : own_pid(), NULL, 0, text, length);
}

void note(enum event event, const char *text) { note_for(0, event, text, strlen(text)); }

/* Gives the length, or less than 1 where the folder has no path. */
static long find_folder(int folder, char *full) {
  if (folder == AT_FDCWD) return RAW(SYS_getcwd, full, PATH_MAX, 0, 0) - 1;
  char link[40] = "/proc/self/fd/";
  *put_number(link + strlen(link), folder) = 0;
  return RAW(SYS_readlinkat, AT_FDCWD, link, full, PATH_MAX);
}

static void note_path_for(long pid, enum event event, int folder, const char *given) {
  if (!is_on) return;
  char full[PATH_MAX];
  const char *path = given ? given : "";
  long length = *path == '/' ? 0 : find_folder(folder, full);
  if (*path != '/' && (length < 1 || *full != '/')) return;
  if (length + strlen(path) + 2 > PATH_MAX) return note(ESCAPE, "");
  if (length > 1 && *path) full[length++] = '/';
  strcpy(full + length, path);
  struct stat before;
  int is_there = RAW(SYS_newfstatat, AT_FDCWD, full, &before, 0) == 0;
  write_event(event, pid ? pid : own_pid(), is_there ? &before : NULL, *path == '/', full,
              strlen(full));
}

void note_path(enum event event, long folder, long path) {
  if (!path || *(char *)path) note_path_for(0, event, folder, (char *)path);
}

void note_program(long pid, long folder, long path) {
  note_path_for(pid, pid ? SPAWN : RUN, folder, (char *)path);
}

/* The loader's count of libraries, as of the last look. */
static unsigned long long libraries_noted;

static int note_library(struct dl_phdr_info *library, size_t size, void *noted) {
  const char *name = library->dlpi_name;
  if (library->dlpi_adds == (size_t)noted) return 1;
  libraries_noted = library->dlpi_adds;
  int is_everywhere =
      strstr(name, "/libc.so") || strstr(name, "/ld-linux") || !strcmp(name, own_file);
  if (*name == '/' && !is_everywhere) note_path(LIBRARY, AT_FDCWD, (long)name);
  return 0;
}

static int find_r(struct dl_phdr_info *library, size_t size, void *caller) {
  for (int index = 0; index < library->dlpi_phnum; index++) {
    r_start = library->dlpi_addr + library->dlpi_phdr[index].p_vaddr;
    r_end = r_start + library->dlpi_phdr[index].p_memsz;
    if (library->dlpi_phdr[index].p_type == PT_LOAD && is_in_r(caller)) return 1;
  }
  return r_start = r_end = 0;
}

int is_in_r(void *address) { return (ElfW(Addr))address - r_start < r_end - r_start; }

int is_marker(const char *path, void *caller) {
  if (!path || !*log_file || strncmp(path, MARKER, strlen(MARKER))) return 0;
  const char *order = path + strlen(MARKER);
  if (!strcmp(order, "libraries")) dl_iterate_phdr(note_library, NULL);
  is_on = !strcmp(order, "begin");
  if (!is_on) return 1;
  if (!is_kernel) dl_iterate_phdr(find_r, caller);
  is_kernel = 1;
  image = 0;
  int flags = O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC;
  RAW(SYS_close, RAW(SYS_openat, AT_FDCWD, log_file, flags, 0600), 0, 0, 0);
  note(BEGIN, "");
  return 1;
}

/* A program in Go may load libc, but makes its system calls itself. */
static int check_go(struct dl_phdr_info *program, size_t size, void *unused) {
  for (int index = 0; index < program->dlpi_phnum; index++) {
    const ElfW(Phdr) *part = program->dlpi_phdr + index;
    if (part->p_type != PT_NOTE) continue;
    char *place = (char *)(program->dlpi_addr + part->p_vaddr), *end = place + part->p_memsz;
    while (place + sizeof(ElfW(Nhdr)) + 4 <= end) {
      ElfW(Nhdr) *head = (ElfW(Nhdr) *)place;
      if (!strncmp((char *)(head + 1), "Go", 3)) note(ESCAPE, "");
      place += sizeof *head + ((head->n_namesz + 3) & ~3UL) + ((head->n_descsz + 3) & ~3UL);
    }
  }
  return 1;
}

__attribute__((constructor)) static void start(int count, char **arguments) {
  const char *log = find_variable(environ, LOG_VARIABLE);
  Dl_info own;
  int saved = errno;
  /* Only glibc passes the arguments. With another libc the program counts as unwatched. */
  if (!log || strlen(log) >= PATH_MAX || !dlvsym || !dladdr(start, &own)) return;
  strcpy(log_file, log);
  strncpy(own_file, own.dli_fname, PATH_MAX - 1);
  struct timespec now;
  RAW(SYS_clock_gettime, CLOCK_MONOTONIC, &now, 0, 0);
  image = now.tv_nsec << 22 | own_pid();
  is_on = 1;
  char program[PATH_MAX];
  long length = RAW(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", program, PATH_MAX);
  note_for(0, length > 0 ? START : ESCAPE, program, length > 0 ? length : 0);
  if (count > 0) {
    char *last = arguments[count - 1];
    note_for(0, ARGUMENTS, *arguments, last + strlen(last) - *arguments);
  }
  dl_iterate_phdr(check_go, NULL);
  dl_iterate_phdr(note_library, NULL);
  errno = saved;
}

/* Hooking dlopen() would change where it searches, so late libraries are noted at the end. */
__attribute__((destructor)) static void end(void) {
  if (!is_kernel) dl_iterate_phdr(note_library, (void *)(size_t)libraries_noted);
}
