"""Reading and writing users' files."""

from __future__ import annotations

import os
from typing import Any

from tdmopt.formats.atomic import write_atomically
from tdmopt.formats.decoding import read_text
from tdmopt.formats.jsonfile import json_text, parse_json
from tdmopt.instance import Instance
from tdmopt.result import Result


def read(source: str | os.PathLike[str], *, wavelengths: int | None = None, **flags: Any) -> Instance:
    """Read an instance."""
    data = parse_json(read_text(source))
    return Instance.from_dict(data if wavelengths is None else {**data, "wavelengths": wavelengths})


def write(item: Instance | Result, path: str | os.PathLike[str]) -> None:
    """Write an instance or a result."""
    write_atomically(path, json_text(item.to_dict()))
