"""Telling the user what was assumed while reading, and where in the input a fault lies."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator, Sequence

from tdmopt.errors import InputError, shown


def notice(message: str) -> None:
    """Report an assumption. With no logging set up, Python prints it on standard error."""
    logging.getLogger("tdmopt").warning("%s", message)


@contextlib.contextmanager
def at(place: object) -> Iterator[None]:
    """Put `place` before the message of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except MemoryError:
        raise InputError(f"{place}: too large for the memory that is available") from None


def refuse_above(count: int, limit: int, things: str) -> None:
    """Refuse an input that has more than `limit` of something."""
    if count > limit:
        raise InputError(f"more than the limit of {limit:,} {things}")


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Sequence[object], most: int = 12) -> str:
    """The first few items, separated by commas."""
    names = ", ".join(name[:80] if name.isprintable() else shown(name) for name in map(str, items[:most]))
    return names if len(items) <= most else f"{names} and {len(items) - most:,} more"
