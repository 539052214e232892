"""From runs of colours to the blocks of Section IV."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from tdmopt.bounds.bound import ceil_div
from tdmopt.heuristics.watch import Watch
from tdmopt.instance import Instance
from tdmopt.schedule import Block, Schedule

Run = tuple[int, int, int]
"""A session's position, its first colour, and how many colours in a row it holds."""

MOST_LISTED = 250_000
"""How many wavelength numbers a schedule in the paper's layout may list."""


def schedule_from_runs(instance: Instance, runs: list[Run], colours: int, watch: Watch) -> Schedule:
    """Lay out `colours` colours in a frame of T = ⌈colours/W⌉ slots, with at most three blocks for each run.

    As in the paper, colour c is slot ⌊c/W⌋ of wavelength c mod W. A long run then lists every wavelength, which
    makes a large schedule huge. So past `MOST_LISTED`, colour c is slot c mod T of wavelength ⌊c/T⌋ instead.
    """
    width, sessions = instance.wavelengths, instance.sessions
    by_slot = sum(min(length, 3 * width) for _, _, length in runs) <= MOST_LISTED
    if not by_slot:
        width = ceil_div(colours, width)
    numbers = functools.cache(lambda first, count: tuple(range(first, first + count)))

    blocks: list[list[Block]] = [[] for _ in watch.each(sessions)]
    for i, colour, length in watch.each(runs):
        for row, rows, column, columns in rectangles(colour, length, width):
            if by_slot:
                blocks[i].append(Block(sessions[i].id, row, rows, numbers(column, columns)))
            else:
                blocks[i].append(Block(sessions[i].id, column, columns, numbers(row, rows)))
    return Schedule(block for held in watch.each(blocks) for block in held)


def rectangles(colour: int, length: int, width: int) -> Iterator[tuple[int, int, int, int]]:
    """Split a run into (row, rows, column, columns), where each row holds `width` colours.

    The parts are the paper's xⱼ (the rest of a row), d₁ (whole rows) and d₂ (the start of a row).
    """
    row, column = divmod(colour, width)
    if column:
        rest = min(length, width - column)
        yield row, 1, column, rest
        row, length = row + 1, length - rest
    whole, start = divmod(length, width)
    if whole:
        yield row, whole, 0, width
    if start:
        yield row + whole, 1, 0, start
