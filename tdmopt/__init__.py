"""Provably shortest TDM frames for multirate sessions on a WDM ring. The names here are the public API."""

import importlib
from typing import TYPE_CHECKING, Any

from tdmopt.errors import InputError, Interrupted
from tdmopt.instance import Instance, Session
from tdmopt.result import Progress, Result
from tdmopt.schedule import Block, Schedule
from tdmopt.solve import solve
from tdmopt.verifier import Violation, verify

if TYPE_CHECKING:
    from tdmopt.comparison import compare, sweep, worst_case
    from tdmopt.explanation import explain
    from tdmopt.exporting import export
    from tdmopt.families import generate
    from tdmopt.formats import read, read_result, write
    from tdmopt.plots import plot

__all__ = [
    "Block",
    "InputError",
    "Instance",
    "Interrupted",
    "Progress",
    "Result",
    "Schedule",
    "Session",
    "Violation",
    "compare",
    "explain",
    "export",
    "generate",
    "plot",
    "read",
    "read_result",
    "solve",
    "sweep",
    "verify",
    "worst_case",
    "write",
]

# These load on first use, to keep `import tdmopt` quick.
_LAZY = {
    "compare": "comparison",
    "explain": "explanation",
    "export": "exporting",
    "generate": "families",
    "plot": "plots",
    "read": "formats",
    "read_result": "formats",
    "sweep": "comparison",
    "worst_case": "comparison",
    "write": "formats",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'tdmopt' has no attribute {name!r}")
    return getattr(importlib.import_module(f"tdmopt.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
