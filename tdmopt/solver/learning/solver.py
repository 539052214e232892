"""Runs the clause-learning kernel on a formula, a slice at a time. What it has learnt carries over."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from tdmopt.solver.core import settings
from tdmopt.solver.core.arrays import Flags, Ints, ints, offsets_of
from tdmopt.solver.learning.formula import FALSE, Formula, Literal, Time
from tdmopt.solver.search.kernels.cdcl import tables
from tdmopt.solver.search.kernels.cdcl.tables import Constraints, Table

_SPARE_STORE = 30_000  # entries; a slice ends early if its clauses need more
_FAINT = 1e-200  # the least activity of a Boolean, so that it is never taken for a bound with none
_FADED = 1e-20  # the activity below which a bound is no longer branched on


class Strategy(NamedTuple):
    """How the solver searches.

    Attributes:
        decay: The share of its activity that a variable keeps at each conflict.
        patience: The fewest conflicts between two restarts.
        on_bounds: Whether it also branches on the integers.
        save_phases: Whether a variable is first tried with its last value, and not with the one of the guide.
    """

    decay: float
    patience: int
    on_bounds: bool
    save_phases: bool


FREE = Strategy(0.95, 5, True, True)
GUIDED = Strategy(0.95, 5, False, False)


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


class Compiled:
    """A finished formula as the kernel's arrays, for any goal. Solvers may share it."""

    def __init__(self, formula: Formula) -> None:
        self.formula, literals = formula, 2 * formula.variables
        chain = np.full(literals, tables.NO_CHAIN)
        for k, at_least in enumerate(formula.integers):
            chain[at_least], chain[~np.array(at_least)] = 2 * k, 2 * k + 1
        weakest = [literal for at_least in formula.integers for literal in (at_least[0], ~at_least[-1])]
        self.facts = weakest + [clause[0] for clause in formula.clauses if len(clause) == 1]
        entries = ((len(clause), 0, 0, *clause) for clause in formula.clauses if len(clause) > 1)
        self.clauses = np.fromiter(itertools.chain.from_iterable(entries), np.int32)
        self.is_boolean = chain[: formula.variables] == tables.NO_CHAIN

        arcs, self._arc_goals = _arcs(formula)
        conditioned_begin, conditioned = _grouped(arcs[:, tables.CONDITION] % literals, literals)
        by_weight = (sorted(row.weights.items(), key=lambda term: -term[1]) for row in formula.rows)
        terms = ints(list(itertools.chain.from_iterable(by_weight))).reshape(-1, 2)
        sizes = ints([len(row.weights) for row in formula.rows])
        self._row_of, self._row_goals = (
            np.repeat(np.arange(len(sizes)), sizes),
            ints([row.goals for row in formula.rows]),
        )
        rows_begin, by_literal = _grouped(terms[:, tables.TERM] % literals, literals)
        self._arcs = arcs
        self._at_zero = Constraints(
            chain=_table(chain),
            weakest=_table(weakest),
            arcs_begin=_grouped(arcs[:, tables.FROM_CHAIN], len(weakest))[0],
            arcs=_table(arcs),
            conditioned_begin=conditioned_begin,
            conditioned=conditioned,
            terms_begin=_table(offsets_of(sizes)),
            terms=terms,
            limit=ints([row.limit for row in formula.rows]),
            rows_begin=rows_begin,
            rows=_table(self._row_of[by_literal]),
        )

    def at(self, goal: int) -> tuple[Constraints, list[Literal]]:
        """The constraints for a goal, and what its rows rule out before any literal holds."""
        arcs, terms = self._arcs.copy(), self._at_zero.terms
        furthest = 2 * self.formula.variables  # any longer shift also leaves the chain
        arcs[:, tables.SHIFT] = np.clip(arcs[:, tables.SHIFT] - goal * self._arc_goals, -furthest, furthest)
        limit = self._at_zero.limit + goal * self._row_goals
        too_heavy = terms[terms[:, tables.WEIGHT] > limit[self._row_of], tables.TERM]
        facts = (~too_heavy).tolist() if (limit >= 0).all() else [FALSE]
        return self._at_zero._replace(arcs=_table(arcs), limit=limit), facts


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
        self.facts, self.goal, self.refuted = list(self.compiled.facts), goal, False
        self.constraints, facts = self.compiled.at(goal)
        self.facts += facts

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
        state, lifetime = self.state, int(settings.CLAUSE_LIFETIME)
        verdict = self.kernel.search(
            self.constraints, state, _table(self.facts), conflicts, lifetime, *self.strategy, halt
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


def _arcs(formula: Formula) -> tuple[Ints, Ints]:
    """A difference pushes the later integer's lower bound, and the earlier one's upper bound. Each arc's goals too."""
    condition, earlier, later, gap, goals = ints(formula.differences).reshape(-1, 5).T
    first = ints([at_least.start for at_least in formula.integers])
    shift = first[later] - first[earlier] + gap
    forwards = np.column_stack((condition, 2 * earlier, 2 * later, shift))
    backwards = np.column_stack((condition, 2 * later + 1, 2 * earlier + 1, shift))
    arcs = np.concatenate((forwards, backwards))
    order = np.argsort(arcs[:, tables.FROM_CHAIN], kind="stable")
    return arcs[order], np.tile(goals, 2)[order]


def _grouped(keys: Ints, count: int) -> tuple[Table, Table]:
    """Where each key's list begins, and the positions in order of their keys."""
    return _table(offsets_of(np.bincount(keys, minlength=count))), _table(np.argsort(keys, kind="stable"))


def _table(values: object) -> Table:
    return np.array(values, np.int32, order="C")
