"""The signal handlers of relay.h, for progress/interrupts.py."""

from cysignals.signals cimport cysigs, cysigs_t


cdef extern from "relay.h":
    int relay_rings "relay.rings"
    int relay_pressed "relay.pressed"
    void relay_find(cysigs_t *state)
    bint relay_is_sages()
    void relay_open(int takes_keyboard)
    void relay_arm(double delay, double interval)
    void relay_forget()
    bint relay_take_jump()
    void relay_disarm()
    void relay_close()


relay_find(&cysigs)


def alarm_is_sages():
    """Return whether SIGALRM goes to cysignals, which raises ``AlarmInterrupt`` wherever the work happens to be."""
    relay_find(&cysigs)
    return relay_is_sages()


def open_relay(bint takes_keyboard):
    """Take over SIGALRM, and SIGINT if asked. Until the relay is armed, a Ctrl-C is only noted."""
    relay_find(&cysigs)
    relay_open(takes_keyboard)


def arm_relay(double delay, double interval):
    """Ring Python's handler of SIGALRM after ``delay`` (0 for never) or at a Ctrl-C, and then at every ``interval``."""
    relay_arm(delay, interval)


def relay_state():
    """Return the number of rings, and whether Ctrl-C was pressed."""
    return relay_rings, relay_pressed != 0


def forget_rings():
    """Make the next ring a first one."""
    relay_forget()


def has_jumped():
    """Return whether a ring has jumped out of a library since this was last asked, and make cysignals forget it."""
    return relay_take_jump()


def disarm_relay():
    """Stop the ringing."""
    relay_disarm()


def close_relay():
    """Put back the handlers that :func:`open_relay` found, and return whether Ctrl-C was pressed."""
    relay_close()
    return relay_pressed != 0
