"""The trail: all literals made true so far, in order, each with its cause."""

from __future__ import annotations

from tdmopt.solver.search.kernels.cdcl.activity import enqueue
from tdmopt.solver.search.kernels.cdcl.tables import (
    CAUSE,
    DEPTH,
    EVENTS,
    FIRST_DETAIL,
    LEVEL,
    LITERAL,
    NO_CHAIN,
    PREVIOUS,
    PROPAGATED,
    PUSHED,
    SECOND_DETAIL,
    Constraints,
    State,
)
from tdmopt.solver.search.kernels.jit import bare_helper, inlined


@inlined
def assign(problem: Constraints, state: State, literal: int, cause: int, first: int, second: int) -> None:
    """Make a literal true that has no value yet. If it is a bound, the weaker ones follow."""
    event, chain, previous = state.counters[EVENTS], problem.chain[literal], literal - 1
    state.counters[EVENTS] += 1
    if chain != NO_CHAIN:
        previous = state.strongest[chain]
        state.strongest[chain] = literal
    trail = state.trail
    trail[event, LITERAL] = literal
    trail[event, PREVIOUS] = previous
    trail[event, LEVEL] = state.counters[DEPTH]
    trail[event, CAUSE] = cause
    trail[event, FIRST_DETAIL] = first
    trail[event, SECOND_DETAIL] = second
    for implied in range(previous + 1, literal + 1):
        state.holds[implied] = True
        state.event[implied] = event


@bare_helper
def backjump(problem: Constraints, state: State, level: int, save_phases: bool) -> None:
    """Undo every decision after this level, and all that followed from them."""
    counters, trail = state.counters, state.trail
    if counters[DEPTH] <= level:
        return
    kept = state.level_begins[level]
    for event in range(counters[EVENTS] - 1, kept - 1, -1):
        chain = problem.chain[trail[event, LITERAL]]
        if chain != NO_CHAIN:
            state.strongest[chain] = trail[event, PREVIOUS]
        for literal in range(trail[event, PREVIOUS] + 1, trail[event, LITERAL] + 1):
            state.holds[literal] = False
            variable = max(literal, ~literal)
            if save_phases:
                state.phase[variable] = literal >= 0
            enqueue(state, variable)
    counters[EVENTS] = counters[PROPAGATED] = counters[PUSHED] = kept
    counters[DEPTH] = level
