"""Draws the consequences of each event, and explains them when asked (lazy clause generation).

A function that meets a conflict puts true literals that cannot all hold in `State.reason`, and returns their number.
Otherwise it returns 0.
"""

from __future__ import annotations

from tdmopt.solver.search.kernels.cdcl.clauses import propagate_clauses
from tdmopt.solver.search.kernels.cdcl.tables import (
    BY_ARC,
    BY_BOUNDS,
    BY_ROW,
    BY_SUM,
    CAUSE,
    CONDITION,
    EVENTS,
    FIRST_DETAIL,
    FROM_CHAIN,
    LITERAL,
    LITERALS,
    NO_CHAIN,
    PREVIOUS,
    PROPAGATED,
    PUSHED,
    SECOND_DETAIL,
    SHIFT,
    SIZE,
    TERM,
    TO_CHAIN,
    WEIGHT,
    WORK,
    Constraints,
    State,
)
from tdmopt.solver.search.kernels.cdcl.trail import assign
from tdmopt.solver.search.kernels.jit import bare_helper, inlined

_TERMS_PER_STEP = 8  # adding up so many costs as much as looking at one clause or arc


@inlined
def _overweight(problem: Constraints, state: State, row: int, room: int, before: int) -> int:
    """As the reason, the heaviest terms of a row that held before an event and together weigh more than `room`."""
    size = 0
    for term in range(problem.terms_begin[row], problem.terms_begin[row + 1]):
        literal = problem.terms[term, TERM]
        if room >= 0 and state.holds[literal] and state.event[literal] < before:
            state.reason[size] = literal
            size += 1
            room -= problem.terms[term, WEIGHT]
    return size


@inlined
def _propagate_row(problem: Constraints, state: State, row: int) -> int:
    """A sum pushes its bound. In a knapsack row, a term that no longer fits is false."""
    terms, limit, chain, weight = problem.terms, problem.limit[row], problem.pushes[row], 0
    first, end = problem.terms_begin[row], problem.terms_begin[row + 1]
    for term in range(first, end):
        weight += terms[term, WEIGHT] * state.holds[terms[term, TERM]]
    state.counters[WORK] += (end - first) // _TERMS_PER_STEP
    room = limit if chain == NO_CHAIN else ~state.strongest[chain ^ 1] - limit - 1
    if weight > room:
        size = _overweight(problem, state, row, room, state.counters[EVENTS])
        if chain != NO_CHAIN:
            state.reason[size] = state.strongest[chain ^ 1]
            size += 1
        return size
    if chain != NO_CHAIN:
        if limit + weight > state.strongest[chain]:
            assign(problem, state, limit + weight, BY_SUM, row, 0)
        return 0
    for term in range(first, end):
        if weight + terms[term, WEIGHT] <= room:
            break
        literal = terms[term, TERM]
        if not (state.holds[literal] or state.holds[~literal]):
            assign(problem, state, ~literal, BY_ROW, row, term)
    return 0


@inlined
def _needed_bound(problem: Constraints, arc: int, pushed: int) -> int:
    """The weakest bound at an arc's tail that implies this one at its head."""
    return max(pushed - problem.arcs[arc, SHIFT], problem.weakest[problem.arcs[arc, FROM_CHAIN]])


@inlined
def _propagate_arc(problem: Constraints, state: State, arc: int, bound: int) -> int:
    """Push a bound along an arc whose condition holds. If it would meet the opposite bound, the condition is false."""
    condition, head = problem.arcs[arc, CONDITION], problem.arcs[arc, TO_CHAIN]
    pushed = bound + problem.arcs[arc, SHIFT]
    if state.holds[~condition] or pushed <= state.strongest[head]:
        return 0
    opposite = state.strongest[head ^ 1]
    if pushed < ~opposite:
        if state.holds[condition]:
            assign(problem, state, pushed, BY_ARC, arc, 0)
        return 0
    enough = _needed_bound(problem, arc, ~opposite)
    if state.holds[condition]:
        state.reason[0], state.reason[1], state.reason[2] = condition, enough, opposite
        return 3
    assign(problem, state, ~condition, BY_BOUNDS, enough, opposite)
    return 0


@bare_helper
def propagate(problem: Constraints, state: State) -> int:
    """Go on until nothing more follows. Bounds are pushed last, since a later one often makes that needless."""
    counters, trail = state.counters, state.trail
    while counters[PUSHED] < counters[EVENTS]:
        if counters[PROPAGATED] < counters[EVENTS]:
            event = counters[PROPAGATED]
            counters[PROPAGATED] += 1
            literal = trail[event, LITERAL]
            for implied in range(trail[event, PREVIOUS] + 1, literal + 1):
                conflict = propagate_clauses(problem, state, ~implied)
                if conflict:
                    return conflict
            entry = literal if literal >= 0 else literal + len(state.holds)
            for k in range(problem.rows_begin[entry], problem.rows_begin[entry + 1]):
                conflict = _propagate_row(problem, state, problem.rows[k])
                if conflict:
                    return conflict
            for k in range(problem.conditioned_begin[entry], problem.conditioned_begin[entry + 1]):
                arc = problem.conditioned[k]
                conflict = _propagate_arc(problem, state, arc, state.strongest[problem.arcs[arc, FROM_CHAIN]])
                if conflict:
                    return conflict
        else:
            bound = trail[counters[PUSHED], LITERAL]
            counters[PUSHED] += 1
            chain = problem.chain[bound]
            if chain != NO_CHAIN and state.strongest[chain] == bound:
                counters[WORK] += problem.arcs_begin[chain + 1] - problem.arcs_begin[chain]
                for arc in range(problem.arcs_begin[chain], problem.arcs_begin[chain + 1]):
                    conflict = _propagate_arc(problem, state, arc, bound)
                    if conflict:
                        return conflict
    return 0


@inlined
def explain(problem: Constraints, state: State, event: int, literal: int) -> int:
    """As the reason, earlier literals that imply one of an event's. A weaker bound gets a weaker reason."""
    cause, first, second = (
        state.trail[event, CAUSE],
        state.trail[event, FIRST_DETAIL],
        state.trail[event, SECOND_DETAIL],
    )
    if cause == BY_ARC:
        state.reason[0], state.reason[1] = problem.arcs[first, CONDITION], _needed_bound(problem, first, literal)
        return 2
    if cause == BY_BOUNDS:
        state.reason[0], state.reason[1] = first, second
        return 2
    if cause == BY_SUM:
        return _overweight(problem, state, first, literal - problem.limit[first] - 1, event)
    if cause == BY_ROW:
        return _overweight(problem, state, first, problem.limit[first] - problem.terms[second, WEIGHT], event)
    size = 0
    for k in range(first + LITERALS, first + LITERALS + state.store[first + SIZE]):
        if state.store[k] != state.trail[event, LITERAL]:
            state.reason[size] = ~state.store[k]
            size += 1
    return size
