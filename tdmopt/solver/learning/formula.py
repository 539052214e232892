"""The language of the clause-learning solver: clauses, knapsack rows, and difference constraints with a condition.

A literal is a number, and `~literal` is its negation. The bounds that `between` gives are literals too, but only for
clauses. Rows and differences may depend on a *goal*, such as the frame. A lower goal only ever tightens them,
so what the solver has learnt stays true as the goal falls.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Literal = int
TRUE: Literal = 0
FALSE: Literal = ~TRUE

_PAIRWISE = 6  # literals up to which "at most one" is a clause for each pair


class Time(NamedTuple):
    """The value of an integer variable, by its number, plus an `offset` and so many times the goal."""

    integer: int
    offset: int = 0
    goals: int = 0

    def plus(self, offset: int, goals: int = 0) -> Time:
        """A later time."""
        return Time(self.integer, self.offset + offset, self.goals + goals)


ZERO = Time(0)
GOAL = ZERO.plus(0, goals=1)


class Row(NamedTuple):
    """The `weights` of the literals that hold add up to at most `limit`, plus so many times the goal.

    With a `sign` of 1 or −1, the limit also has an integer variable added to it, or taken from it.
    """

    weights: dict[Literal, int]
    limit: int
    goals: int
    sign: int = 0
    integer: int = 0


class Difference(NamedTuple):
    """If the `condition` holds, integer `later` exceeds `earlier` by at least `gap`, less so many times the goal."""

    condition: Literal
    earlier: int
    later: int
    gap: int
    goals: int


class Formula:
    """Constraints in the making. Gates on constants are folded away, so models need no special cases for those."""

    def __init__(self) -> None:
        self.variables = 1
        self.integers: list[range] = []  # the variables x ≥ 0, x ≥ 1, … of each, up to the first that cannot hold
        self.clauses: list[tuple[Literal, ...]] = [(TRUE,)]
        self.rows: list[Row] = []
        self.differences: list[Difference] = []
        self._conjunctions: dict[frozenset[Literal], Literal] = {}
        self.integer(0)  # ZERO

    # Variables

    def boolean(self) -> Literal:
        """A new variable."""
        self.variables += 1
        return self.variables - 1

    def integer(self, highest: int) -> Time:
        """A new variable from 0 to `highest`."""
        self.integers.append(range(self.variables, self.variables + highest + 2))
        self.variables += highest + 2
        return Time(len(self.integers) - 1)

    def between(self, time: Time, low: int, high: int) -> tuple[Literal, Literal]:
        """Two bounds on an integer variable, within its range."""
        at_least = self.integers[time.integer]
        return at_least[low], ~at_least[high + 1]

    def one_of(self, count: int, present: Literal = TRUE) -> list[Literal]:
        """New literals of which exactly one holds, or none if `present` does not."""
        if count == 1:
            return [present]
        if count == 2 and present == TRUE:
            first = self.boolean()
            return [first, ~first]
        options = [self.boolean() for _ in range(count)]
        self.any_holds(~present, *options)
        self._at_most_one([~present, *options])
        return options

    # Gates

    def all_of(self, *literals: Literal) -> Literal:
        """A literal that holds just when all of these do."""
        inputs = frozenset(literals) - {TRUE}
        if FALSE in inputs or any(~literal in inputs for literal in inputs):
            return FALSE
        if len(inputs) <= 1:
            return next(iter(inputs), TRUE)
        if inputs not in self._conjunctions:
            gate = self._conjunctions[inputs] = self.boolean()
            self.clauses += [(~gate, literal) for literal in inputs]
            self.clauses.append((gate, *(~literal for literal in inputs)))
        return self._conjunctions[inputs]

    def any_of(self, *literals: Literal) -> Literal:
        """A literal that holds just when some of these do."""
        return ~self.all_of(*(~literal for literal in literals))

    def same_choice(self, one: Sequence[Literal], other: Sequence[Literal], present: Sequence[Literal]) -> Literal:
        """Whether two choices by `one_of` are both `present`, and fall on the same option."""
        shared = [(a, b) for a, b in zip(one, other, strict=True) if FALSE not in (a, b)]
        if len(shared) <= 1:
            return self.all_of(*shared[0]) if shared else FALSE
        same = self.boolean()
        for a, b in zip(one, other, strict=True):
            self.any_holds(~a, ~b, same)
            self.any_holds(~same, ~a, b)
            self.any_holds(~same, ~b, a)
        for literal in present:
            self.any_holds(~same, literal)
        return same

    # Constraints

    def any_holds(self, *literals: Literal) -> None:
        """Add a clause."""
        clause = dict.fromkeys(literal for literal in literals if literal != FALSE)
        if TRUE not in clause and not any(~literal in clause for literal in clause):
            self.clauses.append(tuple(clause) or (FALSE,))

    def at_most(self, terms: Iterable[tuple[int, Literal]], limit: int, goals: int = 0) -> None:
        """Add a row of weights, none negative, and their literals."""
        self.fit_between(terms, ZERO, ZERO.plus(limit, goals))

    def fit_between(self, terms: Iterable[tuple[int, Literal]], earlier: Time, later: Time) -> None:
        """The same, with the span between two times as its limit. One of them must be `ZERO`, plus any amounts."""
        weights = Counter[Literal]()
        for weight, literal in terms:
            if weight and literal != FALSE:
                weights[literal] += weight
        certain = weights.pop(TRUE, 0)
        sign, integer = (1, later.integer) if later.integer else (-1 if earlier.integer else 0, earlier.integer)
        self.rows.append(Row(weights, later.offset - earlier.offset - certain, later.goals, sign, integer))

    def no_later(self, earlier: Time, later: Time, condition: Literal = TRUE) -> None:
        """Add a difference constraint on two different integers. The goal may count only on the later side."""
        if condition != FALSE:
            gap = earlier.offset - later.offset
            self.differences.append(Difference(condition, earlier.integer, later.integer, gap, later.goals))

    def _at_most_one(self, literals: list[Literal]) -> None:
        if len(literals) > _PAIRWISE + 1:
            self.at_most(((1, literal) for literal in literals), 1)
            return
        for one, other in itertools.combinations(literals, 2):
            self.any_holds(~one, ~other)
