"""The clauses: two watched literals for each, and forgetting those that have not been of use."""

from __future__ import annotations

from tdmopt.solver.search.kernels.cdcl.tables import (
    BLOCKER,
    BY_CLAUSE,
    CAPACITY,
    CLAUSE,
    CONFLICTS,
    COUNT,
    FIRST,
    GLUE,
    LAST_USED,
    LITERALS,
    SIZE,
    STORED,
    WATCHES,
    WORK,
    Constraints,
    State,
)
from tdmopt.solver.search.kernels.cdcl.trail import assign
from tdmopt.solver.search.kernels.jit import bare_helper, inlined


@inlined
def _watch(state: State, literal: int, clause: int, blocker: int) -> None:
    """Look at a clause when this literal turns false, unless the `blocker`, another of its literals, holds."""
    lists, watches, count = state.lists, state.watches, state.lists[literal, COUNT]
    if count == lists[literal, CAPACITY]:
        old, new = lists[literal, FIRST], state.counters[WATCHES]
        lists[literal, FIRST], lists[literal, CAPACITY] = new, 2 * count + 4
        state.counters[WATCHES] += 2 * count + 4
        for k in range(count):
            watches[new + k, CLAUSE] = watches[old + k, CLAUSE]
            watches[new + k, BLOCKER] = watches[old + k, BLOCKER]
    watches[lists[literal, FIRST] + count, CLAUSE] = clause
    watches[lists[literal, FIRST] + count, BLOCKER] = blocker
    lists[literal, COUNT] += 1


@bare_helper
def watch_first_two(state: State, clause: int) -> None:
    """Begin to watch a clause."""
    for k in range(2):
        _watch(state, state.store[clause + LITERALS + k], clause, state.store[clause + LITERALS + 1 - k])


@bare_helper
def forget(state: State, lifetime: int) -> None:
    """Drop each learnt clause that has been idle for `lifetime` conflicts, divided by the square of its glue."""
    store, clause, kept = state.store, 0, 0
    while clause < state.counters[STORED]:
        length, idle = LITERALS + store[clause + SIZE], state.counters[CONFLICTS] - store[clause + LAST_USED]
        if idle * store[clause + GLUE] * store[clause + GLUE] <= lifetime:
            for k in range(length):
                store[kept + k] = store[clause + k]
            kept += length
        clause += length
    state.counters[STORED] = kept


@inlined
def propagate_clauses(problem: Constraints, state: State, false: int) -> int:
    """Unit propagation, after a literal has turned false. Return the size of a conflict's reason, or 0."""
    store, watches, holds = state.store, state.watches, state.holds
    first = state.lists[false, FIRST]
    kept, violated = first, -1
    state.counters[WORK] += state.lists[false, COUNT]
    for watch in range(first, first + state.lists[false, COUNT]):
        clause, blocker = watches[watch, CLAUSE], watches[watch, BLOCKER]
        if not holds[blocker] and violated < 0:
            literals = clause + LITERALS
            other = blocker = store[literals] ^ store[literals + 1] ^ false
            if not holds[other]:
                spare, end = literals + 2, literals + store[clause + SIZE]
                while spare < end and holds[~store[spare]]:
                    spare += 1
                if spare < end and holds[store[spare]]:
                    blocker = store[spare]
                elif spare < end:
                    store[literals], store[literals + 1], store[spare] = other, store[spare], false
                    _watch(state, store[literals + 1], clause, other)
                    continue
                elif holds[~other]:
                    violated = clause
                else:
                    assign(problem, state, other, BY_CLAUSE, clause, 0)
        watches[kept, CLAUSE], watches[kept, BLOCKER] = clause, blocker
        kept += 1
    state.lists[false, COUNT] = kept - first
    if violated < 0:
        return 0
    store[violated + LAST_USED] = state.counters[CONFLICTS]
    for k in range(store[violated + SIZE]):
        state.reason[k] = ~store[violated + LITERALS + k]
    return store[violated + SIZE]
