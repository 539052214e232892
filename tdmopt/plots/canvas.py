"""The matplotlib parts that the four pictures are built from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import EngFormatter, MaxNLocator, StrMethodFormatter
from matplotlib.transforms import Bbox

from tdmopt.bounds.bound import counted
from tdmopt.instance import Instance
from tdmopt.plots import style

_MOST_OWN_COLOURS = 2 * len(style.PALETTE)


class Picture(Figure):
    """A figure that Jupyter shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return style.image_bytes(self, "png", dpi=100)


class BoxLabel(Text):
    """Text in the middle of a box. It lies flat, stands upright, shrinks or stays away, as the box allows."""

    def __init__(self, box: Bbox, text: str, **properties: Any) -> None:
        x, y = box.get_points().mean(axis=0)
        super().__init__(x, y, text, ha="center", va="center_baseline", in_layout=False, **properties)
        self._box = box

    def draw(self, renderer: RendererBase) -> None:
        room = self._box.transformed(self.get_transform())
        for size in (9, 7.5, 6):
            self.set(fontsize=size, rotation=0)
            needed = self.get_window_extent(renderer).padded(renderer.points_to_pixels(0.6))
            for rotation, (width, height) in ((0, needed.size), (90, needed.size[::-1])):
                if width <= abs(room.width) and height <= abs(room.height):
                    self.set(rotation=rotation, rotation_mode="anchor")
                    super().draw(renderer)
                    return


def session_colours(instance: Instance) -> tuple[list[str], list[Artist]]:
    """A colour for each session, the same in every picture, and the legend that explains them.

    A few sessions take the palette in turn. Among many, colour cannot tell them apart, so it shows the slots.
    """
    slots = [session.slots for session in instance.sessions]
    rates = sorted(set(slots))
    if len(slots) <= _MOST_OWN_COLOURS or len(rates) == 1:
        return [style.colour(i) for i in range(len(slots))], []
    count = len(rates) if len(rates) <= len(style.PALETTE) else 5
    classes = [rates[k * len(rates) // count : (k + 1) * len(rates) // count] for k in range(count)]
    fill = {rate: style.colour(k) for k, members in enumerate(classes) for rate in members}
    legend: list[Artist] = [Patch(color=fill[members[0]], label=_slot_range(members)) for members in classes]
    return [fill[rate] for rate in slots], legend


def _slot_range(rates: Sequence[int]) -> str:
    return counted(rates[0], "slot") if len(rates) == 1 else f"{rates[0]:,}–{rates[-1]:,} slots"


def heaviest(instance: Instance, most: int) -> tuple[list[int], str]:
    """The positions of at most `most` sessions, in order, and a note if that leaves any out."""
    count = len(instance.sessions)
    if count <= most:
        return list(range(count)), ""
    ranked = sorted(range(count), key=lambda i: -instance.sessions[i].slots)
    return sorted(ranked[:most]), f"only the {most:,} with the most slots are drawn"


def add_heading(figure: Figure, instance: Instance, headline: str, *details: str) -> None:
    """Title the figure with the instance's name and `headline`, above a line of details."""
    name = f"{style.label(instance.name, 32)}: " if instance.name else ""
    first = name + headline if name else headline[0].upper() + headline[1:]
    figure.suptitle(f"{first}\n{', '.join(filter(None, details))}", x=0.01, ha="left", fontsize=10, wrap=True)


def add_legend(figure: Figure, entries: Sequence[Artist]) -> None:
    """Put a legend below the figure, in as few rows as fit."""
    if entries:
        widths = [0.5 + 0.07 * len(str(entry.get_label())) for entry in entries]
        columns = len(entries) if sum(widths) < figure.get_figwidth() else int(figure.get_figwidth() / max(widths))
        figure.legend(handles=entries, loc="outside lower center", ncols=max(1, columns), columnspacing=1.2)


def named_nodes(instance: Instance, most: int) -> range:
    """The places of the nodes to name, evenly spread, when there is room for `most` names."""
    return range(0, len(instance.nodes), math.ceil(len(instance.nodes) / max(1, most)))


def set_link_axis(axes: Axes, instance: Instance, inches: float) -> None:
    """Give each link a row, between the names of its ends. On a ring the first node closes the axis again."""
    places = named_nodes(instance, int(inches / 0.135))
    ticks = range(0, instance.links + 1, places.step)
    axes.set_yticks(ticks, [style.label(instance.nodes[tick % len(instance.nodes)], 16) for tick in ticks], fontsize=8)
    axes.set_ylim(instance.links, 0)


def set_slot_axis(axes: Axes, slots: int, inches: float, margin: float) -> None:
    """Count whole slots along the axis, up to `slots` and a share `margin` beyond."""
    axes.set_xlim(0, max(slots, 1) * (1 + margin))
    axes.xaxis.set_major_locator(MaxNLocator(max(2, int(inches / 0.5)), integer=True, steps=[1, 2, 4, 5, 10]))
    axes.xaxis.set_major_formatter(EngFormatter(sep="") if slots >= 10_000 else StrMethodFormatter("{x:.0f}"))
    axes.tick_params(axis="x", labelsize=8)


def add_rim_label(axes: Axes, text: str, angle: float, radius: float, *, radial: bool, size: float = 9) -> None:
    """Write outwards from a point of a circle, `angle` radians clockwise from the top."""
    x, y = math.sin(angle), math.cos(angle)
    if radial:
        across, down = "left" if x > -1e-9 else "right", "center"
        rotation = (90 if across == "left" else 270) - math.degrees(angle)
    else:
        across = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        down = "center" if abs(y) < 0.5 else "bottom" if y > 0 else "top"
        rotation = 0
    axes.text(radius * x, radius * y, text, ha=across, va=down, rotation=rotation, rotation_mode="anchor", size=size)


def round_axes(figure: Figure, names: Sequence[str], size: float = 9) -> Axes:
    """Bare square axes for a circle of radius 1, with room around it for `names`."""
    axes = figure.add_subplot(aspect="equal")
    margin = max(map(len, names), default=0) * size * 0.6 / 72
    reach = 1.06 / (1 - 2 * margin / (figure.get_figwidth() - 0.3))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    axes.set_axis_off()
    return axes
