"""Three ways to minimise with the clause-learning solver: from above, from below, and near the best solution."""

from __future__ import annotations

import abc
from collections.abc import Generator, Iterable
from types import ModuleType

import numpy as np

from tdmopt.solver.core import settings
from tdmopt.solver.core.arrays import Flags
from tdmopt.solver.core.board import Task
from tdmopt.solver.core.trial_frames import Trial, raise_bound
from tdmopt.solver.learning.compiled import Compiled
from tdmopt.solver.learning.formula import Literal
from tdmopt.solver.learning.precedences import PrecedenceModel
from tdmopt.solver.learning.solver import FREE, GUIDED, Solution, Solver, Strategy

SOURCE = "clause learning"


class Minimisation(abc.ABC):
    """A question whose cost is the goal of a model's formula. Subclasses say what is known, and take what is found."""

    def __init__(self, kernel: ModuleType, model: PrecedenceModel, halt: Flags, rng: np.random.Generator) -> None:
        self.kernel, self.model, self.halt, self.rng = kernel, model, halt, rng
        self.compiled = Compiled(model.formula)

    @abc.abstractmethod
    def gap(self) -> tuple[int, int]:
        """The bound, and the cost of the best answer."""

    @abc.abstractmethod
    def best(self) -> tuple[int, Iterable[Literal]]:
        """The best answer's cost, and its choices."""

    @abc.abstractmethod
    def offer(self, solution: Solution) -> int:
        """Deliver a solution, and return its cost."""

    @abc.abstractmethod
    def prove(self, bound: int) -> None:
        """Deliver a bound."""

    @abc.abstractmethod
    def disturbance(self, guide: Solution, cost: int) -> Iterable[Literal]:
        """A random demand that the guide is unlikely to meet, but that a solution near it may."""

    def from_above(self) -> Task:
        """Search just below the best cost, to the end. What is learnt there still holds when the best improves."""
        solver = self._solver(self._just_below_best(), FREE)
        while not solver.refuted:
            solver.lower_goal(self._just_below_best())
            yield from self._run(solver, settings.PROVING_SLICE)

    def from_below(self) -> Task:
        """Raise the bound through the costs that are easy to refute. A search at the bound goes on while that stays."""
        solver = self._solver(self.gap()[0], FREE)

        def test(cost: int) -> Generator[float, None, Trial]:
            solver.start_afresh(cost)
            while cost < self._just_below_best():
                yield from self._run(solver, settings.PROVING_SLICE)
                if solver.refuted:
                    return Trial.REFUTED
                if cost != self.gap()[0] and solver.conflicts >= settings.PROBING_CONFLICTS:
                    return Trial.UNDECIDED
            return Trial.PASSED

        yield from raise_bound(test, self.gap)

    def near_best(self) -> Task:
        """Solution-guided search: look for a lower cost, and try each choice first as the best solution has it.

        Where that stalls, the guide gives way to another solution of the same cost. The model must break no symmetry,
        or it could reject the best answer.
        """
        solver, scout = self._solver(self._just_below_best(), GUIDED), self._solver(self.gap()[1], GUIDED)
        guide, cost = self._best_as_solution(scout)
        while not solver.refuted:
            if self.gap()[1] < cost:
                guide, cost = self._best_as_solution(scout)
            solver.lower_goal(min(cost - 1, solver.goal))
            solver.follow(guide)
            found = yield from self._run(solver, settings.GUIDED_SLICE)
            if found is None:
                scout.start_afresh(cost)
                scout.require(self.disturbance(guide, cost))
                scout.follow(guide)
                found = yield from self._run(scout, settings.GUIDED_SLICE // 2, proves=False)
            guide, cost = found or (guide, cost)

    def _just_below_best(self) -> int:
        return self.gap()[1] - 1

    def _solver(self, goal: int, strategy: Strategy) -> Solver:
        return Solver(self.kernel, self.compiled, goal, strategy, self.rng)

    def _run(
        self, solver: Solver, conflicts: int, proves: bool = True
    ) -> Generator[float, None, tuple[Solution, int] | None]:
        """Search for one slice. Deliver the proof if there is one, or the solution, which is returned with its cost."""
        solution, seconds = solver.run(conflicts, self.halt)
        found = None if solution is None else (solution, self.offer(solution))
        if solver.refuted and proves:
            self.prove(solver.goal + 1)
        yield seconds
        return found

    def _best_as_solution(self, solver: Solver) -> tuple[Solution, int]:
        """The best answer with values for all the other variables, and its cost."""
        cost, choices = self.best()
        solver.start_afresh(cost)
        solver.require(choices)
        solution, _ = solver.run(settings.GUIDED_SLICE, np.zeros(1, np.bool_))
        if solution is None:
            raise RuntimeError("the model rejects a known schedule")
        return solution, cost
