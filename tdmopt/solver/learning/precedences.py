"""The precedence model of contiguous scheduling, for clause learning. See `models/precedences.md`."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tdmopt.model.rules import GUARD, PINS, TRANSCEIVERS, TUNING
from tdmopt.solver.core import settings
from tdmopt.solver.core.part import Part
from tdmopt.solver.core.steps import FREE_ROUTES, valid_with
from tdmopt.solver.learning.choices import SessionChoices
from tdmopt.solver.learning.formula import FALSE, TRUE, ZERO, Formula, Literal


def worth_learning(part: Part, frame: int) -> bool:
    """Whether the model is small enough: it has clauses for each pair of routes, and variables for each slot."""
    routes, lanes = part.all_routes, min(part.wavelengths, len(part))
    units = 0 if part.transceivers is None else min(int(part.transceivers.counts.max()), len(part))
    size = len(routes) ** 2 * (3 + max(lanes, units)) + (int(routes.hops.sum()) + part.links) * lanes
    return part.contiguous and size <= settings.LEARNING_SIZE and len(part) * frame <= settings.LEARNING_SLOTS


@valid_with(FREE_ROUTES, GUARD, TRANSCEIVERS, TUNING, PINS)
class PrecedenceModel(SessionChoices):
    """Two sessions that compete for a link or a transceiver take one of two orders. A new rule adds its own step."""

    def __init__(self, formula: Formula, part: Part, high: int, admitted: Sequence[Literal] = ()) -> None:
        super().__init__(formula, part, high, admitted)
        self._fit_links()
        self._fit_transceivers()
        self._together: dict[tuple[int, int, int], Literal] = {}
        self._before: dict[tuple[int, int], dict[int, Literal]] = defaultdict(dict)
        for i, j in itertools.combinations(range(len(part)), 2):
            self._keep_apart(i, j)
        self._count_predecessors(high)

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
