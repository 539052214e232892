"""Reading and writing users' files."""

from tdmopt.formats.reader import read
from tdmopt.formats.results import read_result
from tdmopt.formats.writer import write

__all__ = ["read", "read_result", "write"]
