"""tdmopt whole, and with one thing taken away, to show what each contributes."""

import contextlib
from typing import Any, NamedTuple
from unittest import mock

import tdmopt
from benchmarks.answers import Answer
from benchmarks.groups import Problem
from tdmopt.solver.engine import cheap, plan
from tdmopt.solver.engine.pool import Job


class Variant(NamedTuple):
    """The cheap steps to skip, the jobs to drop, the arguments for `solve`, and the group that it runs on unasked."""

    steps: tuple[str, ...] = ()
    jobs: tuple[str, ...] = ()
    method: str = "auto"
    warm_start: bool = True
    group: str = "families"


_BOUNDS = ("The flow LP", "The bin-packing LP", "The gap LP")
_SEARCHES = (
    "The skyline search",
    "The ejection search",
    "The partition search",
    "The lap search",
    "The tiling search",
    "LP rounding",
    "Rebalancing",
)

VARIANTS = {
    "tdmopt": Variant(),
    "no greedy starts": Variant(steps=("construct", "fit_first", "try_paper")),
    "no stronger bounds": Variant(steps=("count",), jobs=_BOUNDS),
    "no search": Variant(steps=("exhaust",), jobs=_SEARCHES),
    "no CP-SAT": Variant(jobs=("CP-SAT",)),
    "no flow LP": Variant(jobs=("The flow LP",)),
    "no bin-packing LP": Variant(jobs=("The bin-packing LP",)),
    "no skyline search": Variant(jobs=("The skyline search",)),
    "no ejection search": Variant(jobs=("The ejection search",)),
    "no LP rounding": Variant(jobs=("LP rounding",)),
    "no rebalancing": Variant(jobs=("Rebalancing",), group="special"),
    "no partition search": Variant(jobs=("The partition search",), group="small-rings"),
    "no tiling search": Variant(jobs=("The tiling search",)),
    "no lap search": Variant(jobs=("The lap search",), group="special"),
    "no link loading": Variant(jobs=("Link loading",), group="routes"),
    "no fixed routings": Variant(jobs=("A fixed routing",), group="routes"),
    "no gap LP": Variant(jobs=("The gap LP",), group="rules"),
    "no clause learning": Variant(jobs=("Clause learning", "The guided search"), group="rules"),
    "no untimed model": Variant(jobs=("CP-SAT on the loads",), group="rules"),
    "no placement model": Variant(jobs=("CP-SAT on places",), group="rules"),
    "no dispatching": Variant(jobs=("Dispatching",), group="open-shops"),
    "first fit": Variant(method="first-fit", group="mesh"),
    "cpsat, warm": Variant(method="cpsat"),
    "cpsat, bare": Variant(method="cpsat", warm_start=False),
}


def run_variant(variant: Variant, problem: Problem, seconds: float, workers: int) -> Answer:
    """The variant's answer."""
    as_jobs = plan.as_jobs

    def fewer_jobs(*arguments: Any) -> list[Job]:
        return [job for job in as_jobs(*arguments) if job.name not in variant.jobs]

    with contextlib.ExitStack() as patches:
        patches.enter_context(mock.patch.object(plan, "as_jobs", fewer_jobs))
        for step in variant.steps:
            patches.enter_context(mock.patch.object(cheap, step, lambda *_: None))
        options = problem.mode, variant.method, seconds, workers
        routes: dict[str, Any] = {"routing": problem.routing, "paths": problem.paths}
        found: Any
        if problem.question == "frame":
            found = tdmopt.solve(problem.instance, *options, **routes, warm_start=variant.warm_start)
        else:
            ask = tdmopt.admit if problem.question == "admit" else tdmopt.fewest_wavelengths
            found = ask(problem.instance, problem.frame, *options, **routes)
    bound = found.upper_bound if problem.question == "admit" else found.lower_bound
    return Answer(found.schedule, bound, {s.id: s.way for s in found.instance.sessions})
