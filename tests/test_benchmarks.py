"""A benchmark is only as good as its peers and its checks."""

import dataclasses

import pytest

from benchmarks.answers import Answer, bracket
from benchmarks.groups import GROUPS, Problem
from benchmarks.jobs import PATHS_IN_PLACE_OF_ALL, run_peer
from benchmarks.measuring import Outcome
from benchmarks.peers import entrants, mean_shortfall
from benchmarks.textbook import PEERS, textbook_cpsat
from benchmarks.variants import VARIANTS, run_variant
from tdmopt import Block, Instance, Schedule, Session
from tdmopt.solver.core.options import Options
from tdmopt.solver.engine import cheap, plan, pool
from tdmopt.solver.engine.inputs import check_pins
from tests.oracle import ring
from tests.rules_oracle import MIXES, meshed_instance, ruled_instance, shortest_frame
from tests.solver.driving import incumbent_for

PAIR = Instance(4, 2, [Session(0, 1, 2, id="a", direction="cw"), Session(0, 1, 2, id="b")])


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_the_textbook_model_agrees_with_brute_force_and_on_a_fixed_frame_with_tdmopt(mix):
    instance = ruled_instance(7, mix)
    best = shortest_frame(instance, free="free" in mix)
    problem = Problem("", "contiguous", instance, "optimal" if "free" in mix else None)
    assert bracket(problem, run_peer(textbook_cpsat, problem, 60, 1)) == (best, best)
    for question, frame in (("admit", best - (not instance.pinned)), ("wavelengths", best)):
        fixed = problem._replace(question=question, frame=frame)
        low, high = bracket(fixed, run_peer(textbook_cpsat, fixed, 60, 1))
        assert (low, low) == (high, high) == bracket(fixed, run_variant(VARIANTS["cpsat, warm"], fixed, 60, 1))


@pytest.mark.parametrize(
    ("changes", "starts", "directions", "message"),
    [
        ({}, (0, 1), {}, "both use link 0"),
        ({}, (0,), {}, "holds 0"),
        ({}, (0, 0), {"b": "ccw"}, "b may not take the route ccw"),
        ({"routing": "optimal"}, (0, 0), {"a": "ccw"}, "a may not take the route ccw"),
        ({"question": "admit", "frame": 3}, (0, 2), {}, "takes 4 slots, of 3"),
        ({"instance": dataclasses.replace(PAIR, guard=1)}, (0, 2), {}, "within the guard"),
    ],
)
def test_a_wrong_answer_is_refused(changes, starts, directions, message):
    schedule = Schedule(Block(name, start, 2, (0,)) for name, start in zip("ab", starts, strict=False))
    with pytest.raises(ValueError, match=message):
        bracket(Problem("", "contiguous", PAIR)._replace(**changes), Answer(schedule, 0, directions))


@pytest.mark.parametrize("mix", [(), ("free",), ("free", "guard")], ids="+".join)
def test_on_a_mesh_the_textbook_model_agrees_with_brute_force(mix):
    free = "free" in mix
    for seed in range(8):
        instance = meshed_instance(seed, mix)
        best = shortest_frame(instance, free=free)
        problem = Problem("", "contiguous", instance, "optimal" if free else None)
        every_path = problem._replace(paths=100 if free else None)
        assert bracket(every_path, run_peer(textbook_cpsat, every_path, 60, 1)) == (best, best)
        for answer in (run_peer(lambda jobs: None, problem, 60, 1), run_variant(VARIANTS["first fit"], problem, 60, 1)):
            low, high = bracket(problem, answer)
            assert low <= best <= high


def parallel_paths(count):
    """A session for each of `count` paths between nodes 0 and 1, of which the one through node 2 is the shortest."""
    edges = [(end, middle, middle) for middle in range(2, count + 2) for end in (0, 1)]
    return Instance(count + 2, 1, [Session(0, 1)] * count, "mesh", edges=edges)


def test_a_peer_that_tries_few_paths_proves_nothing_about_all():
    problem = Problem("", "contiguous", parallel_paths(PATHS_IN_PLACE_OF_ALL + 1), "optimal")
    assert bracket(problem, run_peer(textbook_cpsat, problem, 60, 1)) == (1, 2)
    few = problem._replace(paths=PATHS_IN_PLACE_OF_ALL)
    assert bracket(few, run_peer(textbook_cpsat, few, 60, 1)) == (2, 2)


def test_a_path_beyond_the_shortest_few_is_refused():
    problem = Problem("", "contiguous", parallel_paths(2), "optimal")
    answer = Answer(Schedule(Block(name, 0, 1, (0,)) for name in "01"), 1, {"1": (0, 3, 1)})
    assert bracket(problem, answer) == (1, 1)
    with pytest.raises(ValueError, match="1 may not take the route 0–3–1"):
        bracket(problem._replace(paths=1), answer)


def test_meshes_set_first_fit_beside_the_model_and_measure_it_from_the_best_schedule():
    frame = Problem("", "contiguous", parallel_paths(2))
    assert entrants("mesh", [frame], None) == ["tdmopt", "textbook CP-SAT", "first fit"]
    found = {"good": [(9, 10), (8, 9), (5, 5)], "poor": [(1, 12), (4, 20), None]}
    runs = {name: [Outcome(name, "", each, "", 0, False, 0) for each in found[name]] for name in found}
    cases = [frame, frame._replace(question="admit"), frame]
    assert mean_shortfall(runs["good"], runs, cases) == 0
    assert mean_shortfall(runs["poor"], runs, cases) == pytest.approx((0.2 + 0.5) / 2)


def test_every_variant_takes_away_something_that_exists():
    incumbent = incumbent_for(PAIR)
    case = plan.Case(incumbent, Options())
    tables = (plan.searches, plan.linear_programs, plan.clause_learning, plan.models, plan.subproblems)
    rows = {row.name for table in tables for row in table(case)}
    for variant in VARIANTS.values():
        assert set(variant.jobs) <= rows and all(callable(getattr(cheap, step)) for step in variant.steps)


def test_a_variant_runs_without_the_job_that_it_drops(monkeypatch):
    pentagon = Problem(
        "", "contiguous", ring(5, 1, [(a, (a + 2) % 5, 1) for a in range(5)])
    )  # no cheap step settles it
    resumed, resume = [], pool._resume
    monkeypatch.setattr(pool, "_resume", lambda job, *a, **k: resumed.append(job.name) or resume(job, *a, **k))
    for name, rounds in (("tdmopt", True), ("no LP rounding", False)):
        resumed.clear()
        assert bracket(pentagon, run_variant(VARIANTS[name], pentagon, 60, 1)) == (3, 3)
        assert resumed and ("LP rounding" in resumed) == rounds


@pytest.mark.parametrize("group", ["routes", "rules", "admit", "wavelengths", "open-shops", "mesh"])
def test_a_group_is_repeatable_and_has_its_peers(group):
    cases = GROUPS[group](1)
    assert cases == GROUPS[group](1) and len({case.name for case in cases}) == len(cases)
    for case in cases:
        check_pins(case.instance, case.mode)
    peers = [name for name, peer in PEERS.items() if all(map(peer.states, cases))]
    assert peers == ["textbook CP-SAT", "PyJobShop"][: 1 + (group == "open-shops")]
