"""Run tdmopt, its peers and its reduced variants side by side, with the same cores and time limit.

Prints a Markdown table, and saves each outcome and a cactus plot. Exits 1 if a bound contradicts a schedule.
"""

import argparse
import json
import math
import statistics
import sys
from pathlib import Path

from benchmarks.cases import large_cases, read_cases, seeded_cases
from benchmarks.measuring import Outcome, measure
from benchmarks.textbook import PEERS
from benchmarks.variants import VARIANTS
from tdmopt.plots import style

SHIFT_SECONDS = 0.1
SIDE_BY_SIDE = ["tdmopt", *PEERS]


def mean_time(outcomes: list[Outcome], limit: float) -> float:
    """The shifted geometric mean, with the limit charged for an unproved case."""
    return (
        statistics.geometric_mean(SHIFT_SECONDS + (o.seconds if o.proved else limit) for o in outcomes) - SHIFT_SECONDS
    )


def table(runs: dict[str, list[Outcome]], limit: float) -> str:
    """One row for each solver. Times are also given as a ratio to the first solver's."""
    lines = [
        "| solver | proved | mean time | ratio | mean gap | no schedule | peak memory |",
        "|---" + "|--:" * 6 + "|",
    ]
    first = mean_time(next(iter(runs.values())), limit)
    for solver, outcomes in runs.items():
        gaps = [1 - o.bound / o.frame for o in outcomes if o.frame]
        seconds, gap = mean_time(outcomes, limit), statistics.fmean(gaps) if gaps else math.nan
        lines.append(
            f"| {solver} | {sum(o.proved for o in outcomes)} of {len(outcomes)} | {seconds:.3f} s "
            f"| {seconds / first:.1f} | {gap:.2%} | {len(outcomes) - len(gaps)} "
            f"| {max(o.megabytes for o in outcomes):.0f} MB |"
        )
    return "\n".join(lines)


def draw_cactus(runs: dict[str, list[Outcome]], limit: float, path: Path) -> None:
    """How many cases each solver has proved, against the time allowed for each."""
    with style.house_style():
        figure = style.new_figure(6.4, 3.4)
        axes = figure.subplots()
        for (solver, outcomes), dashes in zip(runs.items(), ["-", "--", "-.", ":"] * len(runs), strict=False):
            times = sorted(min(max(o.seconds, 1e-3), limit) for o in outcomes if o.proved)
            axes.step([1e-3, *times, limit], [*range(len(times) + 1), len(times)], dashes, where="post", label=solver)
        cases = len(next(iter(runs.values())))
        axes.set(xscale="log", xlim=(1e-3, limit), ylim=(0, cases), xlabel="seconds for each case")
        axes.set_ylabel(f"cases proved optimal, of {cases}")
        axes.grid(alpha=0.5)
        axes.legend(loc="upper left")
    style.save(figure, path, dpi=120)


def contradictions(outcomes: list[Outcome]) -> list[str]:
    """Each bound that is above some solver's verified schedule."""
    return [
        f"{a.case}: {a.solver} claims at least {a.bound}, but {b.solver} reaches {b.frame}"
        for a in outcomes
        for b in outcomes
        if a.case == b.case and b.frame is not None and a.bound > b.frame
    ]


def main() -> int:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    everyone = [*SIDE_BY_SIDE, *list(VARIANTS)[1:]]
    parser.add_argument("--solvers", nargs="+", choices=everyone, default=everyone, metavar="NAME")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--large", action="store_true", help="use the cases of thousands of sessions instead")
    parser.add_argument("--cases", type=Path, help="a JSON-lines file of name, mode and instance, to use instead")
    parser.add_argument("--out", type=Path, default=Path("build/bench"))
    args = parser.parse_args()
    draw = large_cases if args.large else seeded_cases
    cases = read_cases(args.cases) if args.cases else [case for seed in args.seeds for case in draw(seed)]
    args.out.mkdir(parents=True, exist_ok=True)
    runs: dict[str, list[Outcome]] = {solver: [] for solver in args.solvers}
    with (args.out / "outcomes.jsonl").open("w", buffering=1) as log:
        for solver in runs:
            for o in measure(solver, cases, args.seconds, args.workers):
                runs[solver].append(o)
                print(json.dumps(o._asdict()), file=log)
                print(f"{solver:22}{o.case:38}[{o.bound}, {o.frame}] {o.seconds:.2f} s", file=sys.stderr)
    print(table(runs, args.seconds))
    draw_cactus({s: runs[s] for s in SIDE_BY_SIDE if s in runs} or runs, args.seconds, args.out / "cactus.png")
    wrong = contradictions([outcome for outcomes in runs.values() for outcome in outcomes])
    print(*wrong, sep="\n")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
