"""Learns a clause from a conflict: resolve back to the first unique implication point, then drop what is implied."""

from __future__ import annotations

from tdmopt.solver.search.kernels.cdcl.activity import sift_up
from tdmopt.solver.search.kernels.cdcl.propagation import explain
from tdmopt.solver.search.kernels.cdcl.tables import (
    BY_CLAUSE,
    CAUSE,
    CONFLICTS,
    DECISION,
    DEPTH,
    EVENTS,
    FIRST_DETAIL,
    LAST_USED,
    LEVEL,
    LITERAL,
    NO_CHAIN,
    Constraints,
    State,
)
from tdmopt.solver.search.kernels.jit import bare_helper

# The marks of events
_UNSEEN, _IN_CLAUSE, _IMPLIED = range(3)

_LONGEST_DETOUR = 30  # events explained to show that one literal is implied


@bare_helper
def resolve(problem: Constraints, state: State, size: int, bump: float, bump_bounds: bool) -> int:
    """Replace the events of the last level by their reasons, until only one is left.

    Its negation begins the learnt clause. Return how many events of earlier levels are listed in `marked`.
    """
    trail, mark, needed = state.trail, state.mark, state.needed
    event, unresolved, earlier = state.counters[EVENTS], 0, 0
    while True:
        for k in range(size):
            literal = state.reason[k]
            cause = state.event[literal]
            if mark[cause] == _IN_CLAUSE:
                needed[cause] = max(needed[cause], literal)
            elif trail[cause, LEVEL] > 0:
                mark[cause], needed[cause] = _IN_CLAUSE, literal
                if bump_bounds or problem.chain[literal] == NO_CHAIN:
                    variable = max(literal, ~literal)
                    state.activity[variable] += bump
                    if state.place[variable] >= 0:
                        sift_up(state, variable)
                if trail[cause, LEVEL] == state.counters[DEPTH]:
                    unresolved += 1
                else:
                    state.marked[earlier] = cause
                    earlier += 1
        event -= 1
        while mark[event] == _UNSEEN:
            event -= 1
        mark[event] = _UNSEEN
        unresolved -= 1
        if unresolved == 0:
            state.learnt[0] = ~needed[event]
            return earlier
        if trail[event, CAUSE] == BY_CLAUSE:
            state.store[trail[event, FIRST_DETAIL] + LAST_USED] = state.counters[CONFLICTS]
        size = explain(problem, state, event, needed[event])


@bare_helper
def minimise(problem: Constraints, state: State, earlier: int) -> int:
    """Complete the clause with those of the marked events that the others do not imply. Return its size."""
    trail, mark, marked = state.trail, state.mark, state.marked
    stamp, size, listed = 2 * state.counters[CONFLICTS], 1, earlier
    for k in range(earlier):
        state.seen_level[trail[marked[k], LEVEL]] = stamp
    for k in range(earlier):
        event, literal = marked[k], state.needed[marked[k]]
        is_implied, listed_before, explained = trail[event, CAUSE] != DECISION, listed, listed
        while is_implied:
            for position in range(explain(problem, state, event, literal)):
                because = state.reason[position]
                cause = state.event[because]
                is_in_clause = mark[cause] == _IN_CLAUSE and state.needed[cause] >= because
                if trail[cause, LEVEL] == 0 or is_in_clause or mark[cause] == _IMPLIED:
                    continue
                is_hopeless = trail[cause, CAUSE] == DECISION or state.seen_level[trail[cause, LEVEL]] != stamp
                if is_hopeless or mark[cause] == _IN_CLAUSE or listed - listed_before > _LONGEST_DETOUR:
                    is_implied = False
                    break
                mark[cause], marked[listed] = _IMPLIED, cause  # if its own reason proves to be
                listed += 1
            if explained == listed:
                break
            event, literal = marked[explained], trail[marked[explained], LITERAL]
            explained += 1
        if not is_implied:
            while listed > listed_before:
                listed -= 1
                mark[marked[listed]] = _UNSEEN
            state.learnt[size] = ~state.needed[marked[k]]
            size += 1
    for k in range(listed):
        mark[marked[k]] = _UNSEEN
    return size


@bare_helper
def one_bound_each(problem: Constraints, state: State, size: int) -> int:
    """Of the clause's bounds on one chain, keep the strongest, which implies the others. Return the new size."""
    learnt, best, kept = state.learnt, state.chain_best, 0
    for k in range(size):
        chain = problem.chain[~learnt[k]]
        if chain != NO_CHAIN:
            best[chain] = problem.weakest[chain]
    for k in range(size):
        chain = problem.chain[~learnt[k]]
        if chain != NO_CHAIN:
            best[chain] = max(best[chain], ~learnt[k])
    for k in range(size):
        chain = problem.chain[~learnt[k]]
        if chain == NO_CHAIN or best[chain] == ~learnt[k]:
            learnt[kept] = learnt[k]
            kept += 1
    return kept


@bare_helper
def levels(state: State, size: int) -> tuple[int, int]:
    """The clause's glue, and the level at which it implies its first literal. A literal of that level comes second."""
    learnt, stamp, glue, highest = state.learnt, 2 * state.counters[CONFLICTS] + 1, 1, 0
    for k in range(1, size):
        level = state.trail[state.event[~learnt[k]], LEVEL]
        if state.seen_level[level] != stamp:
            state.seen_level[level] = stamp
            glue += 1
        if level > highest:
            highest = level
            learnt[1], learnt[k] = learnt[k], learnt[1]
    return glue, highest
