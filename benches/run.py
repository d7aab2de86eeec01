"""Measures Dryrig beside its peers, and prints the ratios. docs/benchmarks.md gives the method."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import engine
import logs
import loops
import scale
from figure import HEADING, Figure
from workshop import Workshop, build

ROWS: dict[str, Callable[[Workshop], Iterator[Figure]]] = {
    "gate": loops.gate,
    "pty": loops.pty,
    "idle": loops.idle,
    "log": logs.log,
    "fmu": loops.fmu,
    "real-time": loops.real_time,
    "jobs": loops.jobs,
    "memory": scale.memory,
    "growth": scale.growth,
    "filters": engine.filters,
    "nets": engine.nets,
}


def main() -> int:
    """The status is 1 if a target was missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}"
    )
    parser.add_argument(
        "--rounds", type=int, default=3, help="each figure is the median of these"
    )
    parser.add_argument("--quick", action="store_true", help="do a tenth of the work")
    parser.add_argument(
        "--binary", type=Path, help="a dryrig to measure instead of building one"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="leave benches and runs here"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"there is no row {min(unknown)}; choose from {', '.join(ROWS)}")
    if arguments.rounds < 1:
        parser.error("--rounds is at least 1")

    binary = (arguments.binary or build()).resolve()
    missed = 0
    print(f"{os.cpu_count()} processors, load {os.getloadavg()[0]:.1f}\n\n{HEADING}")
    with tempfile.TemporaryDirectory(prefix="dryrig-benches-") as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        shop = Workshop(binary, folder, arguments.rounds, 10 if arguments.quick else 1)
        for name in arguments.rows or ROWS:
            for figure in ROWS[name](shop):
                print(figure.line(name), flush=True)
                missed += not figure.is_met()
    print(f"\nTargets missed: {missed}. Load {os.getloadavg()[0]:.1f}")
    return min(missed, 1)


if __name__ == "__main__":
    sys.exit(main())
