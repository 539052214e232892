"""Clause learning as tasks that shorten a part's frame, or prove that none is shorter."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType

import numpy as np

from tdmopt.certificates.bound import Bound
from tdmopt.solver.core.board import Task
from tdmopt.solver.core.incumbent import Incumbent
from tdmopt.solver.core.options import Worker
from tdmopt.solver.core.steps import declared_like
from tdmopt.solver.learning.formula import Formula, Literal
from tdmopt.solver.learning.precedences import PrecedenceModel
from tdmopt.solver.learning.solver import Solution
from tdmopt.solver.learning.strategies import SOURCE, Minimisation
from tdmopt.solver.learning.symmetry import break_symmetry
from tdmopt.solver.search import kernels


class ShortestFrame(Minimisation):
    """The cost is the frame of an incumbent's part."""

    def __init__(self, kernel: ModuleType, incumbent: Incumbent, rng: np.random.Generator, for_proof: bool) -> None:
        self.incumbent, model = incumbent, PrecedenceModel(Formula(), incumbent.part, incumbent.frame)
        if for_proof:
            break_symmetry(model)
        super().__init__(kernel, model, incumbent.halt, rng)

    def gap(self) -> tuple[int, int]:
        return self.incumbent.gap()

    def best(self) -> tuple[int, Iterable[Literal]]:
        packing = self.incumbent.packing
        return packing.frame, self.model.literals(packing)

    def offer(self, solution: Solution) -> int:
        packing = self.model.packing(solution)
        self.incumbent.offer(packing, SOURCE)
        return packing.frame

    def prove(self, bound: int) -> None:
        self.incumbent.prove(Bound(bound, "exhaustive search"))

    def disturbance(self, guide: Solution, cost: int) -> Iterable[Literal]:
        """One session starts within a random quarter of the frame."""
        model = self.model
        session = int(self.rng.choice(np.flatnonzero(~model.part.pinned)))
        latest = cost - int(model.part.least_slots[session])
        middle, reach = int(self.rng.integers(latest + 1)), 1 + latest // 8
        return model.formula.between(model.start[session], max(0, middle - reach), min(latest, middle + reach))


@declared_like(PrecedenceModel)
def learn_from_above(incumbent: Incumbent, worker: Worker) -> Task:
    """Find a shorter frame than the best, or prove that there is none."""
    kernel = yield from kernels.load("cdcl", incumbent.board, worker.patient)
    yield from ShortestFrame(kernel, incumbent, worker.rng, for_proof=True).from_above()


@declared_like(PrecedenceModel)
def learn_from_below(incumbent: Incumbent, worker: Worker) -> Task:
    """Refute the frames at and near the bound."""
    kernel = yield from kernels.load("cdcl", incumbent.board, worker.patient)
    yield from ShortestFrame(kernel, incumbent, worker.rng, for_proof=True).from_below()


@declared_like(PrecedenceModel)
def guided_search(incumbent: Incumbent, worker: Worker) -> Task:
    """Look for a shorter frame near the best schedule."""
    kernel = yield from kernels.load("cdcl", incumbent.board, worker.patient)
    yield from ShortestFrame(kernel, incumbent, worker.rng, for_proof=False).near_best()
