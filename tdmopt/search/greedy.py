"""Quick constructions in plain Python. They settle easy instances before anything is loaded or compiled."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tdmopt.cut_ring import CutRing, Layer
from tdmopt.heuristics.list_scheduling import list_places
from tdmopt.heuristics.watch import Stopped, Watch
from tdmopt.instance import Arc
from tdmopt.part import Packing, Part

_FIRST_FIT_STEPS = 40_000
_MOST_ROUNDS = 12


def end_to_end(part: Part) -> Packing:
    """Let no two sessions share a slot on a wavelength. A poor schedule, but there at once at any size."""
    if not part.contiguous:
        return Packing.from_colours(part, np.arange(len(part)), np.cumsum(part.slots) - part.slots, part.slots)
    rank = np.argsort(-part.slots, kind="stable")
    grid = np.r_[part.slots[rank], np.zeros(-len(part) % part.wavelengths, np.int64)].reshape(-1, part.wavelengths)
    place = np.argsort(rank)
    return Packing.whole(part, place % part.wavelengths, (grid.cumsum(axis=0) - grid).ravel()[place])


def longest_first(part: Part, stop: Callable[[], bool]) -> Packing | None:
    """List scheduling with the longest paths first, which leaves the short ones to fill gaps. None if stopped."""
    order = np.lexsort((-part.slots, -part.hops))
    arcs = list(map(Arc, part.first[order].tolist(), part.hops[order].tolist()))
    try:
        places = list_places(arcs, part.slots[order].tolist(), part.links, part.wavelengths, Watch(stop))
    except Stopped:
        return None
    start, wavelength = np.array(places)[np.argsort(order)].T
    return Packing.whole(part, wavelength, start)


def first_fit(part: Part, order: Sequence[int], rivals: Sequence[Sequence[int]]) -> Packing:
    """Give each session in turn the earliest gap on any wavelength. `rivals[i]` share a link with session i."""
    slots = part.slots.tolist()
    lanes = min(part.wavelengths, len(part))
    placed: list[tuple[int, int, int] | None] = [None] * len(part)
    for i in order:
        earliest = [0] * lanes
        for start, end, lane in sorted(filter(None, map(placed.__getitem__, rivals[i]))):
            if start - slots[i] < earliest[lane] < end:
                earliest[lane] = end
        start = min(earliest)
        placed[i] = (start, start + slots[i], earliest.index(start))
    starts, _, wavelengths = zip(*filter(None, placed), strict=True)
    return Packing.whole(part, wavelengths, starts)


def first_fit_rounds(part: Part, goal: Callable[[], int]) -> Iterator[Packing]:
    """First fit, largest area first; then again and again with the sessions that overran `goal` moved forward."""
    rounds = min(_MOST_ROUNDS, 4 * _FIRST_FIT_STEPS // len(part) ** 2)
    rivals = [np.flatnonzero(part.meets(i)).tolist() for i in range(len(part))] if rounds else []
    priority = part.slots * np.sqrt(part.hops)
    for _ in range(rounds):
        packing = first_fit(part, np.argsort(-priority, kind="stable").tolist(), rivals)
        yield packing
        priority[packing.start + packing.length > goal()] *= 2


def colour_sweep(ring: CutRing, stop: Callable[[], bool]) -> list[Layer] | None:
    """Colour the arcs from left to right, each from the free colours that a crossing arc needs back soonest.

    A new colour is opened only when no free one fits, so the result is optimal on a bus. Colours
    travel in runs, so the cost does not depend on the slots. Returns None if stopped.
    """
    tails, heads, demands = ring.tail.tolist(), ring.head.tolist(), ring.demand.tolist()
    # A run is [needed back at, colours, chain], where a chain is (arc, earlier chain) or None.
    freed: list[list[list]] = [[] for _ in range(ring.size + 1)]
    for arc in np.flatnonzero(ring.crossing).tolist():
        freed[tails[arc]].append([heads[arc], demands[arc], (arc, None)])
    free: list[list] = []
    node = 0
    edges = np.flatnonzero(~ring.crossing)
    for arc in edges[np.lexsort((-ring.head[edges], ring.tail[edges]))].tolist():
        if stop():
            return None
        while node <= tails[arc]:
            for run in freed[node]:
                bisect.insort(free, run, key=_needed_back)
            node += 1
        need, at = demands[arc], bisect.bisect_left(free, heads[arc], key=_needed_back)
        while need:
            run = free[at] if at < len(free) else [ring.size, need, None]
            taken = min(need, run[1])
            freed[heads[arc]].append([run[0], taken, (arc, run[2])])
            need, run[1] = need - taken, run[1] - taken
            if not run[1]:
                del free[at : at + 1]
    return [(_unchained(chain), count) for runs in (free, *freed[node:]) for _, count, chain in runs]


def _needed_back(run: list) -> int:
    return run[0]


def _unchained(chain: tuple | None) -> list[int]:
    arcs = []
    while chain:
        arc, chain = chain
        arcs.append(arc)
    return arcs
