"""Time whole commands against importing CP-SAT. Exits 1 if `--help` takes longer, or a solve twice as long."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

REPEATS = 5


def seconds(*arguments: str) -> float:
    """The median wall time of a Python command, after one run that fills the caches."""
    times = []
    for _ in range(REPEATS + 1):
        began = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])


def main() -> int:
    """Run the benchmark."""
    yardstick = seconds("-c", "from ortools.sat.python import cp_model")
    print(f"{'import cp_model':48}{yardstick:.2f} s")
    commands = {"--help": (["--help"], 1)}
    for path in sorted((Path(__file__).parents[1] / "instances").glob("*.json")):
        commands[f"solve {path.name}"] = (["solve", str(path)], 2)
    missed = False
    for name, (arguments, most) in commands.items():
        ratio = seconds("-m", "tdmopt", *arguments) / yardstick
        print(f"{'tdmopt ' + name:48}{ratio:.2f} ×")
        missed |= ratio > most
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
