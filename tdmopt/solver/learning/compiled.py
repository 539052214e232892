"""Turns a formula into the kernel's arrays, which `search/kernels/cdcl/tables.py` describes."""

from __future__ import annotations

import itertools

import numpy as np

from tdmopt.solver.core.arrays import Ints, ints, offsets_of
from tdmopt.solver.learning.formula import FALSE, Formula, Literal, Row
from tdmopt.solver.search.kernels.cdcl.tables import (
    CONDITION,
    FROM_CHAIN,
    NO_CHAIN,
    SHIFT,
    TERM,
    WEIGHT,
    Constraints,
    Table,
)


class Compiled:
    """A finished formula, for any goal. Solvers may share it."""

    def __init__(self, formula: Formula) -> None:
        self.formula, literals = formula, 2 * formula.variables
        chain = np.full(literals, NO_CHAIN)
        for k, at_least in enumerate(formula.integers):
            chain[at_least], chain[~np.array(at_least)] = 2 * k, 2 * k + 1
        self.is_boolean = chain[: formula.variables] == NO_CHAIN
        weakest = [literal for at_least in formula.integers for literal in (at_least[0], ~at_least[-1])]

        self._facts = weakest + [clause[0] for clause in formula.clauses if len(clause) == 1]
        entries = ((len(clause), 0, 0, *clause) for clause in formula.clauses if len(clause) > 1)
        self.clauses = np.fromiter(itertools.chain.from_iterable(entries), np.int32)

        self._arcs, self._arc_goals = _arcs(formula)
        conditioned_begin, conditioned = _grouped(self._arcs[:, CONDITION] % literals, literals)

        by_weight = (sorted(row.weights.items(), key=lambda term: -term[1]) for row in formula.rows)
        terms = ints(list(itertools.chain.from_iterable(by_weight))).reshape(-1, 2)
        sizes = ints([len(row.weights) for row in formula.rows])
        self._row_of = np.repeat(np.arange(len(sizes)), sizes)
        rows_begin, by_literal = _grouped(terms[:, TERM] % literals, literals)
        pushes, limit, self._row_goals = ints([_as_stored(formula, row) for row in formula.rows]).reshape(-1, 3).T

        self._at_zero = Constraints(
            chain=_table(chain),
            weakest=_table(weakest),
            arcs_begin=_grouped(self._arcs[:, FROM_CHAIN], len(weakest))[0],
            arcs=_table(self._arcs),
            conditioned_begin=conditioned_begin,
            conditioned=conditioned,
            terms_begin=_table(offsets_of(sizes)),
            terms=terms,
            limit=limit,
            pushes=_table(pushes),
            rows_begin=rows_begin,
            rows=_table(self._row_of[by_literal]),
        )

    def at(self, goal: int) -> tuple[Constraints, list[Literal]]:
        """The constraints for a goal, and the facts that hold before any search."""
        arcs, furthest = self._arcs.copy(), 2 * self.formula.variables  # any longer shift also leaves the chain
        arcs[:, SHIFT] = np.clip(arcs[:, SHIFT] - goal * self._arc_goals, -furthest, furthest)
        constraints = self._at_zero._replace(arcs=_table(arcs), limit=self._at_zero.limit + goal * self._row_goals)
        return constraints, self._facts + self._from_empty_rows(constraints)

    def _from_empty_rows(self, constraints: Constraints) -> list[Literal]:
        """The kernel looks at a row only when a term turns true. This is what the rows imply before that."""
        terms, limit, is_sum = constraints.terms, constraints.limit, constraints.pushes != NO_CHAIN
        chain, bound = constraints.pushes[is_sum], limit[is_sum]
        if (limit[~is_sum] < 0).any() or (bound >= ~constraints.weakest[chain ^ 1]).any():
            return [FALSE]
        too_heavy = (terms[:, WEIGHT] > limit[self._row_of]) & ~is_sum[self._row_of]
        return (~terms[too_heavy, TERM]).tolist() + bound[bound > constraints.weakest[chain]].tolist()


def _arcs(formula: Formula) -> tuple[Ints, Ints]:
    """A difference pushes the later integer's lower bound, and the earlier one's upper bound. Each arc's goals too."""
    condition, earlier, later, gap, goals = ints(formula.differences).reshape(-1, 5).T
    first = ints([at_least.start for at_least in formula.integers])
    shift = first[later] - first[earlier] + gap
    forwards = np.column_stack((condition, 2 * earlier, 2 * later, shift))
    backwards = np.column_stack((condition, 2 * later + 1, 2 * earlier + 1, shift))
    arcs = np.concatenate((forwards, backwards))
    order = np.argsort(arcs[:, FROM_CHAIN], kind="stable")
    return arcs[order], np.tile(goals, 2)[order]


def _as_stored(formula: Formula, row: Row) -> tuple[int, int, int]:
    """The chain that a row pushes, its limit or first bound at a goal of 0, and what each unit of the goal adds."""
    at_least_zero = formula.integers[row.integer].start
    if row.sign > 0:  # x ≥ weight − limit
        return 2 * row.integer, at_least_zero - row.limit, -row.goals
    if row.sign < 0:  # not x ≥ limit − weight + 1
        return 2 * row.integer + 1, ~(at_least_zero + row.limit + 1), -row.goals
    return NO_CHAIN, row.limit, row.goals


def _grouped(keys: Ints, count: int) -> tuple[Table, Table]:
    """Where each key's list begins, and the positions in order of their keys."""
    return _table(offsets_of(np.bincount(keys, minlength=count))), _table(np.argsort(keys, kind="stable"))


def _table(values: object) -> Table:
    return np.array(values, np.int32, order="C")
