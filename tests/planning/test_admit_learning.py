"""Admission by clause learning, and the rows from the time-slice LP, each alone against brute force."""

import itertools
import random

import numpy as np
import pytest

import tdmopt
from tdmopt import Instance, Session
from tdmopt.planning.admission import admit as module
from tdmopt.planning.admission import steps
from tdmopt.planning.admission.slices import SliceRows
from tdmopt.solver.engine.simplify import as_one_part
from tests.planning.brute import crowded, routing
from tests.planning.test_admit import check
from tests.planning.test_live import best_set, by_class, ranked
from tests.rules_oracle import MIXES, fits
from tests.solver.driving import worker

with_transceivers = pytest.mark.parametrize("mix", [mix for mix in MIXES if "transceivers" in mix], ids="+".join)


@pytest.fixture(params=["Clause learning", "The guided search"])
def runs(request, monkeypatch):
    """Only this job is left to close the gap. The list gains an entry each time that it starts."""
    jobs, started = steps.Steps.jobs, []

    def alone(self):
        chosen = [job for job in jobs(self) if job.name == request.param]
        started.extend(chosen)
        return chosen

    monkeypatch.setattr(steps.Steps, "jobs", alone)
    monkeypatch.setattr(steps.Steps, "_can_learn", lambda self: True)
    for shortcut in ("prove_overloads", "_fill", "_try_everything"):
        monkeypatch.setattr(module, shortcut, lambda selection: None)
    monkeypatch.setattr(module._Admitting, "shortened", lambda self: None)
    return started


@with_transceivers
def test_each_strategy_proves_the_most_valuable_set(mix, runs):
    for seed in range(4):
        instance, frame, best = crowded(seed, mix, "contiguous")
        answer = tdmopt.admit(instance, frame, workers=1, routing=routing(mix))
        check(answer, instance, frame, "contiguous")
        assert (answer.value, answer.upper_bound) == (best, best)
    assert runs


@with_transceivers
def test_each_strategy_keeps_groups_and_earlier_classes(mix, runs):
    seed = len(mix) % 4
    instance, frame, _ = crowded(seed, mix, "contiguous")
    instance = ranked(instance, seed)
    answer = tdmopt.admit(instance, frame, workers=1, routing=routing(mix))
    best = best_set(instance, frame, "contiguous", "free" in mix)
    assert (answer.status, answer.notes) == ("optimal", ())
    assert by_class(instance, answer.served.sessions) == by_class(instance, best)
    assert runs


def test_interchangeable_sessions_of_different_value_are_told_apart(runs):
    sessions = [Session(0, 1, 2, value=value) for value in (1, 1, 7, 3)]
    answer = tdmopt.admit(Instance(3, 2, sessions, transceivers=1, tuning=1), 5, workers=1)
    assert (answer.value, answer.status, len(runs)) == (10, "optimal", 1)


def row_against(part, frame, sessions, kinds=()):
    search = SliceRows(part, frame, worker(), lambda: False).broken_by(np.array(sessions), kinds)
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


@with_transceivers
def test_no_set_that_fits_breaks_a_row_from_the_time_slice_lp(mix):
    found = 0
    for seed in range(4):
        instance, frame, _ = crowded(seed, mix, "contiguous")
        frame, everyone = max(instance.guard + 1, frame - random.Random(seed).randint(0, 2)), range(5)
        part = as_one_part(instance, "contiguous", "free" in mix)
        if row := row_against(part, frame // part.unit, everyone):
            found += 1
            for chosen in (some for size in everyone for some in itertools.combinations(everyone, size + 1)):
                if row.weights[list(chosen)].sum() > row.limit:
                    assert not fits(instance.only({part.session(i).id for i in chosen}), frame, free="free" in mix)
    assert found


def test_an_odd_number_of_nodes_leaves_a_transceiver_idle_in_every_slot(monkeypatch):
    """Seven nodes have room for 17 sessions in 5 slots by their loads, but only three can run at once."""
    pairs = Instance(7, 6, [Session(a, b) for a, b in itertools.combinations(range(7), 2)], transceivers=1)
    jobs, seen = steps.Steps.jobs, []
    monkeypatch.setattr(steps.Steps, "jobs", lambda self: seen.append(self) or list(jobs(self))[:1])
    answer = tdmopt.admit(pairs, 5, workers=1)
    assert (answer.value, answer.upper_bound) == (15, 15)
    assert seen[0].rows.others


def test_the_rows_hold_where_the_master_problem_counts_interchangeable_sessions(monkeypatch):
    """The LP may price such sessions differently. The exact model, which has no rows from it, gives the answers."""
    jobs, seen = steps.Steps.jobs, []
    monkeypatch.setattr(module, "_fill", lambda selection: None)
    for seed in range(25):
        rng = random.Random(seed)
        kinds = [(*rng.sample(range(3), 2), rng.choice([1, 2, 3])) for _ in range(4)]
        sessions = [Session(*kind) for kind in kinds for _ in range(rng.randint(1, 3))]
        instance, frame = Instance(3, 3, sessions, transceivers=rng.choice([1, 1, 3])), rng.randint(3, 7)
        monkeypatch.setattr(steps.Steps, "jobs", lambda self: list(jobs(self))[1:2])
        best = tdmopt.admit(instance, frame, method="cpsat", workers=1)
        monkeypatch.setattr(steps.Steps, "jobs", lambda self: seen.append(self) or list(jobs(self))[:1])
        answer = tdmopt.admit(instance, frame, workers=1)
        assert (answer.value, answer.upper_bound, answer.notes) == (best.value, best.value, ())
        for row in seen[-1].rows.others if seen else ():
            weight_of = {}
            for i, weight in enumerate(row.weights.tolist()):
                session = seen[-1].part.session(i)
                assert weight_of.setdefault((session.source, session.target, session.slots), weight) == weight
    assert sum(len(each.rows.others) for each in seen) >= 5


def test_a_row_weighs_interchangeable_sessions_alike_though_the_lp_does_not():
    """The master problem would give all of a kind the first one's weight, and so cut off sets that fit.

    Nodes 0 to 2 run three sessions at once, and still three with one of the twins from node 3. Both allow four.
    """
    triangle = [Session(0, 1), Session(1, 2), Session(1, 2), Session(2, 0)]
    instance = Instance(4, 9, [*triangle, Session(3, 0), Session(3, 0)], transceivers=2, tuning=1)
    part, chosen = as_one_part(instance, "contiguous", False), range(5)
    as_priced, evened = row_against(part, 1, chosen), row_against(part, 1, chosen, [[4, 5]])
    assert as_priced.weights[4] > as_priced.weights[5]
    assert evened.weights[4] == evened.weights[5] <= as_priced.weights[4:].mean()
