"""The cheap steps. They load no solver and compile nothing."""

from __future__ import annotations

import itertools

from tdmopt.bounds.clique import clique_bound
from tdmopt.bounds.counting import counting_bounds
from tdmopt.cut_ring import CutRing
from tdmopt.engine.board import Board, Bracket
from tdmopt.engine.translate import to_packings
from tdmopt.heuristics import HEURISTICS
from tdmopt.instance import Instance
from tdmopt.schedule import Mode, Schedule
from tdmopt.search import exhaustive
from tdmopt.search.greedy import colour_sweep, first_fit_rounds, longest_first

_EXHAUSTIVE_STEPS = 3000


def construct(bracket: Bracket) -> None:
    """Build schedules greedily."""
    part = bracket.part
    if part.is_colouring:
        ring = CutRing(part)
        if layers := colour_sweep(ring, bracket.done):
            bracket.offer(ring.packing(layers), "colour sweep")
        return
    if packing := longest_first(part, bracket.done):
        bracket.offer(packing, "longest first")
    for packing in itertools.takewhile(lambda _: not bracket.done(), first_fit_rounds(part, lambda: bracket.goal)):
        bracket.offer(packing, "first fit")


def count(bracket: Bracket) -> None:
    """Prove the clique bound and the counting bounds."""
    part = bracket.part
    for clique in bracket.cliques:
        if bracket.done():
            return
        bracket.prove(clique_bound(part, clique))
        if not part.is_colouring:
            for bound in counting_bounds(part, clique, bracket.goal):
                bracket.prove(bound)


def exhaust(bracket: Bracket) -> None:
    """Search a part with a few multirate sessions to the end, if that is quick."""
    part = bracket.part
    if len(part) <= exhaustive.MOST_SESSIONS and not part.is_colouring:
        search = exhaustive.Exhaustive(part, bracket.frame, bracket.goal, _EXHAUSTIVE_STEPS)
        if search.best is not None:
            bracket.offer(search.best, "exhaustive search")
        if search.complete:
            bracket.prove(exhaustive.ruled_out(search.frame - 1))


def try_paper(board: Board, instance: Instance, mode: Mode) -> None:
    """Run each of the paper's algorithms that applies, so that no answer is worse than theirs."""
    for name, heuristic in HEURISTICS.items():
        if board.frame > board.bound.value and heuristic.obstacle(instance, mode) is None:
            schedule = heuristic.run(instance, board.expired)
            if schedule is not None and schedule.frame_length < board.frame:
                adopt(board, instance, schedule, name)


def adopt(board: Board, instance: Instance, schedule: Schedule, source: str) -> None:
    """Offer each part its share of a valid schedule."""
    parts = [bracket.part for bracket in board.brackets]
    for bracket, packing in zip(board.brackets, to_packings(instance, schedule, parts), strict=True):
        bracket.offer(packing, source)
