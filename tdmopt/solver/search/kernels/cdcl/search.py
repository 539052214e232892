"""The main loop of conflict-driven clause learning: propagate, then learn from the conflict or else decide."""

from __future__ import annotations

import numba
import numpy as np

from tdmopt.solver.core.arrays import Flags
from tdmopt.solver.search.kernels.cdcl.activity import enqueue, most_active
from tdmopt.solver.search.kernels.cdcl.analysis import levels, minimise, one_bound_each, resolve
from tdmopt.solver.search.kernels.cdcl.clauses import forget, watch_first_two
from tdmopt.solver.search.kernels.cdcl.propagation import propagate
from tdmopt.solver.search.kernels.cdcl.tables import (
    BY_CLAUSE,
    CONFLICTS,
    DECISION,
    DEPTH,
    EVENTS,
    GLUE,
    LAST_USED,
    LEVEL,
    LITERALS,
    OPEN,
    REFUTED,
    SATISFIED,
    SIZE,
    STORED,
    Constraints,
    State,
    Table,
    new_state,
)
from tdmopt.solver.search.kernels.cdcl.trail import assign, backjump
from tdmopt.solver.search.kernels.jit import bare_helper, kernel

_DECAY = 0.95  # the share of its activity that a variable keeps at each conflict
_LONGEST_SLICE = 5000  # conflicts; many more would make the activities overflow
_RESTART_PATIENCE = 5  # the fewest conflicts between two restarts
_RECENT_CONFLICTS = 32  # over which the recent glue is averaged
_RESTART_MARGIN = 1.1  # by which that must exceed the mean


@bare_helper
def _begin(problem: Constraints, state: State, facts: Table, lifetime: int) -> bool:
    """Set up a blank state. Return False if the facts contradict each other."""
    forget(state, lifetime)
    clause = 0
    while clause < state.counters[STORED]:
        watch_first_two(state, clause)
        clause += LITERALS + state.store[clause + SIZE]
    for variable in range(len(state.activity)):
        enqueue(state, variable)
    for fact in facts:
        if state.holds[~fact]:
            return False
        if not state.holds[fact]:
            assign(problem, state, fact, DECISION, 0, 0)
    return True


@bare_helper
def _add_learnt(problem: Constraints, state: State, size: int, glue: int) -> None:
    """Store the clause, and make its first literal true. A clause of one literal is a fact, which needs no cause."""
    store, clause = state.store, state.counters[STORED]
    if size > 1:
        store[clause + SIZE], store[clause + GLUE], store[clause + LAST_USED] = size, glue, state.counters[CONFLICTS]
        for k in range(size):
            store[clause + LITERALS + k] = state.learnt[k]
        state.counters[STORED] += LITERALS + size
        watch_first_two(state, clause)
    assign(problem, state, state.learnt[0], BY_CLAUSE, clause, 0)


def _types() -> tuple[object, ...]:
    flat, rows, wide = np.zeros(0, np.int32), np.zeros((1, 4), np.int32), np.zeros((1, 2), np.int64)
    problem = Constraints(flat, flat, flat, rows, flat, flat, flat, wide, wide[0], flat, flat, flat)
    return tuple(map(numba.typeof, (problem, new_state(1, 1), flat, 0, 0, True, True, np.zeros(1, bool))))


@kernel(_types())
def search(
    problem: Constraints,
    state: State,
    facts: Table,
    conflicts: int,
    lifetime: int,
    bump_bounds: bool,
    save_phases: bool,
    halt: Flags,
) -> int:
    """Search from the `facts` for so many conflicts, or until the store is full, and return a verdict.

    With `SATISFIED`, every Boolean has a value, and the integers' lower bounds complete the solution. With `OPEN`, the
    trail has the facts now known. It restarts as Glucose does, when recent clauses have more glue than usual.
    """
    if not _begin(problem, state, facts, lifetime):
        return REFUTED
    counters, bump, met, since_restart, recent_glue, mean_glue = state.counters, 1.0, 0, 0, 0.0, 0.0
    verdict, conflicts = OPEN, min(conflicts, _LONGEST_SLICE)
    while met < conflicts and not halt[0] and counters[STORED] + LITERALS + len(state.learnt) <= len(state.store):
        size = propagate(problem, state)
        if size == 0:
            if since_restart >= _RESTART_PATIENCE and recent_glue > _RESTART_MARGIN * mean_glue:
                since_restart = 0
                backjump(problem, state, 0, save_phases)
            variable = most_active(state)
            if variable < 0:
                verdict = SATISFIED
                break
            state.level_begins[counters[DEPTH]] = counters[EVENTS]
            counters[DEPTH] += 1
            assign(problem, state, variable if state.phase[variable] else ~variable, DECISION, 0, 0)
            continue
        last_level = 0
        for k in range(size):
            last_level = max(last_level, state.trail[state.event[state.reason[k]], LEVEL])
        if last_level == 0:
            return REFUTED
        backjump(problem, state, last_level, save_phases)
        counters[CONFLICTS] += 1
        met, since_restart, bump = met + 1, since_restart + 1, bump / _DECAY
        size = resolve(problem, state, size, bump, bump_bounds)
        size = one_bound_each(problem, state, minimise(problem, state, size))
        glue, level = levels(state, size)
        backjump(problem, state, level, save_phases)
        _add_learnt(problem, state, size, glue)
        recent_glue += (glue - recent_glue) / min(met, _RECENT_CONFLICTS)
        mean_glue += (glue - mean_glue) / met
    if verdict == OPEN:
        backjump(problem, state, 0, save_phases)
    for variable in range(len(state.activity)):
        state.activity[variable] /= bump
    return verdict
