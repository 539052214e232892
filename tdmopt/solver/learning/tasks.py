"""Clause learning as tasks that shorten a part's frame, or prove that none is shorter."""

from __future__ import annotations

from collections.abc import Generator
from types import ModuleType

import numpy as np

from tdmopt.certificates.bound import Bound
from tdmopt.solver.core import settings
from tdmopt.solver.core.board import Task
from tdmopt.solver.core.incumbent import Incumbent
from tdmopt.solver.core.options import Worker
from tdmopt.solver.core.part import Part
from tdmopt.solver.core.steps import declared_like
from tdmopt.solver.core.trial_frames import Trial, raise_bound
from tdmopt.solver.learning.formula import Formula
from tdmopt.solver.learning.precedences import PrecedenceModel
from tdmopt.solver.learning.solver import FREE, GUIDED, Compiled, Solution, Solver, Strategy
from tdmopt.solver.learning.symmetry import break_symmetry
from tdmopt.solver.search import kernels

SOURCE = "clause learning"


def worth_learning(part: Part, frame: int) -> bool:
    """Whether the model is small enough: it has variables for each pair of routes, and for each session and slot."""
    lanes = min(part.wavelengths, len(part))
    return (
        part.contiguous
        and len(part.all_routes) ** 2 * (3 + lanes) <= settings.LEARNING_PAIRS
        and len(part) * frame <= settings.LEARNING_SLOTS
    )


class Learning:
    """The model of an incumbent's part, for frames up to its best, and the solvers that work on it."""

    def __init__(self, kernel: ModuleType, incumbent: Incumbent, rng: np.random.Generator, symmetric: bool) -> None:
        self.kernel, self.incumbent, self.rng = kernel, incumbent, rng
        formula = Formula()
        self.model = PrecedenceModel(formula, incumbent.part, incumbent.frame)
        if not symmetric:
            break_symmetry(self.model)
        self.compiled = Compiled(formula)

    def solver(self, frame: int, strategy: Strategy) -> Solver:
        """A new search in this frame."""
        return Solver(self.kernel, self.compiled, frame, strategy, self.rng)

    def run(self, solver: Solver, conflicts: int) -> Generator[float, None, Solution | None]:
        """Search for one slice, and deliver the schedule or the proof if there is one."""
        solution, cost = solver.run(conflicts, self.incumbent.halt)
        if solution is not None:
            self.incumbent.offer(self.model.packing(solution), SOURCE)
        elif solver.refuted:
            self.incumbent.prove(Bound(solver.goal + 1, "exhaustive search"))
        yield cost
        return solution


@declared_like(PrecedenceModel)
def refute_shorter(incumbent: Incumbent, worker: Worker) -> Task:
    """Search the frame just below the best, to the end. What is learnt there holds in any shorter frame."""
    kernel = yield from kernels.load("cdcl", incumbent.board, worker.patient)
    learning = Learning(kernel, incumbent, worker.rng, symmetric=False)
    solver = learning.solver(incumbent.frame - 1, FREE)
    while not solver.refuted:
        solver.lower_goal(incumbent.frame - 1)
        yield from learning.run(solver, settings.PROVING_SLICE)


@declared_like(PrecedenceModel)
def refute_upwards(incumbent: Incumbent, worker: Worker) -> Task:
    """Raise the bound through the frames that are easy to refute. A search at the bound goes on while that stays."""
    kernel = yield from kernels.load("cdcl", incumbent.board, worker.patient)
    learning = Learning(kernel, incumbent, worker.rng, symmetric=False)

    solver = learning.solver(incumbent.bound, FREE)

    def test(frame: int) -> Generator[float, None, Trial]:
        solver.start_afresh(frame)
        while frame < incumbent.frame - 1:  # which is left to `refute_shorter`
            yield from learning.run(solver, settings.PROVING_SLICE)
            if solver.refuted:
                return Trial.REFUTED
            if frame != incumbent.bound and solver.conflicts >= settings.PROBING_CONFLICTS:
                return Trial.UNDECIDED
        return Trial.PASSED

    yield from raise_bound(test, incumbent.gap)


@declared_like(PrecedenceModel)
def guided_search(incumbent: Incumbent, worker: Worker) -> Task:
    """Solution-guided search: look for a shorter frame, and try each choice first as the best schedule has it.

    Where that stalls, the guide gives way to another schedule of the same frame.
    """
    kernel = yield from kernels.load("cdcl", incumbent.board, worker.patient)
    learning = Learning(kernel, incumbent, worker.rng, symmetric=True)
    solver, guide, frame = learning.solver(incumbent.frame - 1, GUIDED), None, 0
    scout = learning.solver(incumbent.frame, GUIDED)
    while not solver.refuted:
        if guide is None or incumbent.frame < frame:
            guide, frame = yield from _best_as_solution(learning, scout)
        solver.lower_goal(frame - 1)
        solver.follow(guide)
        if solution := (yield from learning.run(solver, settings.GUIDED_SLICE)):
            guide, frame = solution, learning.model.packing(solution).frame
        else:
            guide = yield from _moved(learning, scout, guide, frame)


def _best_as_solution(learning: Learning, solver: Solver) -> Generator[float, None, tuple[Solution, int]]:
    """The best packing with values for all the other variables, and its frame."""
    packing = learning.incumbent.packing
    solver.start_afresh(packing.frame)
    solver.require(learning.model.literals(packing))
    solution, cost = solver.run(settings.GUIDED_SLICE, np.zeros(1, np.bool_))
    if solution is None:
        raise RuntimeError("the model rejects a known schedule")
    yield cost
    return solution, packing.frame


def _moved(learning: Learning, solver: Solver, guide: Solution, frame: int) -> Generator[float, None, Solution]:
    """A solution near the guide in which one session starts at about a random time. The guide if none is found."""
    model, rng = learning.model, learning.rng
    solver.start_afresh(frame)
    session = int(rng.choice(np.flatnonzero(~model.part.pinned)))
    latest = frame - int(model.part.least_slots[session])
    middle, reach = int(rng.integers(latest + 1)), 1 + latest // 8
    solver.require(model.formula.between(model.start[session], max(0, middle - reach), min(latest, middle + reach)))
    solver.follow(guide)
    solution, cost = solver.run(settings.GUIDED_SLICE // 2, learning.incumbent.halt)
    yield cost
    return solution or guide
