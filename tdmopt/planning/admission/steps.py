"""The tasks that close the gap of an admission, and their shares of the time."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tdmopt.model.instance import Instance
from tdmopt.model.result import Result
from tdmopt.model.routes import taking
from tdmopt.planning.admission.learning import LeastLoss
from tdmopt.planning.admission.models import AdmissionModel, Master, Nogood, Placing
from tdmopt.planning.admission.rows import KnapsackRows
from tdmopt.planning.admission.selection import Selection
from tdmopt.planning.admission.slices import LONGEST_FRAME, SliceRows
from tdmopt.solver.core import settings
from tdmopt.solver.core.arrays import Ints
from tdmopt.solver.core.board import Task
from tdmopt.solver.core.options import Worker
from tdmopt.solver.core.steps import applies
from tdmopt.solver.engine.pool import Job
from tdmopt.solver.engine.simplify import in_one_piece
from tdmopt.solver.engine.translate import to_schedule, to_ways
from tdmopt.solver.exact.formulations import model_class, model_size
from tdmopt.solver.exact.untimed import UntimedModel, cliques_for
from tdmopt.solver.learning.precedences import PrecedenceModel, worth_learning
from tdmopt.solver.search.kernels import compiling, load

MOST_JOBS = 3  # that run side by side; further workers are shared among them
_FIRST_EFFORT = 0.1  # of CP-SAT's deterministic time; it doubles with each restart
_FIRST_PATIENCE = 0.1  # seconds that the solver has to pack a chosen set
_SECONDS_PER_SESSION = 2e-4  # added to both
_COMPILING_PATIENCE = 1.0  # seconds more, while the searches are being compiled


class Steps:
    """What the tasks have learnt: the knapsack rows that matter, and the sets of routes that do not fit."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self.question, self.part = selection, selection.question, in_one_piece(selection.part)
        self.frame = self.question.frame // self.part.unit
        self.rows = KnapsackRows(self.part, self.frame) if applies(KnapsackRows, self.part) else None
        self.nogoods: list[Nogood] = []
        self._failures = Counter[frozenset[str]]()  # how often each set of sessions has not fitted the routes chosen
        self.threads = max(1, self.question.options.workers // MOST_JOBS)
        self.packers = min(self.question.options.workers, self.threads + 1)
        self.rng = np.random.default_rng(self.question.options.seed)
        self.cliques = cliques_for(self.part, self.rng.spawn(1)[0])

    def jobs(self) -> Iterator[Job]:
        """The decomposition, and the larger models where they can be of use."""
        part, selection = self.part, self.selection
        if self.rows is not None:
            yield Job("The master problem", selection, partial(self._decompose, self.rows), share=2)
        if learns := self._can_learn():
            proving = partial(self._learn, LeastLoss.from_above, for_proof=True)
            yield Job("Clause learning", selection, proving, share=2, delay=0.02)
            guided = partial(self._learn, LeastLoss.near_best, for_proof=False)
            yield Job("The guided search", selection, guided, share=2, delay=0.02)
        if model_size(part, "CP-SAT", self.frame) <= settings.USEFUL_MODEL:
            if applies(model_class(part, "CP-SAT"), part):
                delay = settings.LATE_MODEL_DELAY if learns else 0.05
                yield Job("CP-SAT", selection, partial(self._place, timed=True), delay=delay)
            shares_out = not part.is_colouring and (part.wavelengths > 1 or part.transceivers is not None)
            if shares_out and self.rows is not None and applies(UntimedModel, part):
                yield Job("CP-SAT", selection, partial(self._place, timed=False), delay=0.1)

    def _can_learn(self) -> bool:
        part, question = self.selection.part, self.question
        is_wanted = question.options.method == "auto" and self.part.transceivers is not None
        return is_wanted and applies(PrecedenceModel, part) and worth_learning(part, question.frame)

    def _decompose(self, rows: KnapsackRows) -> Task:
        """Let the master problem choose, and the solver pack. Every other set is one that leaves more to spare."""
        selection, extra = self.selection, _SECONDS_PER_SESSION * len(self.part)
        effort, patience = _FIRST_EFFORT + extra, _FIRST_PATIENCE + extra
        slices = self._slice_rows()
        for turn in itertools.count():
            master = Master(selection, rows, self.nogoods)
            read = master.least_loss(self.threads, int(self.rng.integers(2**31)), effort)
            yield effort
            if read is None:
                effort *= 1.5
                continue
            lost = round(read(master.lost))
            if lost > selection.bound:
                effort *= 1.5
            if rows.extend(master.counts.routes_taken(read)) or lost >= selection.cost:
                continue
            if turn % 2:
                lost = int(self.rng.integers(lost, max(lost + 1, selection.cost)))
            routes = master.counts.routes_taken(master.roomiest(lost, read, self.rng, effort / 2))
            if rows.extend(routes):
                continue
            kinds = [kind.members for kind in master.counts.kinds]
            if slices is not None and (row := (yield from slices.broken_by(rows.part.owner[routes], kinds))):
                rows.others.append(row)
                continue
            if not self._pack(rows, routes, patience):
                patience *= 1.2
            yield patience

    def _slice_rows(self) -> SliceRows | None:
        part = self.part
        is_worthwhile = part.transceivers is not None and len(part) * part.wavelengths <= settings.SLICE_ROWS
        if is_worthwhile and self.frame <= LONGEST_FRAME and applies(SliceRows, part):
            return SliceRows(part, self.frame, Worker(self.rng.spawn(1)[0]), self.selection.done)
        return None

    def _learn(self, strategy: Callable[[LeastLoss], Task], for_proof: bool) -> Task:
        rng = self.rng.spawn(1)[0]
        kernel = yield from load("cdcl", self.selection.board, patient=self.question.options.workers == 1)
        yield from strategy(LeastLoss(kernel, self.selection, rng, for_proof))

    def _place(self, timed: bool) -> Task:
        """CP-SAT cannot be paused, so start it afresh from the latest bounds, each time with twice the effort."""
        selection, rows, effort = self.selection, self.rows, _FIRST_EFFORT
        for seed in itertools.count(self.question.options.seed):
            model = AdmissionModel(selection) if rows is None else Master(selection, rows, self.nogoods)
            placing = Placing(model, self.part, self.frame, [] if rows is None else list(rows.cliques), timed)
            if not timed:
                placing.placing.tighten_by(self.cliques)
            read = model.least_loss(self.threads, seed, effort)
            if not timed and read is not None and self.cliques is not None and self.cliques.cut_off(read):
                yield effort
                continue
            if read is not None and read(model.lost) < selection.cost:
                if timed:
                    packing = placing.packing(read)
                    schedule = to_schedule(self.part.instance, [(self.part, packing)])
                    selection.offer(schedule, to_ways(self.part, packing.choice), "CP-SAT")
                elif isinstance(model, Master) and rows is not None:
                    self._pack(rows, model.counts.routes_taken(read), effort)
            yield 2 * effort
            effort *= 2

    def _pack(self, rows: KnapsackRows, routes: Ints, seconds: float) -> bool:
        """Give the solver these routes, and keep what fits. Return whether it could decide."""
        frame, chosen = self.question.frame, self._on_routes(rows, routes)
        result = self._ask(chosen, seconds)
        if not self.selection.done():
            self.selection.adopt(result, "the solver")
        if result.lower_bound > frame:
            core = {*result.bound_sessions, *(pin.session for pin in chosen.pinned)}
            if (
                result.bound_sessions
                and len(core) < len(routes)
                and self._ask(chosen.only(core), seconds).lower_bound > frame
            ):
                routes = routes[[self.part.session(i).id in core for i in rows.part.owner[routes].tolist()]]
            self.nogoods.append(Nogood(routes))
            self._try_other_routes(rows, routes, seconds)
            if result.bound_source == "bin packing" and result.bound_sessions:
                rows.price(rows.part.all_routes.slots[routes], self.selection.done)
        return not result.lower_bound <= frame < result.frame_length

    def _try_other_routes(self, rows: KnapsackRows, routes: Ints, seconds: float) -> None:
        """Sessions that keep failing go to the solver with their routes free, which settles every routing at once."""
        names = frozenset(self.part.session(i).id for i in rows.part.owner[routes].tolist())
        self._failures[names] += 1
        failures = self._failures[names]
        if len(self.part.free) and failures >= 2 and failures.bit_count() == 1:  # ever more seldom, and for longer
            result = self._ask(self.part.instance.only(names), seconds * failures)
            if not self.selection.done():
                self.selection.adopt(result, "the solver")
            if result.lower_bound > self.question.frame:
                self.nogoods.append(Nogood(routes, on_any_routes=True))

    def _on_routes(self, rows: KnapsackRows, routes: Ints) -> Instance:
        """The sessions of these routes, held to them. One that may take any path stays free."""
        part, instance = rows.part, self.part.instance
        unlisted, sessions = self.part.any_path.tiers if self.part.any_path else (), []
        for route in routes[np.argsort(part.owner[routes])].tolist():
            session = part.session(part.owner[route])
            way = part.alternatives.ways[route - len(part)] if part.alternatives and route >= len(part) else session.way
            sessions.append(session if part.owner[route] in unlisted else taking(way, session, instance, None))
        return replace(instance.only({session.id for session in sessions}), sessions=tuple(sessions))

    def _ask(self, instance: Instance, seconds: float) -> Result:
        """While the searches are first compiled, only CP-SAT can pack, and it needs longer."""
        question, method = self.question, self.question.options.method
        if compiling():
            method, seconds = "cpsat", seconds + _COMPILING_PATIENCE
        changes: dict[str, Any] = {"method": method, "workers": self.packers, "stop": self.selection.done}
        return question.ask(
            instance, min(seconds, question.left()), None, seed=int(self.rng.integers(2**31)), **changes
        )
