"""Which variable to branch on: the one most active in recent conflicts (VSIDS), from a binary heap."""

from __future__ import annotations

from tdmopt.solver.search.kernels.cdcl.tables import QUEUED, State
from tdmopt.solver.search.kernels.jit import inlined


@inlined
def sift_up(state: State, variable: int) -> None:
    """Restore the heap's order, after a variable in it has grown more active."""
    heap, place, activity = state.heap, state.place, state.activity
    at = place[variable]
    while at > 0 and activity[heap[(at - 1) >> 1]] < activity[variable]:
        heap[at] = heap[(at - 1) >> 1]
        place[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], place[variable] = variable, at


@inlined
def enqueue(state: State, variable: int) -> None:
    """Put a variable in the heap, unless it is there or has no activity. Only a bound can have none."""
    if state.place[variable] < 0 and state.activity[variable] > 0:
        state.place[variable] = state.counters[QUEUED]
        state.counters[QUEUED] += 1
        sift_up(state, variable)


@inlined
def most_active(state: State) -> int:
    """Take the most active variable with no value out of the heap. −1 if all have values."""
    heap, place, activity = state.heap, state.place, state.activity
    while state.counters[QUEUED]:
        state.counters[QUEUED] -= 1
        size = state.counters[QUEUED]
        first, last, at = heap[0], heap[size], 0
        while 2 * at + 1 < size:
            child = 2 * at + 1
            if child + 1 < size and activity[heap[child + 1]] > activity[heap[child]]:
                child += 1
            if activity[heap[child]] <= activity[last]:
                break
            heap[at] = heap[child]
            place[heap[at]] = at
            at = child
        heap[at], place[last] = last, at
        place[first] = -1
        if not (state.holds[first] or state.holds[~first]):
            return first
    return -1
