"""compare.py TARGET [SECONDS]: times the tool beside FLINT, LinBox and PARI, and rewrites docs/performance.md's tables
and plots. TARGET is cargo's target folder. A peer is stopped after SECONDS, and not tried where it would clearly pass them.
"""

import math
import os
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib  # type: ignore

from peers import MONTE_CARLO, OPERATIONS, Programs, Timing

DOCS = Path(__file__).parents[2] / "docs"
OURS = {"unimod": 1, "unimod, 2 threads": 2}


@dataclass
class Series:
    operation: str
    families: list[str]
    orders: list[int]
    timings: dict[str, dict[int, Timing | None]] = field(default_factory=dict)

    def title(self) -> str:
        return f"{self.operation} {self.families[0]}"


RANDOM = "random n n 8"
ALL = [
    Series("det", [RANDOM], [30, 125, 250, 500, 1000, 2000, 4000]),
    Series("det", ["jaeger n"], [101, 211, 401, 1009]),
    Series("det", ["half-prime n"], [30, 60, 120, 240]),
    Series("solve", [RANDOM, "random n 1 8 2"], [125, 250, 500, 1000, 2000]),
    Series("hnf", [RANDOM], [30, 125, 250, 500, 1000, 2000, 4000]),
    Series("hnf", ["jaeger n"], [53, 101, 211, 401]),
    Series("snf", [RANDOM], [30, 125, 250, 500, 1000]),
    Series("snf", ["jaeger n"], [53, 101, 211, 401]),
    Series("snf", ["one-to-n n"], [50, 100, 200, 400]),
]


def measure(series: Series, programs: Programs, limit: float) -> None:
    for n in series.orders:
        families = [re.sub(r"(?<= )n\b", str(n), family) for family in series.families]
        ours = {name: programs.ours(series.operation, families, threads) for name, threads in OURS.items()}
        for name, timing in ours.items():
            series.timings.setdefault(name, {})[n] = timing
        for peer in (peer for peer, operations in OPERATIONS.items() if series.operation in operations):
            earlier = series.timings.setdefault(peer, {})
            if any(last is None or last.seconds * (n / order) ** 3 > limit for order, last in list(earlier.items())[-1:]):
                continue
            theirs = earlier[n] = programs.theirs(peer, series.operation, families, limit)
            if theirs and theirs.mark != ours["unimod"].mark:
                if peer not in MONTE_CARLO:
                    raise RuntimeError(f"{peer} and unimod differ on {series.operation} {families}")
                theirs.differs = True
        print(series.title(), n, {name: cell(times, n, limit) for name, times in series.timings.items()}, flush=True)


def cell(timings: dict[int, Timing | None], n: int, limit: float) -> str:
    if n not in timings:
        return ""
    timing = timings[n]
    if timing and timing.differs:
        return "differs"
    return f"{timing.seconds:.3g} ({timing.megabytes:.0f})" if timing else f"> {limit:g}"


def table(series: Series, limit: float) -> str:
    lines = [f"### `{series.title()}`", "", f"| n | {' | '.join(series.timings)} | best peer ÷ unimod |"]
    lines.append("| ---: " * (len(series.timings) + 2) + "|")
    for n in series.orders:
        ours, *peers = (timings.get(n) for name, timings in series.timings.items() if OURS.get(name, 1) == 1)
        best = min((timing.seconds for timing in peers if timing and not timing.differs), default=None)
        ratio = best / ours.seconds if ours and best is not None else None
        verdict = "" if ratio is None else f"{ratio:.1f}" + (" **loss**" if ratio < 0.8 else " **tie**" if ratio < 1.25 else "")
        lines.append(f"| {n} | {' | '.join(cell(timings, n, limit) for timings in series.timings.values())} | {verdict} |")
    return "\n".join(lines)


def plot(operation: str) -> None:
    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "unimod"})
    from matplotlib import pyplot

    panels = [series for series in ALL if series.operation == operation]
    figure, axes = pyplot.subplots(1, len(panels), figsize=(3.6 * len(panels), 3.4), squeeze=False, layout="constrained")
    for series, axis in zip(panels, axes[0]):
        for colour, name in enumerate(["unimod", *OPERATIONS]):
            timings = series.timings.get(name, {}).items()
            points = [(n, timing.seconds) for n, timing in timings if timing and timing.seconds and not timing.differs]
            if points:
                axis.loglog(*zip(*points), marker="o", color=f"C{colour}", label=name)
        axis.set(title=series.title(), xlabel="n", ylabel="seconds, one thread")
        axis.set_xticks(series.orders, labels=map(str, series.orders), fontsize=8)
        axis.minorticks_off()
        axis.grid(alpha=0.3)
        axis.legend(fontsize=8)
    figure.savefig(DOCS / f"plots/{operation}.svg", metadata={"Date": None, "Creator": None})


def growth(series: Series) -> str:
    """The exponents of time and memory from order 500 up."""
    low, high = series.timings["unimod"][500], series.timings["unimod"][series.orders[-1]]
    assert low and high
    time, memory = (math.log(ratio, series.orders[-1] / 500) for ratio in (high.seconds / low.seconds, high.megabytes / low.megabytes))
    return f"From 500 to {series.orders[-1]}, `{series.title()}` grows as n^{time:.2f} in time and n^{memory:.2f} in memory."


def main(target: str, seconds: str = "60") -> None:
    programs, limit = Programs(Path(target).resolve()), float(seconds)
    for series in ALL:
        measure(series, programs, limit)
    cpu = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    parts = [f"{cpu[0] if cpu else os.uname().machine}, {os.cpu_count()} logical CPUs. {programs.versions()}. Peers had {limit:g} s."]
    (DOCS / "plots").mkdir(exist_ok=True)
    for operation in dict.fromkeys(series.operation for series in ALL):
        plot(operation)
        parts.append(f"![{operation}: seconds against order](plots/{operation}.svg)")
        parts += [table(series, limit) for series in ALL if series.operation == operation]
    parts.append("\n".join(growth(series) for series in ALL if 4000 in series.orders))
    page = DOCS / "performance.md"
    before, start, _, end, after = re.split(r"(<!-- /?compare -->)", page.read_text())
    page.write_text("\n\n".join([before + start, *parts, end + after]))


if __name__ == "__main__":
    main(*sys.argv[1:])
