"""The wall time and peak memory of whole processes, and the medians that the tables show."""

import compileall
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[1]
PASSWORD = "only for benchmarks"
AISDATA = (sys.executable, "-m", "aisdata")

# A child's peak memory starts from its parent's, so a small process stands between.
_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""
_RSS_UNIT_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float | None = None


def environment(**variables):
    """None of the caller's own aisdata settings, so that no real store is touched."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("AISDATA_")}
    return kept | variables


def compile_package():
    """As pip does when it installs, and has done for the peers."""
    compileall.compile_dir(ROOT / "aisdata", quiet=1)


def timed(*command, statuses=(0,), **variables):
    command = [str(part) for part in command]
    done = subprocess.run(
        [sys.executable, "-S", "-c", _STOPWATCH, *command],
        cwd=ROOT,
        env=environment(**variables),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode not in statuses or "Traceback" in done.stderr:
        raise RuntimeError(f"{' '.join(command)} ended with {done.returncode}:\n{done.stderr}")
    wall_s, peak = done.stdout.split()
    return Cost(float(wall_s), int(peak) * _RSS_UNIT_BYTES / 1e6)


def timed_in(store, *arguments):
    """A command of an operator, who logs in by password."""
    login = {"AISDATA_USER": "operator1", "AISDATA_PASSWORD": PASSWORD}
    return timed(*AISDATA, *arguments, AISDATA_DB=str(store), **login)


@dataclass(frozen=True)
class Comparison:
    """Two costs from each run, taken one after the other."""

    work: str
    beside: str
    target: str
    pairs: list[tuple[Cost, Cost]]

    def cells(self):
        ours, theirs = zip(*self.pairs, strict=True)
        ratios = [first.wall_s / second.wall_s for first, second in self.pairs]
        ratio = f"**{median(ratios):.2f}** ({min(ratios):.2f} to {max(ratios):.2f})"
        return [self.work, cost_text(ours), self.beside, cost_text(theirs), ratio, self.target]


def cost_text(costs):
    """The median time, and the highest peak."""
    wall_s = median(cost.wall_s for cost in costs)
    if costs[0].peak_mb is None:
        return f"{1000 * wall_s:,.0f} ms"
    return f"{wall_s:.2f} s, {max(cost.peak_mb for cost in costs):,.0f} MB"


def print_table(title, comparisons):
    if comparisons:
        print(f"\n### {title}\n")
        print("| Work | Takes | Beside | Takes | Ratio (range) | Target |\n" + "| --- " * 6 + "|")
        for comparison in comparisons:
            print(f"| {' | '.join(comparison.cells())} |")
