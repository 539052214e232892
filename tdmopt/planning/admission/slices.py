"""Rows from the time-slice LP, for sets of sessions that links and transceivers rule out only together."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence

import numpy as np

from tdmopt.planning.admission.rows import TOP_PRICE, KnapsackRow
from tdmopt.solver.bounds.covering import Cover
from tdmopt.solver.bounds.set_packing import SetPacking
from tdmopt.solver.bounds.time_slice import whole_slot_bounds
from tdmopt.solver.core.arrays import Ints, flags, ints, rows
from tdmopt.solver.core.classes import Vertices
from tdmopt.solver.core.options import Worker
from tdmopt.solver.core.part import Part
from tdmopt.solver.core.steps import declared_like

LONGEST_FRAME = 10**6  # past this, the demands are too large for the LP solver's tolerances
_CHOSEN = 64  # a chosen session counts so many times as much as one that is not


@declared_like(whole_slot_bounds)
class SliceRows:
    """If no sessions that can run at once are priced above one slot, then all that fit are worth at most the frame.

    The LP covers the sessions that were not chosen a little too. They then get what price they can without lowering
    the others', so the row also cuts off sets that are like the chosen one.
    """

    def __init__(self, part: Part, frame: int, worker: Worker, stop: Callable[[], bool]) -> None:
        assert part.transceivers is not None
        self.part, self.stop, guard = part, stop, part.transceivers.guard
        self.held, self.room = part.least_slots - guard, frame - guard
        pricing = SetPacking(part, Vertices(part, np.arange(len(part))), worker, stop, whole_slot=True)
        self.cover = Cover(self.held, pricing, stop)
        self.cover.add((session,) for session in range(len(part)))

    def broken_by(self, sessions: Ints, kinds: Sequence[list[int]]) -> Generator[float, None, KnapsackRow | None]:
        """A row that these sessions break on any routes, if the LP finds one.

        The master problem only counts the sessions of each of the `kinds`, so the row weighs those alike.
        """
        cover, chosen = self.cover, flags(len(self.part), sessions)
        cover.require(np.where(chosen, _CHOSEN, 1) * self.held)
        is_solved = False
        while not is_solved:
            is_solved = cover.step()
            yield cover.cost
            if self.stop() or cover.value <= _CHOSEN * self.room:
                return None
        if not cover.top_price:
            return None
        weights = ints([TOP_PRICE * price * held // cover.top_price for price, held in rows(cover.prices, self.held)])
        for kind in kinds:  # the row holds however they are swapped, and so does the mean of all those rows
            weights[kind] = weights[kind].sum() // len(kind)
        row = KnapsackRow(np.arange(len(self.part.owner)), weights[self.part.owner], TOP_PRICE * self.room)
        return row if weights[chosen].sum() > row.limit else None
