"""The argument for an admission's bound, in words."""

from __future__ import annotations

from tdmopt.certificates.bound import Bound
from tdmopt.certificates.phrases import links_text
from tdmopt.model.instance import Instance
from tdmopt.model.wording import counted
from tdmopt.planning.admission.classes import COMPLETES_A_GROUP, NO_PRIORITY, Classes


def bound_reason(classes: Classes, losses: list[int], total: int) -> str:
    """Why no plan loses less of the `total`. What the classes lack of it is in sessions that could not fit alone."""
    barred = total - sum(session.worth for session in classes.instance.sessions)
    least, text = classes.least_losses(losses), f"All the sessions are worth {total:,}."
    if barred:
        can_have_others = classes.instance.down or any(session.group for session in classes.instance.sessions)
        cause = "cannot be carried even alone" if can_have_others else "are too long for the frame"
        text = f"{text[:-1]}, of which {barred:,} is in sessions that {cause}."
    if not any(least):
        return text if barred or any(losses) else "The schedule has a place for every session."
    if len(classes) == 1:
        return f"{text} {_argument(classes.turns[0].bound, classes.instance, others=barred > 0)}"
    for rank, lost in enumerate(least):
        if lost:
            after = "Once those before it have their most, " if rank else ""
            clause = f"{after}{_name(classes.priorities[rank])} must lose {_amount(lost, classes.instance)}"
            text += f" {clause[0].upper()}{clause[1:]} ({classes.turns[rank].bound.source})."
    return text


def _amount(value: int, instance: Instance) -> str:
    """Unless it is given a value, a session is worth its slots."""
    in_slots = all(session.worth == session.slots for session in instance.sessions)
    return f"sessions of {counted(value, 'slot')} in all" if in_slots else f"a value of {value:,}"


def _name(priority: float) -> str:
    if priority == COMPLETES_A_GROUP:
        return "the rest of the live groups"
    return "the class with no priority" if priority == NO_PRIORITY else f"priority {priority}"


def _argument(bound: Bound, instance: Instance, others: bool) -> str:
    lost = f"{'another' if others else 'at least'} {bound.value:,}"
    if bound.argument == "exhaustive search":
        return f"The solver proved that any set that fits loses {lost}."
    if bound.argument == "link prices":
        return f"Prices on links and nodes, checked exactly, show that a set that fits loses {lost}."
    if bound.argument == "CP-SAT":
        return f"The CP-SAT solver proved that any set that fits loses {lost}."
    if bound.node is not None:
        place = f"the transceivers of node {instance.nodes[bound.node]}"
    else:
        place = f"{'links' if len(bound.links) > 1 else 'link'} {links_text(instance, bound.links, 'and')}"
    return f"To relieve {place}, even the sessions that are worth least for each slot lose {lost}."
