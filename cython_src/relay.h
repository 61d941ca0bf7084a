/* The handlers of SIGALRM and SIGINT during a time limit; progress/interrupts.py says what they are for. */

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/time.h>
#include "struct_signals.h"

#if defined(__linux__) && defined(__x86_64__)
#define RELAY_ADDRESS(context) ((context)->uc_mcontext.gregs[REG_RIP])
#elif defined(__linux__) && defined(__aarch64__)
#define RELAY_ADDRESS(context) ((context)->uc_mcontext.pc)
#endif
#define RELAY_RETRIES 1000

typedef void (*relay_handler)(int);
typedef struct { uintptr_t start, end; } relay_range;

static inline int relay_within(relay_range code, uintptr_t address) { return code.start <= address && address < code.end; }

static struct {
    cysigs_t *cysigs;
    relay_handler jump, python;       /* the handlers of cysignals and of the interpreter */
    struct sigaction alarm, keyboard; /* what the user had */
    int takes_keyboard;
    pthread_t thread;
    struct itimerval repeat;
    volatile sig_atomic_t armed, rings, pressed, retries, jumped;
    relay_range pari, libc, interpreter; /* where their code is */
} relay;

/* PARI keeps its work on its own stack, and can be left at any point. FLINT and others may be left with an object
   half-written, which is then freed twice; so their call gets RELAY_RETRIES milliseconds to return. A jump out of an
   allocator, in the C library or the interpreter, would leave its lock held, and is put off as long again. */
#ifdef RELAY_ADDRESS
#include <link.h>
#include <ucontext.h>

static int relay_note_code(struct dl_phdr_info *library, size_t size, void *allocate) {
    for (int k = 0; k < library->dlpi_phnum; k++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[k];
        uintptr_t start = library->dlpi_addr + segment->p_vaddr;
        relay_range code = {start, start + segment->p_memsz};
        if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_X)) continue;
        if (strstr(library->dlpi_name, "/libpari") && !relay.pari.end) relay.pari = code;
        if (relay_within(code, (uintptr_t)allocate)) relay.libc = code;
        if (relay_within(code, (uintptr_t)PyObject_Malloc)) relay.interpreter = code;
    }
    return 0;
}

static void relay_find_code(void) {
    if (!relay.pari.end) dl_iterate_phdr(relay_note_code, dlsym(RTLD_NEXT, "malloc"));
}

static int relay_may_jump(void *context) {
    uintptr_t address = RELAY_ADDRESS((ucontext_t *)context);
    int allocates = relay_within(relay.libc, address) || relay_within(relay.interpreter, address);
    return relay_within(relay.pari, address) || relay.retries++ >= RELAY_RETRIES * (1 + allocates);
}
#else
static void relay_find_code(void) {}
static int relay_may_jump(void *context) { return 1; }
#endif

/* cysignals does not export its handler, so it is recognised by the library that holds it. */
static void relay_find(cysigs_t *state) {
    const int candidates[] = {SIGALRM, SIGHUP, SIGINT};
    Dl_info library, found;
    struct sigaction action;
    relay_find_code();
    relay.cysigs = state;
    if (!dladdr((void *)state, &library)) return;
    for (int i = 0; i < 3 && !relay.jump; i++)
        if (!sigaction(candidates[i], NULL, &action) && dladdr((void *)action.sa_handler, &found) &&
            found.dli_fbase == library.dli_fbase)
            relay.jump = action.sa_handler;
}

static int relay_is_sages(void) {
    struct sigaction action;
    return relay.jump && !sigaction(SIGALRM, NULL, &action) && action.sa_handler == relay.jump;
}

static void relay_handle(int number, siginfo_t *info, void *context) {
    /* A jump from another thread would land on a stack that is in use. */
    if (!pthread_equal(pthread_self(), relay.thread)) {
        pthread_kill(relay.thread, number);
        return;
    }
    if (number == SIGINT) {
        if (relay.pressed) return;
        relay.pressed = 1;
        if (relay.armed) setitimer(ITIMER_REAL, &relay.repeat, NULL);
    }
    if (!relay.armed) return;
    if (relay.rings++) {
        if (relay.cysigs->sig_on_count <= 0 || !relay.jump) {
            if (!relay.cysigs->interrupt_received) relay.cysigs->interrupt_received = SIGALRM;
        } else if (relay_may_jump(context)) {
            /* Python's handler is still due from the first ring. It must find nothing to raise, for it may run in a
               destructor of cypari2's, which an exception would leave half done. */
            relay.rings = relay.retries = 0;
            relay.jumped = 1;
            relay.jump(SIGALRM);
            return;
        } else {
            struct itimerval soon = {.it_interval = relay.repeat.it_interval, .it_value = {0, 1000}};
            setitimer(ITIMER_REAL, &soon, NULL);
        }
    }
    relay.python(SIGALRM);
}

static void relay_install(int number, struct sigaction *old) {
    struct sigaction action = {0};
    action.sa_sigaction = relay_handle;
    action.sa_flags = SA_SIGINFO;
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGINT);
    sigaddset(&action.sa_mask, SIGALRM);
    sigaction(number, &action, old);
}

static void relay_open(int takes_keyboard) {
    relay.thread = pthread_self();
    relay.armed = relay.rings = relay.pressed = relay.jumped = 0;
    if ((relay.takes_keyboard = takes_keyboard)) relay_install(SIGINT, &relay.keyboard);
    relay_install(SIGALRM, &relay.alarm);
}

static struct timeval relay_time(double seconds) {
    struct timeval time = {(time_t)seconds, 0};
    time.tv_usec = (suseconds_t)((seconds - time.tv_sec) * 1e6);
    return time;
}

static void relay_arm(double delay, double interval) {
    struct sigaction previous;
    relay_install(SIGALRM, &previous);
    if (previous.sa_sigaction != relay_handle) relay.python = previous.sa_handler;
    relay.repeat.it_value = relay.repeat.it_interval = relay_time(interval);
    struct itimerval timer = relay.repeat;
    timer.it_value = relay_time(delay);
    setitimer(ITIMER_REAL, &timer, NULL);
    relay.armed = 1;
    if (relay.pressed) setitimer(ITIMER_REAL, &relay.repeat, NULL);
}

static void relay_forget(void) {
    relay.rings = relay.retries = 0;
    if (relay.cysigs->interrupt_received == SIGALRM) relay.cysigs->interrupt_received = 0;
}

static int relay_take_jump(void) {
    int jumped = relay.jumped;
    relay.jumped = 0;
    /* While the exception of a jump lives on, as the context of ours, cysignals may collect all garbage whenever one of
       Sage's integers dies. */
    if (jumped) Py_CLEAR(relay.cysigs->exc_value);
    return jumped;
}

static void relay_disarm(void) {
    const struct itimerval never = {{0, 0}, {0, 0}};
    relay.armed = 0;
    setitimer(ITIMER_REAL, &never, NULL);
    relay_forget();
}

static void relay_close(void) {
    sigaction(SIGALRM, &relay.alarm, NULL);
    if (relay.takes_keyboard) sigaction(SIGINT, &relay.keyboard, NULL);
}
