"""What the solver works on: a simplified, independent part of an instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tdmopt.model.instance import Instance
from tdmopt.model.rules.rule import Condition
from tdmopt.model.session import Session, Way
from tdmopt.solver.core.arrays import Flags, Ints, flags, ints, offsets_of, rows, sums_by
from tdmopt.solver.core.packing import Packing, RouteChoice
from tdmopt.solver.core.routes import Routes
from tdmopt.solver.core.steps import ANY_PATH, FREE_ROUTES

FULL_PRICE = 720_720
"""Prices for sessions are valid if no sessions that can share a slot on a wavelength add up to more than this."""

ROUTING_CONDITIONS = frozenset((FREE_ROUTES, ANY_PATH))


class TransceiverLimits(NamedTuple):
    """The nodes whose transceivers are limited: each one's `place` in the instance, and their `counts`.

    `ends[i]` holds session i's source and target among them, or −1 for no limit. A session holds a transceiver for
    its slots less the `guard`, and that needs `tuning` slots to change wavelength.
    """

    place: Ints
    counts: Ints
    ends: Ints
    guard: int
    tuning: int

    def loads(self, slots: Ints) -> Ints:
        """For each node, how long its transceivers are held in all by sessions of these slots."""
        session, side = np.nonzero(self.ends >= 0)
        return sums_by(self.ends[session, side], slots[session] - self.guard, len(self.counts))

    def sessions(self, node: int) -> Ints:
        """The sessions that end at a node."""
        return np.flatnonzero((self.ends == node).any(axis=1))


class Alternatives(NamedTuple):
    """The other routes that sessions may take. Route k is for session `owner[k]`, whose own name for it is `ways[k]`.

    They are in order of their owners.
    """

    owner: Ints
    routes: Routes
    slots: Ints
    ways: Sequence[Way]


class Tier(NamedTuple):
    """A session needs `slots` on any path whose length is at most `reach`."""

    slots: int
    reach: int


UNLIMITED_REACH = 2**61


class AnyPath(NamedTuple):
    """The sessions that may take paths beyond those listed. Their `tiers` rise in slots and in reach.

    `ends` has the positions of every session's source and target. The part's links are those of the instance's mesh.
    """

    tiers: Mapping[int, tuple[Tier, ...]]
    ends: Ints

    @property
    def sessions(self) -> Ints:
        """Their positions in the part."""
        return np.fromiter(self.tiers, np.int64)


@dataclass(frozen=True, eq=False)
class Part:
    """Sessions to be scheduled. Session i now takes route i of `routes`, where it needs `slots[i]` with its guard.

    Attributes:
        instance: What it is a part of. A step may read a rule's data from there.
        members: Session i is the instance's session `members[i]`.
        origin: Link e is the instance's link `origin[e]`. Those that decide nothing may have been dropped.
        unit: One slot here stands for so many of the instance.
        rules: The conditions that apply. The fields after it hold their data.
        ample: Whether wavelengths are so many that they are given out only when a schedule is written.
    """

    instance: Instance
    members: Ints
    routes: Routes
    slots: Ints
    wavelengths: int
    contiguous: bool
    origin: Ints
    unit: int = 1
    rules: frozenset[Condition] = frozenset()
    alternatives: Alternatives | None = None
    any_path: AnyPath | None = None
    transceivers: TransceiverLimits | None = None
    pins: Packing | None = None
    ample: bool = False

    def __len__(self) -> int:
        return len(self.slots)

    def session(self, position: int) -> Session:
        """One of its sessions, as the instance has it."""
        return self.instance.sessions[self.members[position]]

    @property
    def links(self) -> int:
        """The number of links."""
        return self.routes.links

    @property
    def hops(self) -> Ints:
        """The number of links on each session's route."""
        return self.routes.hops

    @cached_property
    def loads(self) -> Ints:
        """The slots that cross each link."""
        return self.routes.loads(self.slots)

    @cached_property
    def pinned(self) -> Flags:
        """For each session, whether it is pinned."""
        return flags(len(self), [] if self.pins is None else self.pins.session)

    def named_transceivers(self, node: int) -> dict[int, int]:
        """For each session whose pin names a transceiver at this node, which one."""
        pins, limits = self.pins, self.transceivers
        if pins is None or pins.transceivers is None or limits is None:
            return {}
        piece, side = np.nonzero((limits.ends[pins.session] == node) & (pins.transceivers >= 0))
        return dict(rows(pins.session[piece], pins.transceivers[piece, side]))

    @property
    def has_rules(self) -> bool:
        """Whether any of the instance's rules applies, beside a choice of routes."""
        return bool(self.rules - ROUTING_CONDITIONS)

    @cached_property
    def is_colouring(self) -> bool:
        """Whether this is a colouring problem: non-contiguous, or one slot for each session and no rule."""
        if not self.contiguous:
            return True
        tiers = self.any_path.tiers.values() if self.any_path else ()
        is_single_slot = (self.all_routes.slots == 1).all() and all(own[-1].slots == 1 for own in tiers)
        return bool(is_single_slot) and not self.has_rules

    # The ring's order

    @property
    def on_ring(self) -> bool:
        """Whether each route is an arc of a ring. A free session then has just one more: the other way round."""
        return self.routes.are_arcs

    @property
    def first(self) -> Ints:
        """Each session's first link, clockwise. Only a step that declares `needs_ring` may ask."""
        if not self.on_ring:
            raise RuntimeError("this step needs the ring's order, and should declare that")
        return self.routes.first

    @cached_property
    def is_bus(self) -> bool:
        """Whether this is a ring on which no session passes through node 0."""
        return self.on_ring and bool((self.first + self.hops <= self.links).all())

    # The choice of routes

    @cached_property
    def free(self) -> Ints:
        """The sessions that may take another route."""
        listed = ints([]) if self.alternatives is None else self.alternatives.owner
        return np.unique(listed if self.any_path is None else np.concatenate((listed, self.any_path.sessions)))

    @cached_property
    def all_routes(self) -> Part:
        """A part with a session for each listed route: first the present ones, and then the alternatives."""
        routes, slots = self.routes, self.slots
        if self.alternatives is not None:
            routes = routes.followed_by(self.alternatives.routes)
            slots = np.concatenate((slots, self.alternatives.slots))
        members = self.members if self.alternatives is None else self.members[self.owner]
        return Part(self.instance, members, routes, slots, self.wavelengths, self.contiguous, self.origin, self.unit)

    @cached_property
    def owner(self) -> Ints:
        """The session that each of `all_routes` is for."""
        present = np.arange(len(self))
        return present if self.alternatives is None else np.concatenate((present, self.alternatives.owner))

    @cached_property
    def _alternative_offsets(self) -> list[int]:
        counts = np.bincount(self.owner[len(self) :], minlength=len(self))
        return (len(self) + offsets_of(counts)).tolist()

    def routes_of(self, session: int) -> list[int]:
        """A session's positions in `all_routes`, its present route first."""
        if self.alternatives is None:
            return [session]
        return [session, *range(self._alternative_offsets[session], self._alternative_offsets[session + 1])]

    def least(self, amounts: Ints) -> Ints:
        """For each session, the least of these amounts, of which each listed route has one."""
        least = amounts[: len(self)].copy()
        np.minimum.at(least, self.owner[len(self) :], amounts[len(self) :])
        return least

    @cached_property
    def least_slots(self) -> Ints:
        """The fewest slots that each session needs on any route."""
        if not len(self.free):
            return self.slots
        least = self.least(self.all_routes.slots)
        if self.any_path is not None:
            least[self.any_path.sessions] = [tiers[0].slots for tiers in self.any_path.tiers.values()]
        return least

    @property
    def present_choice(self) -> RouteChoice:
        """Every session on its present route."""
        return RouteChoice(np.arange(len(self)))

    def slots_under(self, choice: RouteChoice | None) -> Ints:
        """Each session's slots on the routes chosen."""
        if choice is None:
            return self.slots
        slots = self.all_routes.slots[choice.listed]
        slots[list(choice.own)] = [path.slots for path in choice.own.values()]
        return slots

    def routed(self, choice: RouteChoice | None) -> Part:
        """The part with its sessions on the routes chosen, and none free."""
        routes = self.routes
        if choice is not None:
            table, taken = self.all_routes.routes, choice.listed.copy()
            if choice.own:
                taken[list(choice.own)] = len(table) + np.arange(len(choice.own))
                table = table.followed_by(Routes.of_links(self.links, [path.links for path in choice.own.values()]))
            routes = table.take(taken)
        slots, rules = self.slots_under(choice), self.rules - ROUTING_CONDITIONS
        return replace(self, routes=routes, slots=slots, rules=rules, alternatives=None, any_path=None)

    def listed_only(self) -> Part:
        """The part with no routes but those that it lists."""
        rules = self.rules - ({ANY_PATH} if self.alternatives else ROUTING_CONDITIONS)
        return replace(self, rules=rules, any_path=None)

    def bare(self, sessions: Ints) -> Part:
        """These sessions on their present routes, with no rules."""
        routes, slots, members = self.routes.take(sessions), self.slots[sessions], self.members[sessions]
        return Part(self.instance, members, routes, slots, self.wavelengths, self.contiguous, self.origin, self.unit)
