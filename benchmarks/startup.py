"""Time whole commands against importing CP-SAT. Exits 1 if `--help` takes longer, or a solve twice as long."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

REPEATS = 5
IMPORT = "from ortools.sat.python import cp_model"


def seconds(*arguments: str) -> float:
    """The wall time of a Python command."""
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
    return time.perf_counter() - began


def ratio_to_import(arguments: list[str]) -> float:
    """The median over pairs of runs, one straight after the other. A first run fills the caches."""
    seconds("-m", "tdmopt", *arguments)
    return statistics.median(seconds("-m", "tdmopt", *arguments) / seconds("-c", IMPORT) for _ in range(REPEATS))


def main() -> int:
    """Run the benchmark."""
    commands = {"--help": (["--help"], 1)}
    for path in sorted((Path(__file__).parents[1] / "instances").glob("*.json")):
        commands[f"solve {path.name}"] = (["solve", str(path)], 2)
    missed = False
    for name, (arguments, most) in commands.items():
        ratio = ratio_to_import(arguments)
        print(f"{'tdmopt ' + name:48}{ratio:.2f} ×")
        missed |= ratio > most
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
