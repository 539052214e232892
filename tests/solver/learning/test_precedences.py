"""The precedence model and its three strategies, each alone, against brute force and against CP-SAT."""

import dataclasses
import random

import pytest

import tdmopt
from tdmopt import Instance, Session
from tdmopt.solver.core.steps import applies
from tdmopt.solver.learning.shortest import guided_search, learn_from_above, learn_from_below
from tests.rules_oracle import MIXES, meshed_instance, ruled_instance, shortest_frame
from tests.solver.driving import drive, incumbent_for, worker


def gap_after(task, instance, free=False, seed=0):
    incumbent = incumbent_for(instance, free_routes=free)
    assert applies(task, incumbent.part)
    if not incumbent.part.pinned.all():
        drive(incumbent, task(incumbent, worker(seed)))
        return tuple(incumbent.part.unit * frame for frame in incumbent.gap())
    return incumbent.cost, incumbent.cost


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
@pytest.mark.parametrize("draw", [ruled_instance, meshed_instance])
def test_each_strategy_meets_brute_force(draw, mix):
    for seed in range(4):
        instance, free = draw(seed, mix), "free" in mix
        optimum = shortest_frame(instance, free=free)
        assert gap_after(learn_from_above, instance, free, seed) == (optimum, optimum)
        assert gap_after(guided_search, instance, free, seed) == (optimum, optimum)
        bound, frame = gap_after(learn_from_below, instance, free, seed)
        assert optimum - incumbent_for(instance, free_routes=free).part.unit <= bound <= optimum <= frame


def crowded_ring(seed, sessions):
    """Few nodes and few sizes, so that transceivers must tune and many sessions are interchangeable."""
    rng = random.Random(f"crowded {seed}")
    size, sizes, ways = rng.randint(3, 5), rng.choice([[1], [1], [1, 2], [1, 2, 4]]), rng.choice([["cw"], ["cw", None]])
    demands = [
        Session(*rng.sample(range(size), 2), rng.choice(sizes), direction=rng.choice(ways)) for _ in range(sessions)
    ]
    rules = {
        "guard": rng.choice([0, 0, 1, 2]),
        "transceivers": rng.choice([1, 1, 2]),
        "tuning": rng.choice([0, 1, 1, 3]),
    }
    return Instance(size, rng.randint(1, 3), demands, **rules)


@pytest.mark.parametrize("seed", range(40))
def test_breaking_symmetry_keeps_the_optimum(seed):
    instance = crowded_ring(seed, sessions=5)
    optimum = shortest_frame(instance, free=True)
    assert gap_after(learn_from_above, instance, free=True) == (optimum, optimum)


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_cp_sat_beyond_the_reach_of_brute_force(seed):
    instance = crowded_ring(seed, sessions=9)
    result = tdmopt.solve(instance, routing="optimal", method="cpsat", workers=1, time_limit=None)
    assert gap_after(learn_from_above, instance, free=True) == (result.frame_length, result.frame_length)


def test_a_guide_may_use_wavelengths_and_transceivers_that_the_model_leaves_out():
    instance = Instance(3, 50, [Session(0, 1, 2), Session(0, 1, 3), Session(0, 2, 3)], transceivers={0: 2}, tuning=1)
    incumbent = incumbent_for(instance)
    packing = incumbent.packing
    incumbent.packing = packing._replace(wavelength=packing.wavelength + 40)
    drive(incumbent, guided_search(incumbent, worker()))
    assert incumbent.gap() == (shortest_frame(dataclasses.replace(instance, wavelengths=3)),) * 2
