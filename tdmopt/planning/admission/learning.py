"""Admission by clause learning: the precedence model with every session optional, and the value lost as its goal."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType

import numpy as np

from tdmopt.certificates.bound import Bound
from tdmopt.planning.admission.selection import Selection
from tdmopt.solver.core.arrays import flags
from tdmopt.solver.engine.translate import to_schedule, to_ways
from tdmopt.solver.learning.formula import TRUE, Formula, Literal
from tdmopt.solver.learning.precedences import PrecedenceModel
from tdmopt.solver.learning.solver import Solution
from tdmopt.solver.learning.strategies import SOURCE, Minimisation
from tdmopt.solver.learning.symmetry import break_symmetry


class LeastLoss(Minimisation):
    """The cost is the value of the sessions that a selection leaves out."""

    def __init__(self, kernel: ModuleType, selection: Selection, rng: np.random.Generator, for_proof: bool) -> None:
        self.selection, part, terms, formula = selection, selection.part, selection.terms, Formula()
        self.admitted = [TRUE if pinned else formula.boolean() for pinned in part.pinned.tolist()]
        for first, *others in terms.groups:
            for other in others:
                self.admitted[other] = self.admitted[first]
        left_out = [~literal for literal in self.admitted]
        formula.at_most(zip(terms.values.tolist(), left_out, strict=True), 0, goals=1)
        for earlier in terms.earlier:
            formula.at_most(zip(earlier.worth.tolist(), left_out, strict=True), earlier.most)
        model = PrecedenceModel(formula, part, selection.question.frame, self.admitted)
        if for_proof:
            break_symmetry(model, terms.labels)
        super().__init__(kernel, model, np.zeros(1, np.bool_), rng)

    def gap(self) -> tuple[int, int]:
        return self.selection.bound, self.selection.cost

    def best(self) -> tuple[int, Iterable[Literal]]:
        plan = self.selection.plan
        left_out = np.flatnonzero(~flags(len(self.admitted), plan.packing.session)).tolist()
        return plan.lost, [*self.model.literals(plan.packing), *(~self.admitted[i] for i in left_out)]

    def offer(self, solution: Solution) -> int:
        part, admitted = self.model.part, np.array([solution.holds(literal) for literal in self.admitted])
        lost = int(self.selection.values[~admitted].sum())
        if lost < self.selection.cost:
            packing = self.model.packing(solution).pieces(np.flatnonzero(admitted))
            self.selection.offer(to_schedule(part.instance, [(part, packing)]), to_ways(part, packing.choice), SOURCE)
        return lost

    def prove(self, bound: int) -> None:
        self.selection.board.prove(Bound(bound, "exhaustive search"))

    def disturbance(self, guide: Solution, cost: int) -> Iterable[Literal]:
        """A session that the guide leaves out is admitted."""
        left_out = [literal for literal in self.admitted if not guide.holds(literal)]
        return self.rng.permutation(left_out)[:1].tolist()
