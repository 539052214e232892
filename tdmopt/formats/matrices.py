"""Square traffic matrices: whole or triangular, with the node names along both edges or with none."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from tdmopt import limits
from tdmopt.errors import InputError, shown, suggestion
from tdmopt.formats import headers
from tdmopt.formats.notices import at, listing, notice, refuse_above
from tdmopt.formats.rows import Row, is_total
from tdmopt.formats.sessions import folded
from tdmopt.formats.traffic import Demand, Traffic

_NO_TRAFFIC = {"", "-", "–", "—"}
_NUMBER = re.compile(r"[0-9.,]+|[-–—]")
_ZERO = re.compile(r"0+([.,]0*)?|[-–—]")


def begins_matrix(rows: Sequence[Row]) -> bool:
    """Whether the first of these rows is the top of a matrix."""
    if len(rows) < 2:
        return False
    top, side = rows[0].cells, _side(rows[1])
    if _unlabelled(rows[0], rows[1]):
        return True
    labels = [folded(cell) for cell in _column_labels(top, rows[1])]
    return len(labels) > 1 and all(labels) and folded(rows[1].cells[side]) in labels


def _side(row: Row) -> int:
    """The column of the row labels."""
    return next(column for column, cell in enumerate(row.cells) if cell)


def _unlabelled(top: Row, second: Row) -> bool:
    """Bare numbers, beginning with the zero of the diagonal."""
    first, cells = _side(top), [cell for cell in top.cells + second.cells if cell]
    numbers = len(cells) > 3 and all(_NUMBER.fullmatch(cell) for cell in cells)
    diagonal = top.cells[first : first + 1] + second.cells[first + 1 : first + 2]
    return numbers and first == _side(second) and all(_ZERO.fullmatch(cell) for cell in diagonal) and len(diagonal) == 2


def _column_labels(top: Sequence[str], second: Row) -> list[str]:
    """The labels after the corner cell. Some programs write no corner cell at all."""
    side = _side(second)
    cornerless = len(second.cells) == len(top) + 1 and top[0] == second.cells[side]
    return _trimmed(top[side + (not cornerless) :])


def _trimmed(cells: Sequence[str]) -> list[str]:
    last = max((column for column, cell in enumerate(cells) if cell), default=-1)
    return list(cells[: last + 1])


def read_matrix(rows: Iterator[Row], *, ragged: bool) -> Traffic:
    """Read a matrix from its top row on. `ragged` allows rows that stop before the last column."""
    top, second = next(rows), next(rows)
    side = _side(second)
    traffic = Traffic(by_pair=True)
    if _unlabelled(top, second):
        labels = [str(node) for node in range(len(_trimmed(top.cells[side:])))]
        every = enumerate(itertools.chain([top, second], rows))
        body: Iterator[Row] = (Row(row.place, [str(node), *row.cells[side:]]) for node, row in every)
        traffic.unlabelled = True
    else:
        labels = _column_labels(top.cells, second)
        body = (Row(row.place, row.cells[side:] or [""]) for row in itertools.chain([second], rows))
        corner = "" if len(labels) == len(top.cells) else top.cells[side]
        traffic.in_slots = bool(re.search(r"\bslots\b", corner, re.IGNORECASE))
        with at(top.place):
            traffic.unit = headers.unit_in(corner)
    with at(top.place):
        traffic.labels = _nodes(labels)
    _read_body(traffic, body, len(labels), ragged)
    return traffic


def _nodes(labels: list[str]) -> list[str]:
    refuse_above(len(labels), limits.MAX_NODES, "nodes")
    seen = set()
    for label in labels:
        if folded(label) in seen:
            raise InputError(f"the matrix has two columns for {shown(label)}")
        seen.add(folded(label))
    if is_total(labels[-1]):
        notice(f"Skipped the matrix's column {shown(labels[-1])}.")
        return labels[:-1]
    return labels


def _read_body(traffic: Traffic, rows: Iterator[Row], width: int, ragged: bool) -> None:
    labels = traffic.labels
    columns = {folded(label): column for column, label in enumerate(labels)}
    waiting = dict(columns)
    for place, (label, *cells) in rows:
        key = folded(label)
        if key not in columns and (is_total(label) or label.startswith("#") or not (waiting or any(cells))):
            notice(f"Skipped {place}, which is no row of the matrix: {shown(label)}.")
            continue
        if key not in waiting:
            fault = "has a second row" if key in columns else f"has a row but no column{suggestion(label, labels)}"
            raise InputError(f"{place}: the matrix must be square, and {shown(label)} {fault}")
        diagonal = waiting.pop(key)
        triangular = len(cells) in (diagonal, diagonal + 1)
        if any(cells[width:]) or (len(cells) < len(labels) and not (ragged or triangular)):
            raise InputError(f"{place} has {len(cells)} values, but the matrix has {width} columns")
        traffic.demands += _demands(place, labels, diagonal, cells)
        refuse_above(len(traffic.demands), 4 * limits.MAX_SESSIONS, "filled cells in a matrix")
    if waiting:
        missing = listing([shown(labels[column]) for column in waiting.values()])
        raise InputError(f"the matrix must be square, but it has no row for {missing}")


def _demands(place: str, labels: Sequence[str], diagonal: int, cells: Sequence[str]) -> Iterator[Demand]:
    for column, (target, cell) in enumerate(zip(labels, cells, strict=False)):
        placeholder = column == diagonal and (_ZERO.fullmatch(cell) or not re.search("[0-9]", cell))
        if cell not in _NO_TRAFFIC and not placeholder:
            yield Demand(f"{place}, column {target[:40]}", labels[diagonal], target, cell)
