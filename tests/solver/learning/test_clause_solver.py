"""The clause-learning solver against enumeration, on formulas that have nothing to do with networks."""

import itertools
import random

import numpy as np
import pytest

from tdmopt.solver.core import settings
from tdmopt.solver.learning.compiled import Compiled
from tdmopt.solver.learning.formula import FALSE, GOAL, TRUE, ZERO, Formula
from tdmopt.solver.learning.solver import FREE, GUIDED, Solver
from tdmopt.solver.search.kernels.cdcl import search as kernel

GO_ON = np.zeros(1, bool)


def solver_for(formula, goal, seed=0, strategy=FREE):
    return Solver(kernel, Compiled(formula), goal, strategy, np.random.default_rng(seed))


def decided(solver, conflicts=1000):
    while not solver.refuted:
        if solution := solver.run(conflicts, GO_ON)[0]:
            return solution
    return None


def random_formula(rng):
    """Jobs that must keep apart under random conditions, which random clauses and rows tie together."""
    formula = Formula()
    booleans = [formula.boolean() for _ in range(11)]
    times = [formula.integer(rng.randint(4, 9)) for _ in range(4)]

    def literal():
        return rng.choice(booleans) ^ -rng.randint(0, 1)

    for time in times:
        formula.no_later(time, GOAL)
    for (one, other), first in zip(itertools.combinations(times, 2), booleans, strict=False):
        formula.no_later(one.plus(rng.randint(1, 3)), other, first)
        formula.no_later(other.plus(rng.randint(1, 3)), one, rng.choice([~first, ~first, literal()]))
    for _ in range(2):
        one, other = rng.sample(times, 2)
        formula.no_later(one.plus(rng.randint(0, 4)), other.plus(0, goals=1), literal())
    for _ in range(rng.randint(3, 14)):
        formula.any_holds(literal(), literal(), literal())
    for _ in range(3):
        formula.at_most([(rng.randint(1, 5), literal()) for _ in range(7)], rng.randint(6, 12), rng.randint(0, 1))
    for earlier, later in ((ZERO, rng.choice(times)), (rng.choice(times), GOAL)):
        formula.fit_between([(rng.randint(1, 2), rng.choice([literal(), TRUE])) for _ in range(3)], earlier, later)
    return formula, booleans


def is_solution(formula, holds, goal):
    """Whether the integers can complete these Booleans. The earliest times are longest paths, by Bellman and Ford."""
    if not all(any(map(holds, clause)) for clause in formula.clauses):
        return False
    times, latest = [0] * len(formula.integers), [len(values) - 2 for values in formula.integers]
    for row in formula.rows:
        spare = row.limit + row.goals * goal - sum(weight for literal, weight in row.weights.items() if holds(literal))
        if row.sign > 0:
            times[row.integer] = max(times[row.integer], -spare)
        else:  # with no sign, the integer is the one that is always 0
            latest[row.integer] = min(latest[row.integer], spare)
    active = [each for each in formula.differences if holds(each.condition)]
    while all(time <= limit for time, limit in zip(times, latest, strict=True)):
        before = list(times)
        for _, earlier, later, gap, goals in active:
            times[later] = max(times[later], times[earlier] + gap - goals * goal)
        if times == before:
            return True
    return False


def has_a_solution(formula, booleans, goal):
    every = itertools.product(*((literal, ~literal) for literal in booleans))
    return any(is_solution(formula, {TRUE, *literals}.__contains__, goal) for literals in every)


@pytest.mark.parametrize(("strategy", "lifetime"), [(FREE, 10**6), (FREE, 40), (GUIDED, 10**6)])
def test_it_finds_solutions_as_the_goal_falls_and_refutes_only_a_goal_with_none(strategy, lifetime, monkeypatch):
    monkeypatch.setattr(settings, "CLAUSE_LIFETIME", lifetime)
    conflicts, last_goals = 0, set()
    for seed in range(80):
        rng = random.Random(f"{seed} {strategy} {lifetime}")
        formula, booleans = random_formula(rng)
        solver = solver_for(formula, 9, seed, strategy)
        while solution := decided(solver, conflicts=rng.choice([3, 100])):
            assert is_solution(formula, solution.holds, solver.goal)
            solver.lower_goal(solver.goal - 1)
        assert not has_a_solution(formula, booleans, solver.goal)
        conflicts, last_goals = conflicts + solver.conflicts, last_goals | {solver.goal}
    assert conflicts > 100
    assert len(last_goals) >= 5


def one_machine(lengths):
    formula = Formula()
    starts = [formula.integer(sum(lengths)) for _ in lengths]
    for start, length in zip(starts, lengths, strict=True):
        formula.no_later(start.plus(length), GOAL)
    for i, j in itertools.combinations(range(len(lengths)), 2):
        i_first = formula.boolean()
        formula.no_later(starts[i].plus(lengths[i]), starts[j], i_first)
        formula.no_later(starts[j].plus(lengths[j]), starts[i], ~i_first)
    return formula, starts


def test_a_long_proof_outlasts_forgetting_and_a_store_that_grows():
    lengths = [3, 5, 7, 8, 11, 13, 14, 17, 19]
    formula, starts = one_machine(lengths)
    solver = solver_for(formula, sum(lengths))
    room, solution = len(solver.state.store), decided(solver)
    blocks = sorted((solution.time(start), length) for start, length in zip(starts, lengths, strict=True))
    assert [start for start, _ in blocks] == [0, *itertools.accumulate(length for _, length in blocks[:-1])]
    solver.lower_goal(sum(lengths) - 1)
    assert decided(solver, conflicts=10**6) is None
    assert len(solver.state.store) > room


def test_the_goal_rises_only_by_starting_afresh():
    solver = solver_for(one_machine([2, 3, 4])[0], 8)
    assert decided(solver) is None
    with pytest.raises(ValueError, match="higher"):
        solver.lower_goal(9)
    solver.start_afresh(9)
    assert decided(solver) is not None


def test_a_halted_search_decides_nothing():
    solver = solver_for(one_machine([2, 3, 4])[0], 8)
    assert solver.run(1000, np.ones(1, bool))[0] is None
    assert not solver.refuted
    assert decided(solver) is None


@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_a_choice_has_one_option_just_when_it_is_present(count):
    formula = Formula()
    present = formula.boolean()
    options = formula.one_of(count, present)
    solver = solver_for(formula, 0)
    for is_present, chosen in itertools.product(
        (False, True), [(), *itertools.combinations_with_replacement(options, 2)]
    ):
        solver.start_afresh(0)
        solver.require([present if is_present else ~present, *(x if x in chosen else ~x for x in options)])
        assert (decided(solver) is not None) == (len(set(chosen)) == is_present)


def test_gates_on_constants_need_no_variable():
    formula = Formula()
    x, before = formula.boolean(), formula.variables
    assert (formula.all_of(x, TRUE), formula.all_of(x, FALSE), formula.all_of(x, ~x)) == (x, FALSE, FALSE)
    assert (formula.any_of(x, FALSE), formula.any_of(x, TRUE), formula.any_of()) == (x, TRUE, FALSE)
    assert formula.variables == before
