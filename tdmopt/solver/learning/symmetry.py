"""Constraints that keep one of each set of schedules that differ only in names or in the direction of time.

They shorten proofs. They hold together because each can be met without undoing those before it: first turn the
schedule in time, then swap interchangeable sessions, and last rename the wavelengths and the transceivers.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from tdmopt.model.rules import GUARD, PINS, TRANSCEIVERS, TUNING
from tdmopt.solver.core.arrays import flags
from tdmopt.solver.core.steps import FREE_ROUTES, applies, valid_with
from tdmopt.solver.learning.formula import FALSE, TRUE, ZERO, Formula, Literal
from tdmopt.solver.learning.precedences import PrecedenceModel


def break_symmetry(model: PrecedenceModel, labels: Sequence[Hashable] = ()) -> None:
    """Add those that are valid for the model's part. Sessions with different `labels` are never interchangeable."""
    ranking = _hardest_first(model)
    kinds = _kinds(model, ranking, labels)
    if applies(_turn_in_time, model.part):
        _turn_in_time(model, kinds)
    if applies(_order_interchangeable_sessions, model.part):
        _order_interchangeable_sessions(model, kinds)
    if applies(_name_by_first_use, model.part):
        _name_by_first_use(model, ranking)


def _hardest_first(model: PrecedenceModel) -> list[int]:
    """The sessions of the busiest link first, and among those the longest."""
    part = model.part
    on_busiest = flags(len(part), part.routes.on_link(int(part.loads.argmax())))
    return np.lexsort((-part.least_slots, ~on_busiest)).tolist()


def _kinds(model: PrecedenceModel, ranking: list[int], labels: Sequence[Hashable]) -> list[list[int]]:
    """The sets of interchangeable sessions."""
    kinds = defaultdict(list)
    for i in ranking:
        if not model.part.pinned[i]:
            routes = frozenset((model.links[route], model.slots[route]) for route in model.part.routes_of(i))
            kinds[routes, frozenset(model.nodes[i]), labels[i] if labels else None].append(i)
    return list(kinds.values())


@valid_with(FREE_ROUTES, GUARD, TRANSCEIVERS, TUNING)
def _turn_in_time(model: PrecedenceModel, kinds: list[list[int]]) -> None:
    """A schedule may be read backwards, which swaps the middles of any two sessions.

    If every block takes one slot, any slot may also be taken for the first. Reading backwards then leaves that one be.
    """
    formula, start, held = model.formula, model.start, model.held
    steady = [i for (i, *twins) in kinds if not twins and model.end[i].integer == start[i].integer]
    steady.sort(key=lambda i: -held[i])
    rotates = max(model.slots) == 1 and len(steady) > 0
    if rotates:
        formula.no_later(start[steady.pop(0)], ZERO)
    if len(steady) >= 2:
        one, other = steady[:2]
        moves = formula.boolean() if rotates else TRUE
        formula.no_later(start[other], ZERO, ~moves)
        condition = formula.all_of(moves, model.admitted[one], model.admitted[other])
        formula.no_later(start[one], start[other].plus((held[other] - held[one]) // 2), condition)


@valid_with(FREE_ROUTES, GUARD, TRANSCEIVERS, TUNING, PINS)
def _order_interchangeable_sessions(model: PrecedenceModel, kinds: list[list[int]]) -> None:
    """They are admitted in order, and start in order."""
    for kind in kinds:
        for earlier, later in itertools.pairwise(kind):
            model.formula.any_holds(~model.admitted[later], model.admitted[earlier])
        for earlier, later in itertools.combinations(kind, 2):
            model.formula.no_later(model.start[earlier], model.start[later], model.admitted[later])


@valid_with(FREE_ROUTES, GUARD, TRANSCEIVERS, TUNING, PINS)
def _name_by_first_use(model: PrecedenceModel, ranking: list[int]) -> None:
    """Wavelengths that no pin names are alike, and so are such transceivers at a node."""
    pins = model.part.pins
    pinned_lanes = 0 if pins is None else len(set(pins.wavelength.tolist()))
    _value_precedence(model.formula, [model.on[i][pinned_lanes:] for i in ranking])
    for node, holds in enumerate(model.holds):
        named = len(set(model.part.named_transceivers(node).values()))
        longest_first = sorted((i for i in ranking if i in holds), key=lambda i: -model.held[i])
        _value_precedence(model.formula, [holds[i][named:] for i in longest_first])


def _value_precedence(formula: Formula, choices: list[list[Literal]]) -> None:
    """A choice falls on an option only if an earlier one has fallen on the option before it."""
    seen = [FALSE] * (len(choices[0]) - 1 if choices else 0)
    for options in choices:
        for option, before_is_seen in zip(options[1:], seen, strict=True):
            formula.any_holds(~option, before_is_seen)
        seen = [formula.any_of(is_seen, option) for is_seen, option in zip(seen, options, strict=False)]
