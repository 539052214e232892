"""The variables of the precedence model that describe a schedule, and how they are read and written."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tdmopt.solver.core.arrays import ints, mask_of, rows
from tdmopt.solver.core.assembly import whole_sessions
from tdmopt.solver.core.packing import Packing, RouteChoice
from tdmopt.solver.core.part import Part, TransceiverLimits
from tdmopt.solver.learning.formula import FALSE, GOAL, TRUE, ZERO, Formula, Literal, Time
from tdmopt.solver.learning.solver import Solution

Choices = dict[int, list[Literal]]
"""For each session, a literal for each wavelength or transceiver."""


class SessionChoices:
    """Each session has a start, a route, a wavelength and its transceivers. Nothing yet keeps two sessions apart.

    The frame is the formula's goal, up to `high`. If some sessions may be left out, `admitted` has a literal for each,
    and the frame is `high` whatever the goal.

    Attributes:
        takes: For each listed route, whether it is taken.
        on: For each session, whether it is on each of the `lanes`.
        holds: For each node with a limit, whether each of its sessions holds each transceiver.
        held: For each session, the fewest slots for which it holds its transceivers.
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
        sessions, named = self.limits.sessions(node).tolist(), self.part.named_transceivers(node)
        return self._choices(sessions, self.transceivers_at(node), named)

    def transceivers_at(self, node: int) -> list[int]:
        """The numbers of a node's transceivers, in the order of their literals."""
        count, sessions = int(self.limits.counts[node]), len(self.limits.sessions(node))
        return _worth_trying(count, self.part.named_transceivers(node), sessions)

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
