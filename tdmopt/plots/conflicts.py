"""The conflict graph: a vertex for each session, and an edge wherever two share a link."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence

import networkx as nx
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tdmopt.bounds.bound import counted
from tdmopt.instance import Instance
from tdmopt.plots import canvas, style
from tdmopt.result import Result

MOST_VERTICES = 400
_MOST_NAMES = 120
_MOST_VECTOR_EDGES = 3_000

Points = Mapping[int, tuple[float, float]]


def draw(instance: Instance, result: Result | None) -> Figure:
    """Draw the sessions in the order in which they lie round the ring, and pick out one clique."""
    chosen, note = canvas.heaviest(instance, MOST_VERTICES)
    graph = conflict_graph(instance, chosen)
    order = sorted(graph, key=lambda i: (instance.arcs[i].first + instance.arcs[i].hops / 2) % len(instance.nodes))
    angles = {i: 2 * math.pi * place / len(order) for place, i in enumerate(order)}
    points = {i: (math.sin(angle), math.cos(angle)) for i, angle in angles.items()}
    names = {i: style.label(instance.sessions[i].id, 16) for i in order[:: len(order) // (_MOST_NAMES + 1) + 1]}
    side, size = (5.5, 9) if len(order) <= 20 else (9, 7.5)
    figure = style.new_figure(side, side + 0.8)
    axes = canvas.round_axes(figure, [f"{name}  " for name in names.values()], size)
    for i, name in names.items():
        canvas.add_rim_label(
            axes, name, angles[i], 1.1 if len(order) <= 20 else 1.04, radial=len(order) > 20, size=size
        )
    fills, legend = canvas.session_colours(instance)
    _draw_edges(axes, list(graph.edges), points, style.GREY)
    members, meaning = _clique(instance, result)
    clique = graph.subgraph(members)
    if clique.number_of_edges():
        _draw_edges(axes, list(clique.edges), points, style.INK)
        legend = [*legend, _clique_entry(meaning)]
    axes.scatter(
        [points[i][0] for i in order],
        [points[i][1] for i in order],
        s=min(15, 190 * side / max(1, len(order)) * 0.7) ** 2,
        c=[fills[i] for i in order],
        edgecolors=[style.INK if i in clique else "none" for i in order],
        linewidths=1.4 if len(order) <= 60 else 0.6,
        zorder=3,
    )
    sessions, pairs = counted(len(instance.sessions), "session"), counted(graph.number_of_edges(), "conflict")
    canvas.add_heading(figure, instance, "conflict graph", sessions, note or pairs)
    canvas.add_legend(figure, legend)
    return figure


def conflict_graph(instance: Instance, chosen: Iterable[int]) -> nx.Graph:
    """The graph on the sessions at those positions. Two arcs meet when one holds the other's first link."""
    graph = nx.Graph()
    graph.add_nodes_from(chosen)
    graph.add_edges_from(
        (i, j)
        for i, j in itertools.combinations(list(graph), 2)
        if _crosses(instance, i, instance.arcs[j].first) or _crosses(instance, j, instance.arcs[i].first)
    )
    return graph


def _crosses(instance: Instance, session: int, link: int) -> bool:
    first, hops = instance.arcs[session]
    return (link - first) % len(instance.nodes) < hops


def _clique(instance: Instance, result: Result | None) -> tuple[list[int], str]:
    """The clique behind the result's bound if there is one, or else the sessions on the heaviest link."""
    if result is not None and result.bound_source == "clique":
        names = set(result.bound_sessions)
        return [i for i, s in enumerate(instance.sessions) if s.id in names], "the clique behind the lower bound"
    link = instance.loads.index(max(instance.loads))
    members = [i for i in range(len(instance.sessions)) if _crosses(instance, i, link)]
    return members, f"sessions on the heaviest link, {style.label(instance.link_name(link), 32)}"


def _clique_entry(meaning: str) -> Artist:
    return Line2D([], [], color=style.INK, marker="o", markerfacecolor="white", label=meaning)


def _draw_edges(axes: Axes, edges: Sequence[tuple[int, int]], points: Points, colour: str) -> None:
    """The more edges, the fainter each, so that their density shows."""
    strength = min(1, 8 / math.sqrt(len(edges) + 1))
    lines = LineCollection(
        [(points[i], points[j]) for i, j in edges],
        colors=colour,
        alpha=max(strength, 0.08),
        linewidths=0.3 + strength,
        rasterized=len(edges) > _MOST_VECTOR_EDGES,
    )
    axes.add_collection(lines, autolim=False)
