"""The table of the tasks that close the gap: when each applies, its share of the time, and its delay.

A task runs on a part only if its row says so and it has declared itself valid there.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tdmopt.solver.bounds.bin_packing import bin_packing_bounds
from tdmopt.solver.bounds.gap_lp import gap_bounds, has_gaps
from tdmopt.solver.bounds.link_prices import link_price_bounds
from tdmopt.solver.bounds.time_slice import colouring_bounds, whole_slot_bounds
from tdmopt.solver.core import settings, walls
from tdmopt.solver.core.board import Task
from tdmopt.solver.core.cheapest_routes import CheapestRoutes
from tdmopt.solver.core.incumbent import Incumbent
from tdmopt.solver.core.options import Options, Worker
from tdmopt.solver.core.steps import applies
from tdmopt.solver.engine.pool import Job
from tdmopt.solver.engine.routing_search import listed_routes, promising_routings, usual_routing
from tdmopt.solver.exact import formulations, tasks
from tdmopt.solver.exact.placements import by_places
from tdmopt.solver.exact.untimed import untimed_bounds
from tdmopt.solver.learning.precedences import worth_learning
from tdmopt.solver.learning.shortest import guided_search, learn_from_above, learn_from_below
from tdmopt.solver.search.dispatch import dispatching
from tdmopt.solver.search.diving import bin_rounding, lp_rounding
from tdmopt.solver.search.ejection import ejection_search
from tdmopt.solver.search.laps import lap_search, worth_lapping
from tdmopt.solver.search.partition import partition_search
from tdmopt.solver.search.rebalancing import rebalancing
from tdmopt.solver.search.rerouting import rerouting_search, worth_rerouting
from tdmopt.solver.search.skyline import skyline_search
from tdmopt.solver.search.tiling import tiling_search, worth_tiling


@dataclass(frozen=True)
class Entry:
    """A row of the table. The comment above each gives the reason for its numbers.

    Attributes:
        when: Whether the task is worth running on this part.
        share: Its share of the time, against the other tasks'.
        delay: The seconds that each other task gets before it starts.
        copies: A search that restarts at random can use several workers.
        declaration: What says where it is valid, if not the task itself.
    """

    name: str
    task: Callable[[Incumbent, Worker], Task]
    when: bool = True
    share: float = 1.0
    delay: float = 0.0
    copies: int = 1
    declaration: object = None


class Case:
    """The facts about a part that the table asks for."""

    def __init__(self, incumbent: Incumbent, options: Options, bounds_only: bool = False) -> None:
        self.incumbent, self.options, self.bounds_only = incumbent, options, bounds_only
        part = self.part = incumbent.part
        self.free = len(part.free) > 0
        self.unpinned = int(np.count_nonzero(~part.pinned))
        self.limited = part.transceivers is not None
        self.one_link = part.links == 1 and not part.is_colouring and not part.rules  # which is P‖Cmax
        small = len(part) <= settings.SKYLINE_SESSIONS and walls.cheap_to_find(part)
        self.fillable = small and applies(skyline_search, part) and not part.pinned.all()
        self.reroutable = applies(rerouting_search, part) and worth_rerouting(part, incumbent.frame)
        self.no_solver = options.method == "search"
        self.can_learn = not self.no_solver and applies(guided_search, part) and worth_learning(part, incumbent.frame)
        self.mainly_learns = self.can_learn and self.limited and not part.ample


def searches(case: Case) -> list[Entry]:
    """The tasks that use no LP and no solver."""
    part, workers, incumbent = case.part, case.options.workers, case.incumbent
    few = len(part) <= settings.PARTITION_SESSIONS
    late = 0.0  # loading a compiled search takes longer than these usually do
    if case.one_link:
        late = 0.05  # rebalancing
    elif part.is_colouring and part.on_ring and not case.no_solver:
        late = 0.1  # LP rounding
    if case.fillable:
        copies = max(1, workers // 2)  # the skyline search has two rows
    elif case.limited and not part.ample:
        copies = workers
    else:
        copies = max(1, workers - 1)  # one is left for the bounds
    has_better = case.reroutable or case.mainly_learns
    ejection_share = 0.2 if part.ample else 1 if case.fillable else 0.5 if has_better else 2
    return [
        # On one link, subset sums nearly always meet the bound at once.
        Entry("Rebalancing", rebalancing, when=case.one_link, share=3),
        # At the bound its pruning is strongest, so it either finds the optimum or raises the bound.
        Entry(
            "The skyline search",
            partial(skyline_search, at_bound=True),
            when=case.fillable,
            share=0.5 if case.one_link else 2,
            delay=late,
            copies=copies,
        ),
        # Just below the best frame it makes steady progress where the bound is out of reach.
        Entry(
            "The skyline search",
            partial(skyline_search, at_bound=False),
            when=case.fillable and not case.one_link,
            share=0.5,
            delay=late + 0.01,
            copies=copies,
        ),
        # It is at its best in an open shop, where only the transceivers count.
        Entry(
            "Dispatching",
            dispatching,
            when=case.limited and 0 < case.unpinned <= settings.DISPATCH_SESSIONS,
            share=2 if part.ample else 0.25 if case.mainly_learns else 0.5,
            copies=copies,
        ),
        # The main search on a mesh, and the only one that finds paths beyond those listed.
        Entry("The rerouting search", rerouting_search, when=case.reroutable, share=3, copies=workers),
        # The main search under rules or free routes, unless a search above suits the part better.
        Entry(
            "The ejection search",
            ejection_search,
            when=bool(part.rules) or not part.on_ring,
            share=ejection_share,
            copies=copies,
        ),
        # On a plain ring it adds to the others only when there are many sessions.
        Entry(
            "The ejection search",
            ejection_search,
            when=not part.rules and part.on_ring and (case.no_solver or len(part) >= settings.EJECTION_SESSIONS),
            share=0.5,
            delay=late + 0.02,
            copies=copies,
        ),
        # It colours winding rings whose links are all nearly full, where diving goes astray.
        Entry("The lap search", lap_search, when=worth_lapping(part, incumbent.frame), share=2, delay=late + 0.02),
        # It finds perfect packings that are too large for the exact searches, and its beam needs time to widen.
        Entry(
            "The tiling search",
            tiling_search,
            when=not few and worth_tiling(part, incumbent.bound),
            share=4,
            delay=late + 0.01,
        ),
        # It proves most small parts that no bound settles.
        Entry(
            "The partition search",
            partial(partition_search, by_wavelength=False),
            when=few and not part.is_colouring,
            share=3,
            delay=late + 0.02,
        ),
        # Its other order of branching wins where one clique is spread over several wavelengths.
        Entry(
            "The partition search",
            partial(partition_search, by_wavelength=True),
            when=few and not part.is_colouring and part.wavelengths > 2,
            share=1.5,
            delay=late + 0.03,
        ),
    ]


def linear_programs(case: Case) -> list[Entry]:
    """The bounds from LPs. Each ends by itself once it can give no more, so a large share costs little."""
    part = case.part
    dives = part.is_colouring and applies(lp_rounding, part) and not case.bounds_only
    by_longest_paths = part.on_ring and not case.free
    return [
        # The LP of a colouring is nearly always tight, and rounding it gives the schedule too.
        Entry("LP rounding", lp_rounding, when=dives, share=2, delay=0 if part.on_ring else 0.1),
        # With many wavelengths and few sessions on each, subset sums miss the bound, and this LP seldom does.
        Entry("LP rounding", bin_rounding, when=case.one_link and not case.bounds_only, share=2, delay=0.05),
        # On a ring it is quick. On a bus it gives no more than the links do.
        Entry("The flow LP", colouring_bounds, when=by_longest_paths and not dives and not part.is_bus, share=2),
        # Elsewhere its pricing needs a solver, which the searches often spare.
        Entry("The time-slice LP", colouring_bounds, when=not by_longest_paths and not dives, share=1, delay=0.1),
        # With transceivers too, it sees how they and the links get in each other's way.
        Entry(
            "The time-slice LP",
            whole_slot_bounds,
            when=case.limited and not part.ample and len(part) * part.wavelengths <= settings.SLICE_ROWS,
            share=1,
            delay=0.1,
        ),
        # On a ring the cuts give the same bound. Its prices guide the rerouting search, so it goes first.
        Entry(
            "The link prices",
            link_price_bounds,
            when=case.free and not part.on_ring and CheapestRoutes.affordable(part),
            share=3,
        ),
        # With one lane there is nothing to share out.
        Entry(
            "The bin-packing LP",
            bin_packing_bounds,
            when=not part.is_colouring and (part.wavelengths > 1 or bool(part.rules)),
            share=2,
        ),
        # The searches usually find room between pins at once, if there is any.
        Entry("The gap LP", gap_bounds, when=has_gaps(part), share=2, delay=0.03),
    ]


def clause_learning(case: Case) -> list[Entry]:
    """The main method where transceivers and wavelengths both count. It also helps small parts with routes or pins."""
    part, is_main = case.part, case.mainly_learns
    helps = case.can_learn and bool(part.rules) and not part.ample and len(part) <= settings.LEARNING_SESSIONS
    runs = is_main or (helps and not part.is_colouring)
    share, delay = (1.0, 0.02) if is_main else (0.25, 0.2)
    return [
        # A proof can use only one worker, and with two this share is about that.
        Entry("Clause learning", learn_from_above, when=runs, share=6 * share, delay=delay),
        # It finds the last slots that the local searches miss.
        Entry("The guided search", guided_search, when=runs, share=3 * share, delay=delay),
        # It only narrows a gap that stays open.
        Entry("Clause learning", learn_from_below, when=is_main, share=0.5, delay=0.2),
    ]


def models(case: Case) -> list[Entry]:
    """CP-SAT, in the ways that suit the part."""
    part, frame = case.part, case.incumbent.frame
    model, size = formulations.model_class(part, "CP-SAT"), formulations.model_size(part, "CP-SAT", frame)
    buildable, useful = size <= settings.LARGEST_MODEL, size <= settings.USEFUL_MODEL
    share = min(1.0, math.sqrt(settings.SMALL_MODEL / size))  # the larger the model, the less it achieves
    # Pins, transceivers and small parts with free routes have no other exact search, so there it starts sooner.
    sooner = part.has_rules or (case.free and size <= settings.SMALL_MODEL)
    delay = (0.005 if part.ample else 0.03 if sooner else 0.3) / share
    # It cannot be paused, so it waits where clause learning does better, or where its first run would take seconds.
    if case.mainly_learns or (case.limited and not part.ample and size > settings.LARGE_MODEL):
        delay = max(delay, settings.LATE_MODEL_DELAY)
    return [
        # Only this model counts the time spent on tuning, and cliques that mix links and transceivers.
        Entry(
            "CP-SAT on the loads",
            untimed_bounds,
            when=case.limited and not part.ample and formulations.untimed_size(part) <= settings.USEFUL_MODEL,
            share=0.5,
            delay=0.1,
        ),
        # With free routes, only this model sees the gaps between pins.
        Entry("CP-SAT on places", by_places, when=case.free and has_gaps(part), share=2, delay=0.15),
        # For a colouring the bound is nearly always the optimum, so it pays to ask for just that.
        Entry(
            "CP-SAT",
            partial(tasks.decide, effort=0.25),
            when=part.is_colouring and buildable,
            share=1 if part.on_ring else share,
            delay=0.15 + size / settings.BUILT_PER_SECOND,
            declaration=model,
        ),
        # Branching on the order of sessions proves open shops, and helps wherever transceivers decide.
        Entry(
            "CP-SAT",
            partial(tasks.optimise, effort=0.5, by_order=True),
            when=case.limited and useful,
            share=share * (8 if part.ample else 2),
            delay=delay,
            declaration=model,
        ),
        # Two kinds of run on a large model would leave the searches no worker.
        Entry(
            "CP-SAT",
            partial(tasks.optimise, effort=0.25),
            when=useful and not part.ample and not (case.limited and size > settings.LARGE_MODEL),
            share=share,
            delay=delay,
            declaration=model,
        ),
    ]


def subproblems(case: Case) -> list[Entry]:
    """The tasks that narrow the choice of routes, and then run rows of this table on what is left."""
    part, whole_table = case.part, partial(jobs_for, options=case.options, threads=1)
    fixed_routing = partial(usual_routing, planner=whole_table)
    loading_fits = formulations.flow_variables(part) <= settings.BALANCING_FLOWS
    return [
        # It gives the bound that decides most free rings, and routings to match. It knows nothing of transceivers.
        Entry(
            "Link loading",
            partial(promising_routings, planner=partial(_likeliest_search, options=case.options)),
            when=case.free and not case.no_solver and loading_fits,
            share=0.5 if case.limited else 4 if part.on_ring else 1,
            delay=0 if part.on_ring else 0.1,
        ),
        # These two make optimal routing no worse than the other rules. They seldom decide, so they come late.
        Entry("A fixed routing", partial(fixed_routing, balanced=False), when=case.free, share=0.25, delay=0.5),
        Entry(
            "A fixed routing",
            partial(fixed_routing, balanced=True),
            when=case.free and loading_fits,
            share=0.25,
            delay=0.5,
        ),
        # The steps that need a list of routes get the sample, above all where the rerouting search cannot run.
        Entry(
            "The listed routes",
            partial(listed_routes, planner=whole_table),
            when=part.any_path is not None and (part.alternatives is not None or not case.reroutable),
            share=0.5 if case.reroutable else 4,
            delay=0.3 if case.reroutable else 0,
        ),
    ]


def plan(incumbents: list[Incumbent], options: Options) -> tuple[list[Job], int]:
    """The jobs for all open parts, longest frame first, and the number of threads to run them on."""
    parts = sorted((each for each in incumbents if each.frame > each.bound), key=lambda each: -each.cost)
    if options.method in ("cpsat", "milp") or (options.method == "auto" and not options.warm_start):
        return [job for incumbent in parts for job in _model_alone(incumbent, options, len(parts))], 1
    threads = max(1, options.workers // 4)
    jobs = [job for incumbent in parts for job in jobs_for(incumbent, options, threads)]
    solvers_at_once = min(2, sum(job.name == "CP-SAT" for job in jobs))
    return jobs, options.workers - solvers_at_once * (threads - 1)


def jobs_for(incumbent: Incumbent, options: Options, threads: int) -> list[Job]:
    """The rows of the table that `auto` or `search` runs on a part."""
    case = Case(incumbent, options)
    if case.no_solver:
        return as_jobs([*searches(case), *subproblems(case)], incumbent, options, threads)
    return as_jobs(
        [*subproblems(case), *linear_programs(case), *searches(case), *clause_learning(case), *models(case)],
        incumbent,
        options,
        threads,
    )


def as_jobs(entries: Iterable[Entry], incumbent: Incumbent, options: Options, threads: int = 1) -> list[Job]:
    """The entries that are worth running and valid, each with random numbers of its own."""
    seeds, jobs = np.random.default_rng(options.seed), []
    patient = options.workers == 1
    for entry in entries:
        if entry.when and applies(entry.declaration or entry.task, incumbent.part):
            for rng in seeds.spawn(entry.copies):
                task = partial(entry.task, incumbent, Worker(rng, threads, options.warm_start, patient))
                jobs.append(Job(entry.name, incumbent, task, entry.share, entry.delay))
    return jobs


def _model_alone(incumbent: Incumbent, options: Options, parts: int) -> list[Job]:
    """The one job of the methods `cpsat` and `milp`. Several parts take turns."""
    solver: formulations.Solver = "MILP" if options.method == "milp" else "CP-SAT"
    if reason := formulations.obstacle(incumbent.part, solver, incumbent.frame):
        incumbent.board.note(f"{reason} The schedule and the bound are the best found without it.")
        return []
    task = partial(tasks.milp if solver == "MILP" else tasks.optimise, effort=math.inf if parts == 1 else 1.0)
    entry = Entry(solver, task, declaration=formulations.model_class(incumbent.part, solver))
    return as_jobs([entry], incumbent, options, options.workers)


def _likeliest_search(routed: Incumbent, options: Options) -> list[Job]:
    """For one routing among many: the one search that is likeliest to meet the bound in a moment."""
    case, part = Case(routed, options), routed.part
    entries = [
        Entry("LP rounding", lp_rounding, when=part.is_colouring and part.on_ring),
        Entry(
            "The skyline search", partial(skyline_search, at_bound=True), when=case.fillable and not part.is_colouring
        ),
        Entry("The ejection search", ejection_search),
    ]
    return as_jobs(entries, routed, options)[:1]
