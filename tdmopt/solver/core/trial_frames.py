"""The search over frame lengths that every bound shares if it can only test one frame at a time."""

from __future__ import annotations

import enum
from collections.abc import Callable, Generator

from tdmopt.solver.core.board import Task


class Trial(enum.Enum):
    """What a test says of a frame."""

    REFUTED = enum.auto()  # and the test has raised the bound above it
    PASSED = enum.auto()  # this test can refute neither it nor any longer one
    UNDECIDED = enum.auto()


Test = Callable[[int], Generator[float, None, Trial]]

_GROWTH = 4  # of the stride after each refutation; tests of short frames are cheap, so few are needed
_RETRY_SECONDS = 1e-4


def raise_bound(test: Test, gap: Callable[[], tuple[int, int]], *, longest_first: bool = False) -> Task:
    """Find the longest frame that `test` refutes, by galloping up from the bound and then bisecting.

    `gap` gives the bound and the best frame as they are now. With `longest_first` the frame just below the best is
    tried before any other, since refuting that one ends the work.
    """
    passed, stride = gap()[1], 1
    while True:
        bound, best = gap()
        passed = min(passed, best)
        if bound >= passed:
            return
        frame = passed - 1 if longest_first else min(bound + stride - 1, (bound + passed) // 2)
        longest_first = False
        trial = yield from test(frame)
        if trial is Trial.REFUTED:
            stride *= _GROWTH
        elif trial is Trial.PASSED:
            passed = frame
        else:
            stride = 1
            yield _RETRY_SECONDS  # a test that is out of time gives up at once, and the run must get to end
