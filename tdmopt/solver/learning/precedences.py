"""The precedence model of contiguous scheduling, for clause learning. See `models/precedences.md`."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tdmopt.model.rules import GUARD, PINS, TRANSCEIVERS, TUNING
from tdmopt.solver.core import settings
from tdmopt.solver.core.arrays import ints, mask_of, rows
from tdmopt.solver.core.assembly import whole_sessions
from tdmopt.solver.core.packing import Packing, RouteChoice
from tdmopt.solver.core.part import Part, TransceiverLimits
from tdmopt.solver.core.steps import FREE_ROUTES, valid_with
from tdmopt.solver.learning.formula import FALSE, GOAL, TRUE, ZERO, Formula, Literal, Time
from tdmopt.solver.learning.solver import Solution

Choices = dict[int, list[Literal]]
"""For each session, a literal for each wavelength or transceiver."""


def worth_learning(part: Part, frame: int) -> bool:
    """Whether the model is small enough: it has variables for each pair of routes, and for each session and slot."""
    pairs = len(part.all_routes) ** 2 * (3 + min(part.wavelengths, len(part)))
    return part.contiguous and pairs <= settings.LEARNING_PAIRS and len(part) * frame <= settings.LEARNING_SLOTS


@valid_with(FREE_ROUTES, GUARD, TRANSCEIVERS, TUNING, PINS)
class PrecedenceModel:
    """Each session has a start, a route, a wavelength and its transceivers. Two that compete take one of two orders.

    The frame is the formula's goal, up to `high`. If some sessions may be left out, `admitted` has a literal for each,
    and the frame is `high` whatever the goal.

    Attributes:
        takes: For each listed route, whether it is taken.
        on: For each session, whether it is on each of the `lanes`.
        holds: For each node with a limit, whether each of its sessions holds each transceiver.
        end: For each session, the end of its slots, before the guard.
    """

    def __init__(self, formula: Formula, part: Part, high: int, admitted: Sequence[Literal] = ()) -> None:
        self.formula, self.part = formula, part
        self.frame = ZERO.plus(high) if admitted else GOAL
        self.admitted = admitted or [TRUE] * len(part)
        self.limits = part.transceivers or TransceiverLimits(ints([]), ints([]), np.full((len(part), 2), -1), 0, 0)
        self.guard, self.tuning = self.limits.guard, self.limits.tuning
        self.slots: list[int] = part.all_routes.slots.tolist()
        self.held: list[int] = (part.least_slots - self.guard).tolist()
        self.nodes = [{node for node in ends if node >= 0} for ends in self.limits.ends.tolist()]
        self._incidence = part.all_routes.routes.incidence()
        self.links = [mask_of(links) for links in self._incidence]
        self._choose_routes()
        self._choose_wavelengths()
        self.holds = [self._choose_transceivers(node) for node in range(len(self.limits.counts))]
        self._choose_starts(high)
        self._fit_links()
        self._fit_transceivers()
        self._together: dict[tuple[int, int, int], Literal] = {}
        self._before: dict[tuple[int, int], dict[int, Literal]] = defaultdict(dict)
        for i, j in itertools.combinations(range(len(part)), 2):
            self._keep_apart(i, j)
        self._count_predecessors(high)

    # The choices

    def _choose_routes(self) -> None:
        self.takes = [TRUE] * len(self.slots)
        for i in range(len(self.part)):
            routes = self.part.routes_of(i)
            for route, taken in zip(routes, self.formula.one_of(len(routes)), strict=True):
                self.takes[route] = taken

    def _choose_wavelengths(self) -> None:
        part = self.part
        pinned = {} if part.pins is None else dict(rows(part.pins.session, part.pins.wavelength))
        self.lanes = _worth_trying(part.wavelengths, pinned, len(part))
        self.on = self._choices(range(len(part)), self.lanes, pinned)

    def _choose_transceivers(self, node: int) -> Choices:
        sessions, named = self.limits.sessions(node).tolist(), self.named_transceivers(node)
        return self._choices(sessions, self.transceivers_at(node), named)

    def named_transceivers(self, node: int) -> dict[int, int]:
        """The transceiver of a node that each session's pin names."""
        pins = self.part.pins
        if pins is None or pins.transceivers is None:
            return {}
        piece, side = np.nonzero((self.limits.ends[pins.session] == node) & (pins.transceivers >= 0))
        return dict(rows(pins.session[piece], pins.transceivers[piece, side]))

    def transceivers_at(self, node: int) -> list[int]:
        """The numbers of a node's transceivers, in the order of their literals."""
        count, sessions = int(self.limits.counts[node]), len(self.limits.sessions(node))
        return _worth_trying(count, self.named_transceivers(node), sessions)

    def _choices(self, sessions: Sequence[int], options: list[int], fixed: Mapping[int, int]) -> Choices:
        return {
            i: [TRUE if option == fixed[i] else FALSE for option in options]
            if i in fixed
            else self.formula.one_of(len(options), self.admitted[i])
            for i in sessions
        }

    def _choose_starts(self, high: int) -> None:
        """A session whose routes differ in their slots has a variable for its end too."""
        formula, part = self.formula, self.part
        self.start = [formula.integer(max(0, high - self.guard - held)) for held in self.held]
        self.end: list[Time] = []
        for i, start in enumerate(self.start):
            end, routes = start.plus(self.held[i]), part.routes_of(i)
            if len({self.slots[route] for route in routes}) > 1:
                end = formula.integer(high)
                for route in routes:
                    is_used = formula.all_of(self.takes[route], self.admitted[i])
                    formula.no_later(start.plus(self.slots[route] - self.guard), end, is_used)
            formula.no_later(end.plus(self.guard), self.frame, self.admitted[i])
            self.end.append(end)
        for i, start in rows(part.pins.session, part.pins.start) if part.pins else ():
            formula.no_later(ZERO.plus(start), self.start[i])
            formula.no_later(self.start[i], ZERO.plus(start))

    # The loads. The orders imply these rows, but clauses alone are poor at counting.

    def _fit_in_frame(self, terms: Sequence[tuple[int, Literal]], spare: int = 0) -> None:
        self.formula.at_most(terms, self.frame.offset + spare, self.frame.goals)

    def _fit_links(self) -> None:
        """On each wavelength, the sessions of a link add up to no more than the frame."""
        owner = self.part.owner.tolist()
        for uses in self._incidence.T:
            routes = np.flatnonzero(uses).tolist()
            for lane in range(len(self.lanes)):
                there = (self.formula.all_of(self.takes[route], self.on[owner[route]][lane]) for route in routes)
                self._fit_in_frame([(self.slots[route], literal) for route, literal in zip(routes, there, strict=True)])

    def _fit_transceivers(self) -> None:
        """So do those of a transceiver, with a last guard. On m > 1 wavelengths, it also tunes m times."""
        formula = self.formula
        for holds in self.holds:
            for users in zip(*holds.values(), strict=True):
                load = [(self.held[i], held) for i, held in zip(holds, users, strict=True)]
                self._fit_in_frame(load, -self.guard)
                if not self.tuning or len(self.lanes) == 1:
                    continue
                used, several = [formula.boolean() for _ in self.lanes], formula.boolean()
                for i, held in zip(holds, users, strict=True):
                    for on, is_used in zip(self.on[i], used, strict=True):
                        formula.any_holds(~held, ~on, is_used)
                for one, other in itertools.combinations(used, 2):
                    formula.any_holds(~one, ~other, several)
                tunings = [(self.tuning, is_used) for is_used in used]
                self._fit_in_frame([*load, *tunings, (self.tuning, several)], self.tuning)
                if self.guard > self.tuning:  # all but one of the tunings lie before the last guard
                    self._fit_in_frame([*load, *tunings], self.tuning - self.guard)

    # The orders

    def _keep_apart(self, i: int, j: int) -> None:
        """For each gap that two sessions may need, a literal for each order. One holds just when they need it."""
        formula, gaps = self.formula, self._gaps(i, j)
        narrower = TRUE, TRUE
        for gap in sorted(gaps):
            needs = [need for wider in gaps if wider >= gap for need in gaps[wider]]
            i_first = formula.boolean()
            j_first = ~i_first if TRUE in needs else formula.boolean()
            formula.no_later(self.end[i].plus(gap), self.start[j], i_first)
            formula.no_later(self.end[j].plus(gap), self.start[i], j_first)
            formula.any_holds(~i_first, ~j_first)
            for need in gaps[gap]:
                formula.any_holds(~need, i_first, j_first)
            for first, with_narrower_gap in zip((i_first, j_first), narrower, strict=True):
                formula.any_holds(~first, *needs)
                formula.any_holds(~first, with_narrower_gap)
            narrower = self._before[i, j][gap], self._before[j, i][gap] = i_first, j_first

    def _gaps(self, i: int, j: int) -> dict[int, list[Literal]]:
        """The idle slots that two sessions may need between them, each with the literals that call for so many."""
        formula, present = self.formula, (self.admitted[i], self.admitted[j])
        on_one_link = self._share_a_link(i, j)
        nodes = sorted(self.nodes[i] & self.nodes[j])
        for node in nodes:
            same_unit = formula.same_choice(self.holds[node][i], self.holds[node][j], present)
            self._together[node, i, j] = self._together[node, j, i] = same_unit
        together = formula.any_of(*(self._together[node, i, j] for node in nodes))
        needs = [(0, together)]
        if on_one_link != FALSE or (together != FALSE and self.tuning):
            on_one_lane = formula.same_choice(self.on[i], self.on[j], present)
            needs.append((self.guard, formula.all_of(on_one_link, on_one_lane)))
            if self.tuning:
                tunes = formula.all_of(together, ~on_one_lane) if len(self.lanes) > 1 else FALSE
                needs.append((self.tuning, tunes))
                self._tune_across_frames(i, j, tunes)
        gaps = defaultdict(list)
        for gap, need in needs:
            if need != FALSE:
                gaps[gap].append(need)
        return gaps

    def _share_a_link(self, i: int, j: int) -> Literal:
        formula, pairs = self.formula, list(itertools.product(self.part.routes_of(i), self.part.routes_of(j)))
        meet = [bool(self.links[one] & self.links[other]) for one, other in pairs]
        if all(meet) or not any(meet):
            return TRUE if any(meet) else FALSE
        share = formula.boolean()
        for (one, other), they_meet in zip(pairs, meet, strict=True):
            formula.any_holds(~self.takes[one], ~self.takes[other], share if they_meet else ~share)
        return share

    def _tune_across_frames(self, i: int, j: int, tunes: Literal) -> None:
        """Each ends well before the other begins in the next frame. A last guard may be time enough."""
        for one, other in ((i, j), (j, i)) if self.tuning > self.guard else ():
            again = self.start[other].plus(self.frame.offset, self.frame.goals)
            self.formula.no_later(self.end[one].plus(self.tuning), again, tunes)

    def _count_predecessors(self, high: int) -> None:
        """Energy precedence: all that a transceiver serves before a session must fit before it, and the rest after."""
        formula = self.formula
        for node, holds in enumerate(self.holds):
            for j in holds:
                if self.held[j] + self.guard > high:  # it can only be left out
                    continue
                shared = {i: self._together[node, i, j] for i in holds if i != j}
                shared = {i: together for i, together in shared.items() if together != FALSE}
                before = [(self.held[i], formula.all_of(self._before[i, j][0], shared[i])) for i in shared]
                after = [(self.held[i], formula.all_of(self._before[j, i][0], shared[i])) for i in shared]
                formula.fit_between(before, ZERO, self.start[j])
                formula.fit_between(after, self.end[j].plus(self.guard), self.frame)

    # Packings

    def literals(self, packing: Packing) -> Iterator[Literal]:
        """What a packing says of its sessions' choices. Wavelengths and transceivers are renamed where need be."""
        sessions, listed = packing.session.tolist(), (packing.choice or self.part.present_choice).listed.tolist()
        for i, start in zip(sessions, packing.start.tolist(), strict=True):
            yield self.takes[listed[i]]
            yield from self.formula.between(self.start[i], start, start)
        yield from _chosen(self.on, self.lanes, dict(rows(packing.session, packing.wavelength)))
        for node, holds in enumerate(self.holds):
            assert packing.transceivers is not None
            piece, side = np.nonzero(self.limits.ends[packing.session] == node)
            held = dict(rows(packing.session[piece], packing.transceivers[piece, side]))
            yield from _chosen(holds, self.transceivers_at(node), held)

    def packing(self, solution: Solution) -> Packing:
        """The packing that a solution describes. It means nothing for a session that is left out."""

        def chosen(options: Sequence[int], literals: Sequence[Literal]) -> int:
            return next((option for option, on in zip(options, literals, strict=True) if solution.holds(on)), -1)

        part, sessions = self.part, range(len(self.part))
        listed = [next(route for route in part.routes_of(i) if solution.holds(self.takes[route])) for i in sessions]
        held = np.full_like(self.limits.ends, -1)
        for node, holds in enumerate(self.holds):
            units = self.transceivers_at(node)
            for i, literals in holds.items():
                held[i, self.limits.ends[i] == node] = chosen(units, literals)
        wavelength, start = [chosen(self.lanes, self.on[i]) for i in sessions], list(map(solution.time, self.start))
        return whole_sessions(part, wavelength, start, RouteChoice(ints(listed)), held if part.transceivers else None)


def _worth_trying(count: int, fixed: Mapping[int, int], sessions: int) -> list[int]:
    """Of so many wavelengths or transceivers: those that pins fix, and then one for each other session at most."""
    named = sorted(set(fixed.values()))
    others = (option for option in range(count) if option not in named)
    return [*named, *itertools.islice(others, sessions - len(fixed))]


def _chosen(choices: Choices, options: list[int], taken: Mapping[int, int]) -> Iterator[Literal]:
    """The literals of the options `taken`. One that the model lacks gives way to one that no session takes."""
    used = set(taken.values())
    unused = (k for k, option in enumerate(options) if option not in used)
    position = {option: options.index(option) if option in options else next(unused) for option in sorted(used)}
    return (choices[i][position[option]] for i, option in taken.items())
