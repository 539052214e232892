"""Provably shortest TDM frames for multirate sessions on a WDM ring."""

from tdmopt.errors import InputError, Interrupted
from tdmopt.formats import read, write
from tdmopt.instance import Instance, Session
from tdmopt.result import Progress, Result
from tdmopt.schedule import Block, Schedule
from tdmopt.solve import solve
from tdmopt.verifier import Violation, verify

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
    "read",
    "solve",
    "verify",
    "write",
]
