"""Inner loops compiled with Numba, and how a step gets one without holding up its run.

Importing a kernel's module compiles it, which takes seconds and cannot be interrupted. So steps call `load`, which
imports it only from Numba's cache, and otherwise has it compiled in the background.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable
from types import ModuleType
from typing import TypeVar

from tdmopt.model.cores import worker_count
from tdmopt.solver.core import settings
from tdmopt.solver.core.board import Board, OutOfTime
from tdmopt.solver.search.kernels.loading import Loader

T = TypeVar("T")

KERNELS = {
    **{name: f"{__name__}.{name}" for name in ("skyline", "ejection")},
    "cdcl": f"{__name__}.cdcl.search",
    **{name: f"{__name__}.{name}" for name in ("partition", "rerouting", "dispatch", "laps", "homing")},
    "traffic": "tdmopt.traffic.kernels",
}
"""The module of every kernel, the most often needed first. The slowest is early, so that two cores end together."""

_loader = Loader(KERNELS)


def warm_up() -> None:
    """Compile every kernel that is not yet in the cache, and load them all. No later call then lacks one."""
    wait_for(KERNELS, cores=worker_count(None))
    _loader.wait_for_children()


def wait_for(names: Iterable[str], stop: Callable[[], bool] = lambda: False, cores: int = 1) -> bool:
    """Load these kernels, however long they take to compile. Return False if `stop()` turned true first."""
    for name in names:
        while _loader.get(name, cores) is None:
            if stop():
                return False
            time.sleep(settings.KERNEL_POLL_SECONDS)
    return True


def load(name: str, board: Board, patient: bool) -> Generator[float, None, ModuleType]:
    """Get a kernel's module from within a task, which lets the other tasks go first until it is compiled.

    A `patient` task keeps its turn while there is time to spare, so that the run goes as it would with a full cache.
    """

    def hurried() -> bool:
        return not patient or board.expired() or board.deadline - time.monotonic() < settings.HURRIED_SECONDS

    while not wait_for([name], hurried):
        if board.expired():
            raise OutOfTime
        yield 0.0
    return _loader.loaded[name]


def compiling() -> bool:
    """Whether a kernel that some task has asked for is still being compiled."""
    return not wait_for(_loader.missing(), lambda: True)


def with_kernels(run: Callable[[], T], stop: Callable[[], bool]) -> T:
    """For a run that is a measurement: if it lacked a kernel, wait for that and run it again."""
    while True:
        misses = _loader.misses
        outcome = run()
        if _loader.misses == misses or stop() or not wait_for(_loader.missing(), stop):
            return outcome
