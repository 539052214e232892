"""Runs the clause-learning kernel on a formula, a slice at a time. What it has learnt carries over."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from tdmopt.solver.core import settings
from tdmopt.solver.core.arrays import Flags
from tdmopt.solver.learning.compiled import Compiled
from tdmopt.solver.learning.formula import FALSE, Formula, Literal, Time
from tdmopt.solver.search.kernels.cdcl import tables

_SPARE_STORE = 30_000  # entries; a slice ends early if its clauses need more
_FAINT = 1e-200  # the least activity of a Boolean, so that it is never taken for a bound with none
_FADED = 1e-20  # the activity below which a bound is no longer branched on


class Strategy(NamedTuple):
    """How the solver searches.

    Attributes:
        on_bounds: Whether it also branches on the integers.
        save_phases: Whether a variable is first tried with its last value, and not with the one of the guide.
    """

    on_bounds: bool
    save_phases: bool


FREE = Strategy(on_bounds=True, save_phases=True)
GUIDED = Strategy(on_bounds=False, save_phases=False)


class Solution:
    """The values of a formula's variables."""

    def __init__(self, formula: Formula, holds: Flags) -> None:
        self._integers, self.values = formula.integers, holds[: formula.variables].copy()

    def holds(self, literal: Literal) -> bool:
        """Whether a literal is true."""
        return bool(self.values[literal]) if literal >= 0 else not self.values[~literal]

    def time(self, time: Time) -> int:
        """An integer's value, which is its lower bound."""
        at_least = self._integers[time.integer]
        return int(self.values[at_least.start + 1 : at_least.stop].sum())


class Solver:
    """A search for a solution at one goal. It is `refuted` once it has proved that there is none."""

    def __init__(
        self, kernel: ModuleType, compiled: Compiled, goal: int, strategy: Strategy, rng: np.random.Generator
    ) -> None:
        self.kernel, self.compiled, self.strategy, self.rng = kernel, compiled, strategy, rng
        self.state = tables.new_state(compiled.formula.variables, 2 * len(compiled.formula.integers))
        self.start_afresh(goal)

    def start_afresh(self, goal: int) -> None:
        """Forget all that was learnt or required, and turn to any goal."""
        given, is_boolean = self.compiled.clauses, self.compiled.is_boolean
        self.state.counters[:] = 0
        self._make_room(len(given))
        self.state.store[: len(given)], self.state.counters[tables.STORED] = given, len(given)
        self.state.activity[:] = is_boolean * self.rng.uniform(1e-3, 2e-3, len(is_boolean))
        self.goal, self.refuted = goal, False
        self.constraints, self.facts = self.compiled.at(goal)

    @property
    def conflicts(self) -> int:
        """How many it has met."""
        return int(self.state.counters[tables.CONFLICTS])

    def lower_goal(self, goal: int) -> None:
        """Go on with tighter constraints."""
        if goal > self.goal:
            raise ValueError("what was learnt for one goal may be false for a higher one")
        if goal < self.goal:
            self.goal, (self.constraints, facts) = goal, self.compiled.at(goal)
            self.facts += facts

    def require(self, literals: Iterable[Literal]) -> None:
        """Make these literals true for good."""
        self.facts += literals

    def follow(self, guide: Solution) -> None:
        """Try each variable first with its value in this solution."""
        self.state.phase[:] = guide.values

    def run(self, conflicts: int, halt: Flags) -> tuple[Solution | None, float]:
        """Search for up to so many conflicts. Return a solution if it found one, and the estimated seconds."""
        self._clear()
        state, lifetime = self.state, settings.CLAUSE_LIFETIME
        verdict = self.kernel.search(
            self.constraints, state, np.array(self.facts, np.int32), conflicts, lifetime, *self.strategy, halt
        )
        self.refuted |= verdict == tables.REFUTED
        at_root = state.level_begins[0] if state.counters[tables.DEPTH] else state.counters[tables.EVENTS]
        self.facts = [FALSE] if self.refuted else state.trail[:at_root, tables.LITERAL].tolist()
        cost = 1e-3 + settings.LEARNING_SECONDS * int(state.counters[tables.WORK])
        return (Solution(self.compiled.formula, state.holds) if verdict == tables.SATISFIED else None), cost

    def _clear(self) -> None:
        """Keep only the clauses, the activities and the phases."""
        stored, conflicts = int(self.state.counters[tables.STORED]), self.conflicts
        self._make_room(stored)
        state = self.state
        state.counters[:] = 0
        state.counters[tables.STORED], state.counters[tables.CONFLICTS] = stored, conflicts
        state.holds[:], state.lists[:], state.place[:] = False, 0, -1
        state.strongest[:] = self.constraints.weakest - 1
        of_bounds = np.where(state.activity < _FADED, 0, state.activity)
        state.activity[:] = np.where(self.compiled.is_boolean, np.maximum(state.activity, _FAINT), of_bounds)

    def _make_room(self, stored: int) -> None:
        """See to it that the store has room for a slice of new clauses, beside so many entries."""
        needed = stored + _SPARE_STORE + len(self.state.learnt)
        if needed > len(self.state.store):
            self.state = tables.with_room(self.state, 3 * needed // 2)
