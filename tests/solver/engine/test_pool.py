"""The order in which jobs get their turns."""

import itertools

import pytest

from tdmopt.solver.core.trial_frames import Trial, raise_bound
from tdmopt.solver.engine import pool
from tests.oracle import ring
from tests.solver.driving import incumbent_for

PENTAGON = ring(5, 1, [(a, (a + 2) % 5, 1) for a in range(5)])


@pytest.mark.parametrize("nested", [False, True])
def test_a_job_that_waits_for_a_kernel_neither_holds_up_the_others_nor_earns_credit(nested):
    incumbent, turns = incumbent_for(PENTAGON), []

    def task(name, slices, starts_after=0):
        while len(turns) < starts_after:
            yield 0.0
        for _ in range(slices):
            turns.append(name)
            yield 1.0

    jobs = [pool.Job("late", incumbent, lambda: task("b", 3, 4)), pool.Job("early", incumbent, lambda: task("a", 8))]
    pool.run(incumbent.board, [pool.Job("both", incumbent, lambda: pool.interleaved(jobs))] if nested else jobs, 1)
    assert "".join(turns) == "aaaabbabaaa"


def test_interleaved_jobs_that_all_wait_say_so():
    job = pool.Job("waiting", incumbent_for(PENTAGON), lambda: itertools.repeat(0.0))
    assert list(itertools.islice(pool.interleaved([job, job]), 3)) == [0.0] * 3


def test_trials_that_give_up_at_once_still_hand_the_turn_back():
    frames = []

    def out_of_time(frame):
        frames.append(frame)
        assert len(frames) == 1, "the thread would never have ended"
        yield from ()
        return Trial.UNDECIDED

    assert next(raise_bound(out_of_time, lambda: (3, 9))) > 0
