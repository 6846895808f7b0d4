/* What is neither a file nor a program: variables, the date, chance and the network. */
#include "watch.h"
#include <netinet/in.h>
#include <sys/un.h>
#include <time.h>

/* Some programs ask for a variable in a loop, so the last few names are remembered. */
static int is_news(const char *name) {
  static unsigned long known[256];
  unsigned long hash = 5381;
  while (*name) hash = hash * 1000003 ^ *name++;
  if (known[hash % 256] == hash) return 0;
  known[hash % 256] = hash;
  return 1;
}

HOOK(getenv) {
  if (!is_kernel && *log_file && is_news((char *)a)) note(VARIABLE, (char *)a);
  return (long)find_variable(environ, (char *)a);
}
/* A program with raised rights never loads this library. */
HOOK(secure_getenv) { return hook_getenv(a, 0, 0, 0, 0, 0); }

/* Nearly every program reads the clock, to time itself. Few turn the present into a date. */
static void note_if_now(long moment, void *caller) {
  static time_t last;
  if (!moment || is_in_r(caller)) return;
  struct timespec now;
  RAW(SYS_clock_gettime, CLOCK_REALTIME, &now, 0, 0);
  time_t age = now.tv_sec - *(time_t *)moment;
  if (age < -2 || age > 2 || (last == now.tv_sec && !is_kernel)) return;
  last = now.tv_sec;
  note(DATE, "");
}
WATCH(localtime, note_if_now(a, CALLER))
WATCH(localtime_r, note_if_now(a, CALLER))
WATCH(gmtime, note_if_now(a, CALLER))
WATCH(gmtime_r, note_if_now(a, CALLER))
WATCH(ctime, note_if_now(a, CALLER))
WATCH(ctime_r, note_if_now(a, CALLER))

/* With a flag, the caller does not care for quality: it is salting a hash table or naming a file.
 * Python's two generators are known by what they take. A few events of each kind will do. */
void note_random(long size, long flags) {
  static const char *kinds[] = {"", "numpy", "python"};
  static int counts[3];
  int kind = size == 16 ? 1 : size == 2496 ? 2 : 0;
  if ((kind == 2 || !(int)flags) && (is_kernel || counts[kind]++ < 4)) note(RANDOM, kinds[kind]);
}
WATCH(getrandom, note_random(b, c))
WATCH(getentropy, note_random(b, 0))
WATCH(arc4random, note_random(0, 0))
WATCH(arc4random_buf, note_random(0, 0))
WATCH(arc4random_uniform, note_random(0, 0))

/* The code that last read the clock, and that last asked for the process id. */
static char *clock_reader, *pid_reader;

/* Code that asks for one right after the other is making a seed of them. */
static void note_pair(char *caller, char *earlier) {
  if (!is_kernel && (size_t)(caller - earlier) < 64) note(CLOCK_SEED, "");
}

HOOK(getpid) {
  note_pair(pid_reader = CALLER, clock_reader);
  return RAW(SYS_getpid, 0, 0, 0, 0);
}

static void note_clock(char *caller) { note_pair(clock_reader = caller, pid_reader); }
WATCH(time, note_clock(CALLER))
WATCH(gettimeofday, note_clock(CALLER))
WATCH(clock_gettime, if ((int)a == CLOCK_REALTIME) note_clock(CALLER))

/* People choose small seeds. A large one, once the clock has been read, was made from it. */
static void note_seed(long seed) {
  if (clock_reader && (unsigned)seed > 99999999) note_random(0, 0);
}
WATCH(srand, note_seed(a))
WATCH(srandom, note_seed(a))
WATCH(srand48, note_seed(a))
WATCH(initstate, note_seed(a))

/* The text is the address as the kernel has it. */
static void note_address(enum event event, long address, unsigned length) {
  if (address) note_for(0, event, (char *)address, length);
}
WATCH(connect, note_address(CONNECT, b, c))
WATCH(sendto, note_address(CONNECT, e, f))
WATCH(sendmsg, note_address(CONNECT, (long)((struct msghdr *)b)->msg_name,
                            ((struct msghdr *)b)->msg_namelen))

HOOK(listen) {
  struct sockaddr_storage address;
  socklen_t length = sizeof address;
  long result = NEXT(listen)(a, b, c, d, e, f);
  if (RAW(SYS_getsockname, a, &address, &length, 0) == 0)
    note_address(LISTEN, (long)&address, length);
  return result;
}

#define WATCH_LOOK_UP(name) WATCH(name, if (a) note(LOOK_UP, (char *)a))
WATCH_LOOK_UP(getaddrinfo)
WATCH_LOOK_UP(gethostbyname)
WATCH_LOOK_UP(gethostbyname2)
WATCH_LOOK_UP(gethostbyname_r)
