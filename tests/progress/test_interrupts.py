"""Time limits and Ctrl-C: each is reported as what it is, and the session is sound afterwards."""

import gc
import os
import random
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from cysignals.pysignals import changesignal, getossignal
from support import EXAMPLE_5_3, THEOREM_5_2, T, plane, x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, ZZ, PariError, matrix, pari
from sage_affchab.progress import OutOfTime, check_time, half_the_time, interrupts, time_limit

#: Calls that never end, each in a state that PARI does not leave by itself.
ENDLESS = {
    "plain": "while(1,)",
    "parallel": "parapply(n -> while(1,), [1, 2, 3])",
    "trapped": "iferr(while(1,), error, 0)",
    "local variable": "(() -> local(y = 5); while(1,))()",
    "local precision": "localprec(500); while(1,)",
    "settings": "default(realprecision, 500); setrand(7); while(1,)",
}


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(interrupts, "PATIENCE", 0.02)


def session():
    """Return all that an interrupt must leave as it was; the errors would crash a PARI that was left in a call."""
    for wrong in ("1/0", "(n -> 1/n)(0)"):
        assert str(pari("y")) == "y" and pari("Pi").bitprecision() < 200
        with pytest.raises(PariError, match="impossible inverse"):
            pari(wrong)
    handlers = [(signal.getsignal(number), getossignal(number)) for number in (signal.SIGINT, signal.SIGALRM)]
    settings = [str(pari.default(name)) for name in ("nbthreads", "realbitprecision", "factor_proven")]
    return handlers, settings, str(pari.addprimes()), signal.getitimer(signal.ITIMER_REAL), sys.getprofile()


@pytest.fixture(autouse=True)
def sound_afterwards():
    before = session()
    yield
    assert session() == before


@contextmanager
def ctrl_c(seconds):
    """Have another process send SIGINT, as a terminal does: a thread could not, while PARI holds the interpreter."""
    with subprocess.Popen(["sh", "-c", f"read go; sleep {seconds:.4f}; kill -INT {os.getpid()}"], stdin=-1) as sender:
        try:
            yield sender.stdin.close
        finally:
            sender.kill()


def spin():
    while True:
        pass


@contextmanager
def raises_ctrl_c():
    with pytest.raises(KeyboardInterrupt) as caught:
        yield
    assert caught.type is KeyboardInterrupt


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_pari_is_sound_after_each_kind_of_interrupt(call):
    before, seed = session(), pari.getrand()
    with pytest.raises(OutOfTime), time_limit(0.01):
        pari(call)
    assert session() == before and pari.getrand() == seed
    with ctrl_c(0.02) as start, raises_ctrl_c(), time_limit(None):
        start()
        pari(call)
    assert session() == before
    with pytest.raises(AlarmInterrupt):
        alarm(0.1)
        with time_limit(3600):
            pari(call)


@pytest.mark.filterwarnings("error")
def test_objects_on_paris_stack_die_quietly_after_a_jump():
    with pytest.raises(OutOfTime), time_limit(0.01):
        pari("v -> v = vector(100, i, i^20); while(1,)")(pari("[1, 2]") * 3)


def test_a_kept_time_out_does_not_make_integers_collect_garbage():
    with pytest.raises(OutOfTime) as kept, time_limit(0.01):
        pari(ENDLESS["plain"])
    before = gc.get_stats()[2]["collections"]
    assert sum(ZZ(n) ** 30 > 0 for n in range(1, 21)) == 20
    assert gc.get_stats()[2]["collections"] <= before + 1 and kept.value.__context__


@pytest.mark.skipif(sys.platform != "linux", reason="only there can the handler tell which library it interrupts")
def test_a_short_call_of_flint_is_finished_first(monkeypatch):
    """A jump from it can leave a matrix half-written, which then corrupts the heap."""
    monkeypatch.setattr(interrupts, "PATIENCE", 0.0005)
    rng = random.Random(0)
    M = matrix(QQ, 12, [QQ(rng.randint(-99, 99)) / rng.randint(1, 99) for _ in range(144)])
    for _ in range(300):
        with pytest.raises(OutOfTime), time_limit(0):
            while True:
                (M * M).inverse()
    assert M.det() == pari(M).matdet()


@pytest.mark.parametrize("young", [0, 123, 10**6])
def test_the_users_garbage_collection_is_given_back(young):
    before = gc.get_threshold()
    gc.set_threshold(young, 7, 8)
    try:
        with pytest.raises(OutOfTime), time_limit(None), time_limit(0):
            assert bool(gc.get_threshold()[0]) == bool(young)
            time.sleep(0.001)
            check_time()
        assert gc.get_threshold() == (young, 7, 8)
    finally:
        gc.set_threshold(*before)


def test_the_users_threads_are_given_back():
    pari.default("nbthreads", 2)
    try:
        with pytest.raises(OutOfTime), time_limit(0.01):
            pari(ENDLESS["parallel"])
        assert pari.default("nbthreads") == 2 and pari("parapply(n -> n^2, [1, 2, 3])") == pari([1, 4, 9])
    finally:
        pari.default("nbthreads", 1)


@pytest.mark.parametrize("work", [spin, lambda: pari(ENDLESS["parallel"])], ids=["Python", "PARI"])
@pytest.mark.parametrize("handler", [signal.default_int_handler, signal.SIG_IGN, signal.SIG_DFL, lambda *_: None])
def test_a_time_limit_works_under_any_handler(handler, work):
    with changesignal(signal.SIGINT, handler), changesignal(signal.SIGALRM, signal.SIG_DFL):
        before = session()
        with pytest.raises(OutOfTime), time_limit(0.01):
            work()
        assert session() == before


def test_the_users_own_handler_gets_the_ctrl_c():
    seen = []
    with changesignal(signal.SIGINT, lambda number, _: seen.append(number)), time_limit(3600):
        signal.raise_signal(signal.SIGINT)
    assert seen == [signal.SIGINT]


def test_an_inner_limit_stops_pari_and_leaves_the_outer_one_armed():
    stopped = 0
    with pytest.raises(OutOfTime), time_limit(1):
        with pytest.raises(OutOfTime), time_limit(0.01):
            pari(ENDLESS["parallel"])
        with half_the_time():
            pari(ENDLESS["trapped"])
        stopped += 1
        pari(ENDLESS["plain"])
    assert stopped == 1


@pytest.mark.parametrize("inner", [None, 3600])
def test_an_inner_limit_does_not_extend_the_outer_one(inner):
    for work in (check_time, spin):
        with pytest.raises(OutOfTime), time_limit(0), time_limit(inner):
            work()


def test_a_later_alarm_of_the_users_is_kept():
    alarm(3600)
    try:
        with pytest.raises(OutOfTime), time_limit(0.01):
            pari(ENDLESS["plain"])
        assert 3000 < signal.getitimer(signal.ITIMER_REAL)[0] < 3600
    finally:
        cancel_alarm()


@pytest.mark.parametrize("work", ["python", "pari", "nested"])
def test_sages_alarm_rings_once_and_waits_for_a_safe_point(work, monkeypatch):
    monkeypatch.setattr(interrupts, "PATIENCE", 0.6)
    calls = []
    with pytest.raises(AlarmInterrupt):
        alarm(0.05)
        with time_limit(60):
            if work == "pari":
                pari(ENDLESS["plain"])
            with suppress(OutOfTime), time_limit(0 if work == "nested" else None):
                # cysignals would raise in the middle of this, as it would in a destructor.
                start = time.monotonic()
                while time.monotonic() < start + 0.1:
                    pass
                calls.append("unharmed")
                spin()
            spin()
    assert signal.getitimer(signal.ITIMER_REAL)[0] == 0 and calls == ["unharmed"] * (work != "pari")


def swallow():
    with suppress(BaseException):
        spin()
    spin()


def disguise():
    try:
        spin()
    except BaseException as error:
        raise RuntimeError from error


class Slow:
    def __del__(self):
        time.sleep(0.1)


def finalise():
    Slow()
    spin()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("work", [swallow, disguise, finalise])
def test_no_library_can_lose_an_interrupt(work):
    with pytest.raises(OutOfTime), time_limit(0):
        work()
    with raises_ctrl_c(), time_limit(None):
        signal.raise_signal(signal.SIGINT)
        work()


@pytest.mark.parametrize("work", [check_time, spin, lambda: None])
def test_a_ctrl_c_wins_over_a_time_limit(work):
    with raises_ctrl_c(), time_limit(3600), suppress(OutOfTime), time_limit(0):
        signal.raise_signal(signal.SIGINT)
        work()


def test_the_clean_up_of_stopped_work_can_call_pari(monkeypatch):
    monkeypatch.setattr(interrupts, "PATIENCE", 0.1)
    with pytest.raises(OutOfTime), time_limit(0):
        try:
            spin()
        finally:
            answer = pari(91).eulerphi()
    assert answer == 72


def test_an_import_is_finished_first(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.sleep(0.2)\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(OutOfTime), time_limit(0.05):
        __import__("slow_to_import")
        spin()
    assert sys.modules.pop("slow_to_import")


def test_a_signal_that_reaches_another_thread_stops_the_main_one():
    with raises_ctrl_c(), time_limit(None):
        threading.Thread(target=signal.raise_signal, args=[signal.SIGINT]).start()
        spin()


def test_a_limit_in_another_thread_is_its_own():
    stopped = []

    def work():
        with pytest.raises(OutOfTime), time_limit(0):
            while True:
                check_time()
        stopped.append(True)

    with time_limit(3600):
        (thread := threading.Thread(target=work)).start()
        thread.join()
        check_time()
    assert stopped


def test_a_hard_class_group_runs_out_of_time():
    for seconds in (0.1, 0.3):
        assert not AffineChabautyProblem("x^3 + 1000000000039*y^3 = 1").integral_points(time_limit=seconds).is_complete
        session()


def test_jupyters_plain_kernel(tmp_path):
    manager = pytest.importorskip("jupyter_client.manager")
    pytest.importorskip("ipykernel")
    kernel, client = manager.start_new_kernel(kernel_name="python3")

    started = tmp_path / "started"

    def run(code, interrupt=False):
        client.execute(code, stop_on_error=False)
        if interrupt:
            while not started.exists() and kernel.is_alive():
                time.sleep(0.01)
            started.unlink()
            kernel.interrupt_kernel()
        reply = client.get_shell_msg(timeout=120)
        while reply["msg_type"] != "execute_reply":
            reply = client.get_shell_msg(timeout=120)
        return reply["content"].get("ename", reply["content"]["status"])

    try:
        assert run("from sage_affchab._sage import pari; from sage_affchab.progress import time_limit") == "ok"
        for work in ("while True: pass", f"pari({ENDLESS['parallel']!r})"):
            assert run(f"with time_limit(0.01):\n {work}") == "OutOfTime"
            cell = f"with time_limit(None):\n open({str(started)!r}, 'w').close()\n {work}"
            assert run(cell, interrupt=True) == "KeyboardInterrupt"
        proof = "from sage_affchab import AffineChabautyProblem as A; r = A('y^3 = x^3 + x^2 + x').integral_points()"
        assert run(f"pari('y'); {proof}; assert r.is_complete") == "ok"
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


def problems():
    _, u, v = plane(T**2 - 2)
    _, s, t = plane(T**2 + 1)
    return [
        (THEOREM_5_2, {}),
        (EXAMPLE_5_3, {"S": [487]}),
        (x**3 + 2 * y**3 - 375, {}),
        (y**2 - x**5 - 1, {}),
        (y**2 - x**4 - 1, {}),
        (y, {"S": [2], "units": [x, x - 1]}),
        (v**2 - u**3 - u, {}),
        (t**2 - s**3 + s, {}),
    ]


def interrupted(problem, seconds, by_keyboard):
    """Work on the problem, stop it after so many seconds, and return whether it was still at work."""
    finished = False
    if not by_keyboard:
        with suppress(OutOfTime), time_limit(None):
            finished = problem.integral_points(time_limit=seconds).is_complete
        return not finished
    with ctrl_c(seconds) as start, raises_ctrl_c(), time_limit(None):
        start()
        finished = problem.integral_points().is_complete
        spin()
    return not finished


@pytest.mark.parametrize("count, curves", [(4, 2), pytest.param(300, 8, marks=pytest.mark.sweep)])
def test_every_interrupt_is_followed_by_a_sound_proof(monkeypatch, count, curves):
    rng, before, known = random.Random(count), session(), []
    for F, options in problems()[:curves]:
        expected = AffineChabautyProblem(F, **options).integral_points()
        assert expected.is_complete
        start = time.monotonic()
        AffineChabautyProblem(F, **options).integral_points()
        known.append((F, options, expected, time.monotonic() - start))
    while count:
        F, options, expected, duration = rng.choice(known)
        # With so little patience the second ring often comes first, and lands anywhere.
        monkeypatch.setattr(interrupts, "PATIENCE", rng.choice([0.0003, 0.001, 0.25]))
        problem = AffineChabautyProblem(F, **options)
        was_at_work = interrupted(problem, rng.random() * duration, by_keyboard=rng.random() < 0.5)
        assert session() == before
        if not was_at_work:
            continue
        count -= 1
        for again in (problem, AffineChabautyProblem(F, **options)):
            result = again.integral_points()
            assert result.is_complete and list(result) == list(expected)
            assert result.assumptions == expected.assumptions and (again is not problem or result.verify())
