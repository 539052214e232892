"""Knapsack rows that every set of sessions must meet to fit the frame, and the search for those that a set breaks.

A row belongs to a group of sessions that share some lanes: a link, a clique, or a node's transceivers. It counts
⌊t·m/q⌋ for a session of t slots. Sessions that fit one gap never count for more than the gap does, so the row's limit
is what all the lanes' gaps count for. With m = q that is the plain load, and with m = 1 the solver's grid bound. These
are dual-feasible functions, and a row is added when a chosen set violates it, as a cutting plane.
A row may instead count the most that bin-packing prices can add up to in t slots, for which the same is true.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tdmopt.model.rules import GUARD, PINS, TRANSCEIVERS, TUNING
from tdmopt.solver.bounds.bin_packing import price_bins
from tdmopt.solver.bounds.covering import SCALE, Cover
from tdmopt.solver.core import settings
from tdmopt.solver.core.arrays import Flags, Ints, flags, ints, rows
from tdmopt.solver.core.cliques import grown, heaviest_clique
from tdmopt.solver.core.cuts import Cut, busy_cuts
from tdmopt.solver.core.part import Alternatives, Part
from tdmopt.solver.core.routes import Routes
from tdmopt.solver.core.steps import ANY_PATH, FREE_ROUTES, valid_with

_PITCHES = 24  # the commonest sizes, tried as q
_MARKS = 6  # the largest m; finer grids hardly differ from the load
TOP_PRICE = 55_440  # of a whole lane or slot; it has many factors, so that simple fractions stay exact


class Group(NamedTuple):
    """Routes that need their `slots` in lanes whose free stretches, between any pins, are `counts` × `gaps` long."""

    routes: Ints
    slots: Ints
    gaps: Ints
    counts: Ints


class KnapsackRow(NamedTuple):
    """The `weights` of those of `routes` that are taken add up to at most `limit`."""

    routes: Ints
    weights: Ints
    limit: int


@valid_with(FREE_ROUTES, ANY_PATH, GUARD, TRANSCEIVERS, TUNING, PINS)
class KnapsackRows:
    """The rows in use. It starts with the loads, and grows as chosen sets break others."""

    def __init__(self, part: Part, frame: int) -> None:
        links, cuts = range(part.links), [] if part.any_path is None else busy_cuts(part, settings.BUSY_LINKS)
        part = self.part = _with_paths_unknown(part)
        self.frame = frame
        self._loose = ~part.pinned[part.owner]
        self.cliques: list[Ints] = []
        self.groups = [self._on_wavelengths(part.all_routes.routes.on_link(link)) for link in links]
        self.groups += map(self._at_cut, cuts)
        self.groups += map(self._at_node, range(len(part.transceivers.counts)) if part.transceivers else ())
        self.scales = [Fraction(1)]
        self.tables: list[Ints] = []
        self.others: list[KnapsackRow] = []  # found elsewhere, and belonging to no group
        sizes, counts = np.unique(np.concatenate([group.slots for group in self.groups]), return_counts=True)
        pitches = (
            sizes[np.argsort(-counts * np.log(sizes), kind="stable")[:_PITCHES]].tolist() if part.contiguous else []
        )
        self._untried = sorted({Fraction(m, q) for q in pitches for m in range(1, min(q, _MARKS + 1))})

    def __iter__(self) -> Iterator[KnapsackRow]:
        """Those that some set would break."""
        measures = [*map(_grid, self.scales), *(table.__getitem__ for table in self.tables)]
        every = (
            KnapsackRow(group.routes, measure(group.slots), int(measure(group.gaps) @ group.counts))
            for measure, group in itertools.product(measures, self.groups)
        )
        return (row for row in itertools.chain(every, self.others) if row.weights.sum() > row.limit)

    def extend(self, taken: Ints) -> bool:
        """Add the grids and the clique that rule out these routes by most. False if none does."""
        chosen, clique = np.isin(np.arange(len(self.part.all_routes)), taken), self._clique(taken)
        worst = [self._worst(group, chosen, self._untried) for group in self.groups]
        group = self._on_wavelengths(clique)
        broken = self._worst(group, chosen, [*self.scales, *self._untried])
        if broken and not any(np.array_equal(group.routes, known.routes) for known in self.groups):
            self.groups.append(group)
            self.cliques.append(clique)
            worst.append(broken)
        scales = set(filter(None, worst))
        self.scales += sorted(scales.difference(self.scales))
        self._untried = [scale for scale in self._untried if scale not in scales]
        return bool(scales)

    def price(self, slots: Ints, stop: Callable[[], bool]) -> None:
        """Add the prices of the bin-packing LP for sessions of these sizes, which the solver could not pack."""
        sizes, counts = np.unique(slots, return_counts=True)
        plenty = self.frame // sizes
        if self.frame * int(plenty.sum()) > settings.KNAPSACK_CELLS:
            return
        cover = Cover(counts, functools.partial(price_bins, sizes, plenty, self.frame), stop)
        cover.add((row,) * most for row, most in enumerate(plenty.tolist()))
        while not cover.step():
            if stop():
                return
        prices, table = (
            np.rint(cover.prices * (TOP_PRICE / SCALE)).astype(np.int64),
            np.zeros(self.frame + 1, np.int64),
        )
        for size, price in rows(np.repeat(sizes, plenty), np.repeat(prices // np.gcd.reduce(prices), plenty)):
            table[size:] = np.maximum(table[size:], table[:-size] + price)
        if not any(np.array_equal(table, known) for known in self.tables):
            self.tables.append(table)

    def _worst(self, group: Group, chosen: Flags, scales: list[Fraction]) -> Fraction | None:
        sizes, counts = np.unique(group.slots[chosen[group.routes]], return_counts=True)
        m, q = ints([scale.as_integer_ratio() for scale in scales]).reshape(-1, 2).T[:, :, None]  # a row for each
        needed, offered = (sizes * m // q) @ counts, (group.gaps * m // q) @ group.counts
        excess = needed / (offered + 1e-9)
        return scales[int(excess.argmax())] if (excess > 1).any() else None

    def _clique(self, taken: Ints) -> Ints:
        """The heaviest clique of these routes, with every other route that can join it, the largest first."""
        every = self.part.all_routes
        if not len(taken):
            return taken
        largest_first = np.argsort(-every.hops * every.slots, kind="stable").tolist()
        return grown(every.routes, taken[heaviest_clique(every.bare(taken))], largest_first)

    def _on_wavelengths(self, routes: Ints) -> Group:
        """Routes that conflict in pairs. The pins among them cut their wavelengths into gaps."""
        part = self.part
        gaps, lanes = [], set()
        if part.pins is not None:
            mine = np.isin(part.pins.session, routes)
            ends: dict[int, int] = {}
            for lane, start, length in sorted(rows(*(column[mine] for column in part.pins[1:4]))):
                gaps.append(start - ends.get(lane, 0))
                ends[lane] = start + length
            gaps += (self.frame - end for end in ends.values())
            lanes = set(ends)
        loose = routes[self._loose[routes]]
        counts = [*[1] * len(gaps), part.wavelengths - len(lanes)]
        return Group(loose, part.all_routes.slots[loose], ints([*gaps, self.frame]), ints(counts))

    def _at_cut(self, cut: Cut) -> Group:
        """The sessions that must cross a cut, by any route. A pin counts like any other."""
        part = self.part
        routes = np.flatnonzero(cut.crossings[part.owner] > 0)
        return Group(
            routes, part.all_routes.slots[routes], ints([self.frame]), ints([len(cut.links) * part.wavelengths])
        )

    def _at_node(self, node: int) -> Group:
        """A pin may leave its transceiver free, so here it counts like any other session."""
        part, nodes = self.part, self.part.transceivers
        assert nodes is not None
        routes = np.flatnonzero(np.isin(part.owner, nodes.sessions(node)))
        return Group(
            routes, part.all_routes.slots[routes] - nodes.guard, ints([self.frame - nodes.guard]), nodes.counts[[node]]
        )


def _with_paths_unknown(part: Part) -> Part:
    """A relaxation in which each session that may take any path has one route instead: a link of its own."""
    if part.any_path is None:
        return part
    unlisted, links = part.any_path.sessions, part.links + len(part.any_path.tiers)
    own = Routes.of_links(links, [[link] for link in range(part.links, links)])
    every, present = replace(part.all_routes.routes, links=links), np.arange(len(part))
    present[unlisted] = len(every) + np.arange(len(unlisted))
    kept = np.flatnonzero(~flags(len(part), unlisted)[part.owner])[len(part) - len(unlisted) :]
    alternatives = None
    if len(kept) and part.alternatives is not None:
        ways = [part.alternatives.ways[route - len(part)] for route in kept.tolist()]
        alternatives = Alternatives(part.owner[kept], every.take(kept), part.all_routes.slots[kept], ways)
    slots = np.where(present < len(every), part.slots, part.least_slots)
    routes = every.followed_by(own).take(present)
    return replace(part, routes=routes, slots=slots, alternatives=alternatives, any_path=None)


def _grid(scale: Fraction) -> Callable[[Ints], Ints]:
    return lambda slots: slots * scale.numerator // scale.denominator
