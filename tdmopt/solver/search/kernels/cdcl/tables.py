"""The arrays that the kernel works on.

A literal is a variable's number, and `~literal` is its negation. An array with an entry for each literal is twice as
long as there are variables, so negations index it from the end.

An integer x has a variable for each statement x ≥ t, in order of t (the order encoding). Those are one *chain*, and
their negations are another. Along either chain, each literal implies those with lower numbers. So a bound is a literal,
and to move a bound by d is to add d to it. Chain 2k has the lower bounds of integer k, and chain 2k + 1 the upper ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int32]

NO_CHAIN = -1

# Columns of `Constraints.arcs` and `Constraints.terms`
CONDITION, FROM_CHAIN, TO_CHAIN, SHIFT = range(4)
TERM, WEIGHT = range(2)

# Columns of the trail. An event makes LITERAL true, and with it those of its chain above PREVIOUS.
LITERAL, PREVIOUS, LEVEL, CAUSE, FIRST_DETAIL, SECOND_DETAIL = range(6)

# Causes, with their details: none; the clause; the arc; two bounds that rule out an arc; the row and the term; the row
DECISION, BY_CLAUSE, BY_ARC, BY_BOUNDS, BY_ROW, BY_SUM = range(6)

# A clause in the store. GLUE counts the decision levels in it when it was learnt, and is 0 for a given one.
SIZE, GLUE, LAST_USED, LITERALS = range(4)

# Columns of `State.lists` and `State.watches`
FIRST, COUNT, CAPACITY = range(3)
CLAUSE, BLOCKER = range(2)

# Entries of `State.counters`
COUNTERS = 9
EVENTS, PROPAGATED, PUSHED, DEPTH, STORED, WATCHES, QUEUED, CONFLICTS, WORK = range(COUNTERS)

# Verdicts
OPEN, SATISFIED, REFUTED = range(3)


class Constraints(NamedTuple):
    """Everything but the clauses. Each list of lists is a pair: where the lists begin, and their entries.

    Attributes:
        chain: For each literal.
        weakest: Each chain's first literal, which always holds.
        arcs: Each says that if its condition holds, a literal of one chain implies a shifted one of another. They are
            in order of the chain that they leave.
        conditioned: For each literal, the arcs that it is the condition of.
        terms: For each row, its literals by falling weight. Those that hold weigh no more than the row's `limit`.
        pushes: A row with a chain here is a *sum* instead. It implies the bound `limit`, shifted by that weight.
        rows: For each literal, the rows that it is in.
    """

    chain: Table
    weakest: Table
    arcs_begin: Table
    arcs: Table
    conditioned_begin: Table
    conditioned: Table
    terms_begin: Table
    terms: NDArray[np.int64]
    limit: NDArray[np.int64]
    pushes: Table
    rows_begin: Table
    rows: Table


class State(NamedTuple):
    """What the search changes.

    Attributes:
        holds: For each literal, whether it is true.
        event: For each true literal, the row of the `trail` that made it so.
        strongest: Each chain's last true literal.
        level_begins: The row of the trail that has each decision.
        store: The clauses, end to end.
        lists: For each literal, the rows of `watches` with the clauses to look at when it turns false.
        activity: For each variable, how much it took part in recent conflicts.
        heap: The variables to branch on, the most active first. `place` says where each is, or is −1.
        phase: For each variable, the value to try first.
        reason: True literals that together cause a conflict or an event.
        learnt: The clause being learnt.
        needed: For each event that caused the conflict, the weakest of its literals that is enough.
        mark: For each event, what the analysis knows of it. `marked` lists those to clear.
        seen_level: For each level, when the analysis last met it.
        chain_best: For each chain, its strongest bound in the clause being learnt.
    """

    counters: NDArray[np.int64]
    holds: NDArray[np.bool_]
    event: Table
    strongest: Table
    trail: Table
    level_begins: Table
    store: Table
    lists: Table
    watches: Table
    activity: NDArray[np.float64]
    heap: Table
    place: Table
    phase: NDArray[np.bool_]
    reason: Table
    learnt: Table
    needed: Table
    mark: Table
    marked: Table
    seen_level: NDArray[np.int64]
    chain_best: Table


def new_state(variables: int, chains: int) -> State:
    """Room for a search, but none yet for clauses."""

    def table(*shape: int) -> Table:
        return np.zeros(shape, np.int32)

    return State(
        counters=np.zeros(COUNTERS, np.int64),
        holds=np.zeros(2 * variables, np.bool_),
        event=table(2 * variables),
        strongest=table(chains),
        trail=table(variables, SECOND_DETAIL + 1),
        level_begins=table(variables),
        store=table(0),
        lists=table(2 * variables, CAPACITY + 1),
        watches=table(0, BLOCKER + 1),
        activity=np.zeros(variables),
        heap=table(variables),
        place=table(variables),
        phase=np.zeros(variables, np.bool_),
        reason=table(2 * variables + 3),
        learnt=table(variables),
        needed=table(variables),
        mark=table(variables),
        marked=table(variables),
        seen_level=np.zeros(variables + 1, np.int64),
        chain_best=table(chains),
    )


def with_room(state: State, entries: int) -> State:
    """The state with its clauses in a store of this size, and as many watches as those could ever need.

    A literal's list never holds more than the clauses with that literal, and moves to twice the room when it is full.
    """
    store, stored = np.empty(entries, np.int32), state.counters[STORED]
    store[:stored] = state.store[:stored]
    watches = np.empty((4 * entries + 8 * len(state.lists), BLOCKER + 1), np.int32)
    return state._replace(store=store, watches=watches)
