"""Restarts the skyline search, learning from each run which links and sessions cause trouble."""

from __future__ import annotations

import itertools
from types import ModuleType

import numpy as np

from tdmopt.bounds.bound import Bound, counted
from tdmopt.engine.board import Bracket, Task
from tdmopt.part import Packing
from tdmopt.search import kernels
from tdmopt.search.strip import Strip

MOST_SESSIONS = 4500
"""The search keeps a list of sessions for each level, so its memory is quadratic: 160 MB at this size."""


def luby(run: int) -> int:
    """The `run`th term of 1, 1, 2, 1, 1, 2, 4, …: restart lengths that waste only a logarithmic factor."""
    while run & (run + 1):
        run -= (1 << (run.bit_length() - 1)) - 1
    return (run + 1) // 2


class Skyline:
    """A series of randomised depth-first runs on one strip."""

    def __init__(self, kernel: ModuleType, strip: Strip, rng: np.random.Generator, halt: np.ndarray) -> None:
        self.kernel, self.strip, self.rng, self.halt = kernel, strip, rng, halt
        items = strip.items.T
        self.items = np.ascontiguousarray(np.c_[items, np.unique(items, axis=0, return_inverse=True)[1].ravel()])
        self.log_hops, self.log_slots = np.log(items[:, 1]), np.log(items[:, 2])
        self.failures = np.ones(strip.part.links)
        self.boost = np.zeros(len(items))
        self.cost = 0.0

    def run(self, frame: int, length: int) -> Packing | bool:
        """Look for a packing within `frame`. Without one, return whether these pieces can have none."""
        count, rng = len(self.items), self.rng
        lanes, lane = self.strip.lanes(frame)
        self.cost = 1e-4
        if self.strip.slots.max() > lane:
            return True
        priority = rng.random() * self.log_slots + 2 * rng.random() * self.log_hops
        priority += self.boost + 0.2 * rng.standard_normal(count)
        slack_weight = rng.choice([0.0, 10 / self.strip.slots.mean()])
        blame, position = np.zeros(count), np.zeros(count, np.int64)
        outcome, steps = self.kernel.fill(
            self.items, lanes, lane, priority, 0.7, slack_weight, self.failures, blame, position, 2 * count * length,
            self.halt,
        )  # fmt: skip
        self.failures = 1 + 0.9 * (self.failures - 1)
        self.boost = 0.97 * self.boost + 0.3 * blame / max(1.0, blame.max())
        self.cost += steps * (count + 4 * len(self.failures)) * 1e-8
        if outcome == self.kernel.PACKED:
            return self.strip.packing(position, frame)
        return bool(outcome == self.kernel.IMPOSSIBLE)


def skyline_search(bracket: Bracket, rng: np.random.Generator, wait: bool, at_goal: bool) -> Task:
    """Aim at the lower bound, where pruning is strongest, or else at frames a little below the best so far."""
    kernel = yield from kernels.load("skyline", bracket.board, wait)
    strip = Strip.whole(bracket.part)
    search = Skyline(kernel, strip, rng, bracket.halt)
    reach = 0.5  # the share of the gap to try for
    for run in itertools.count(1):
        goal, best = bracket.goal, bracket.frame
        frame = goal if at_goal else best - max(1, round(reach * rng.random() * 2 * (best - goal)))
        frame = max(frame, goal, 1)
        found = search.run(frame, luby(run))
        reach = 0.5 if found else max(0.02, 0.9 * reach)
        if isinstance(found, Packing):
            bracket.offer(found, "skyline search")
        elif found and strip.exact:
            reason = f"An exhaustive search found no way to fit the sessions into {counted(frame, 'slot')}."
            bracket.prove(Bound(frame + 1, "exhaustive search", reason))
        elif found and (at_goal or frame + 1 == best):
            return  # only splitting sessions can do better
        yield search.cost
