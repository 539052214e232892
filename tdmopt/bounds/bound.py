"""A lower bound together with its argument."""

from typing import NamedTuple


class Bound(NamedTuple):
    """No frame is shorter than `value`.

    `source` names the argument and `reason` states it. `sessions` holds the positions of the sessions
    that it rests on, if it singles any out.
    """

    value: int
    source: str
    reason: str
    sessions: tuple[int, ...] = ()


def ceil_div(numerator: int, denominator: int) -> int:
    """⌈numerator / denominator⌉, exactly."""
    return -(-numerator // denominator)


def counted(number: int, noun: str) -> str:
    """Wording for a reason: "1 slot", "2 slots"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"
