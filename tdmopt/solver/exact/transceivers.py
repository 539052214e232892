"""Transceivers and their tuning time in the interval model. See `models/rules.md`."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from tdmopt.model.rules import GUARD, PINS, TRANSCEIVERS, TUNING
from tdmopt.solver.core.arrays import Ints
from tdmopt.solver.core.packing import Packing
from tdmopt.solver.core.part import TransceiverLimits
from tdmopt.solver.core.steps import ANY_PATH, FREE_ROUTES, applies, valid_with
from tdmopt.solver.core.transceivers import lowest_free
from tdmopt.solver.exact.assignment import AssignmentModel
from tdmopt.solver.exact.model import Reader, Variable

if TYPE_CHECKING:
    from tdmopt.solver.core.cpsat import CpSatBackend


class TransceiverModel:
    """`holds[node][i][u]` says whether session i holds transceiver u there, at the nodes where it matters which.

    If the sessions have no starts, only the rows on loads are added.
    """

    def __init__(self, backend: CpSatBackend, sessions: AssignmentModel, nodes: TransceiverLimits) -> None:
        self.backend, self.model, self.sessions, self.nodes = backend, backend.model, sessions, nodes
        self.length = [slots - nodes.guard for slots in sessions.slots]  # a number, unless it depends on the route
        self.least = [slots - nodes.guard for slots in sessions.least]
        self.holds: dict[int, dict[int, dict[int, Variable]]] = {}
        self._on = functools.cache(self._on_wavelength)
        self._alike = applies(self._first_units, sessions.part)
        for node, count in enumerate(nodes.counts.tolist()):
            members = sorted(nodes.sessions(node).tolist(), key=lambda i: -self.least[i])
            named = sessions.part.named_transceivers(node)
            if count > 1 and self._alike and not named and not nodes.tuning and sessions.start:
                self._limit_number(members, count)
                continue
            self._choose_transceivers(node, members, count, named)
            if nodes.tuning and len(members) > 1:
                self._count_retunings(self.holds[node], count)
                for i, j in itertools.combinations(members if sessions.start else (), 2):
                    self._leave_time_to_tune(i, j, self.holds[node])

    def _limit_number(self, members: list[int], count: int) -> None:
        """With no tuning and no names, it is enough that at most `count` sessions run at once."""
        admitted = self.sessions.admitted
        intervals = [self.backend.interval(self.sessions.start[i], self.length[i], admitted[i]) for i in members]
        self.model.add_cumulative(intervals, [1] * len(members), count)

    def _choose_transceivers(self, node: int, members: list[int], count: int, named: dict[int, int]) -> None:
        """Each session holds one, and each serves one session at a time."""
        taken = sorted(set(named.values()))
        units = [*taken, *(unit for unit in range(count) if unit not in taken)]
        holds = self.holds[node] = {i: {unit: 1} for i, unit in named.items()}
        for rank, i in enumerate(i for i in members if i not in named):
            options = self._first_units(units, len(taken), rank) if self._alike else units
            admitted = self.sessions.admitted[i]
            holds[i] = {unit: self.model.new_bool_var("") if len(options) > 1 else admitted for unit in options}
            self.model.add_exactly_one([*holds[i].values(), *([] if isinstance(admitted, int) else [~admitted])])
        for users in _by_unit(holds):
            self.model.add(
                self.backend.total(self.least[i] * held for i, held in users) + self.nodes.guard <= self.sessions.frame
            )
            if start := self.sessions.start:
                self.backend.no_overlap([self.backend.interval(start[i], self.length[i], held) for i, held in users])

    @valid_with(FREE_ROUTES, ANY_PATH, GUARD, TRANSCEIVERS, TUNING, PINS)
    def _first_units(self, units: list[int], named: int, rank: int) -> list[int]:
        """Transceivers that no pin names are alike, so the session of rank r may be held to r + 1 of them."""
        return units[: named + rank + 1]

    def _leave_time_to_tune(self, i: int, j: int, holds: dict[int, dict[int, Variable]]) -> None:
        """On one transceiver and different wavelengths, each ends well before the other next begins.

        Their order counts on one wavelength too. That is implied, but proofs are far shorter for it.
        """
        self.backend.check_time()
        model, start, tuning = self.model, self.sessions.start, self.nodes.tuning
        tunes, i_first = model.new_bool_var(""), model.new_bool_var("")
        together = model.new_bool_var("")
        for unit in holds[i].keys() & holds[j].keys():
            model.add_bool_or(together).only_enforce_if(holds[i][unit], holds[j][unit])
        for w, on in self._on(i).items():
            model.add_bool_or(tunes, self._on(j).get(w, False)).only_enforce_if(together, on)
        for one, other, order in ((i, j, i_first), (j, i, ~i_first)):
            model.add(start[one] + self.length[one] <= start[other]).only_enforce_if(together, order)
            model.add(start[one] + self.length[one] + tuning <= start[other]).only_enforce_if(tunes, order)
            again = start[one] + self.sessions.frame
            model.add(start[other] + self.length[other] + tuning <= again).only_enforce_if(tunes, order)

    def _count_retunings(self, holds: dict[int, dict[int, Variable]], count: int) -> None:
        """Implied, but hard to see from the pairs: k transceivers on m > k wavelengths tune m − k + 1 times or more.

        All but one of those lie before the last guard. That holds for the node, and for each transceiver alone.
        """
        model, everyone = self.model, [(i, self.sessions.admitted[i]) for i in holds]
        for users, units in [(everyone, count), *((users, 1) for users in _by_unit(holds) if count > 1)]:
            used = {w: model.new_bool_var("") for w in self.sessions.lanes}
            for i, held in users:
                for w, on in self._on(i).items():
                    model.add_bool_or(used[w]).only_enforce_if(held, on)
            tunes, beyond = model.new_bool_var(""), self.backend.total(used.values()) - units
            load = self.backend.total(self.least[i] * held for i, held in users)
            model.add(beyond <= 0).only_enforce_if(~tunes)
            model.add(load + self.nodes.tuning * (beyond + tunes) <= units * self.sessions.frame)
            model.add(
                load + self.nodes.tuning * beyond <= units * (self.sessions.frame - self.nodes.guard)
            ).only_enforce_if(tunes)

    def _on_wavelength(self, session: int) -> dict[int, Variable]:
        """Whether the session is on each wavelength, by any route."""
        one, *others = (self.sessions.uses[p] for p in self.sessions.options.of[session])
        if not others:
            return one
        on = {w: self.model.new_bool_var("") for w in one}
        for w, either in on.items():
            self.model.add(either == self.backend.total(uses[w] for uses in (one, *others)))
        return on

    def values(self, packing: Packing) -> Iterator[tuple[Variable, int]]:
        """Who holds what, renamed as the model demands. The solver works out the other variables from these."""
        assert packing.transceivers is not None
        for node, holds in self.holds.items():
            held = {i: int(packing.transceivers[i, self.nodes.ends[i].tolist().index(node)]) for i in holds}
            names = dict.fromkeys(unit for options in holds.values() for unit in options)
            renamed = dict(zip(dict.fromkeys(held.values()), names, strict=False))
            for i, options in holds.items():
                yield from ((v, int(u == renamed[held[i]])) for u, v in options.items() if not isinstance(v, int))

    def held(self, read: Reader, packing: Packing) -> Ints:
        """Each session's transceivers in a solution."""
        held, present = np.full_like(self.nodes.ends, -1), self.sessions.present(read)
        for node in range(len(self.nodes.counts)):
            members, side = np.nonzero((self.nodes.ends == node) & present[:, None])
            if node in self.holds:
                options = (self.holds[node][i] for i in members.tolist())
                held[members, side] = [next(u for u, v in units.items() if read(v)) for units in options]
            else:
                held[members, side] = lowest_free(packing.start[members], packing.end[members] - self.nodes.guard)
        return held


def _by_unit(holds: dict[int, dict[int, Variable]]) -> list[list[tuple[int, Variable]]]:
    """For each transceiver of a node, the sessions that may hold it, and whether they do."""
    units = dict.fromkeys(unit for options in holds.values() for unit in options)
    return [[(i, options[unit]) for i, options in holds.items() if unit in options] for unit in units]
