"""The rows that run a closed loop."""

import hashlib
import os
import subprocess
import sys
import tty
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from figure import Figure
from workshop import (
    HERE,
    ROOT,
    Workshop,
    model,
    output,
    python_peer,
    require,
    rust_peer,
)

# The scans in which the gate opens and closes once.
CYCLE = 602


def gate_bench(shop: Workshop, name: str, recipe: str, scan: str = "10ms") -> Path:
    """The shipped gate's plant and controller, under another recipe."""
    plant, control = (
        ROOT / f"scenarios/gate/gate.{kind}" for kind in ("plant", "control")
    )
    return shop.bench(name, plant.read_text(), control.read_text(), recipe, scan)


def moving_gate(shop: Workshop, scans: int, scenarios: int = 1) -> Path:
    """A gate that moves for at least so many scans in each scenario."""
    recipe = model("moving.recipe", cycles=-(-scans // CYCLE), limit=4000 + scenarios)
    return gate_bench(shop, f"gate-{scenarios}x{scans}", recipe)


def gate(shop: Workshop) -> Iterator[Figure]:
    def simpy(layout: str) -> float:
        return float(
            python_peer("simpy_gate", layout, shop.sized(1000), shop.folder)["rate"]
        )

    scans = shop.run("run", moving_gate(shop, 10 * CYCLE)).scans()
    peer_scans = python_peer("simpy_gate", "parts", 10, shop.folder)["scans"]
    require(
        scans == peer_scans, f"ten cycles take {scans} scans, and {peer_scans} in SimPy"
    )
    bench = moving_gate(shop, shop.sized(20_000_000))
    ours, parts, single = shop.medians(
        lambda: shop.run("run", bench).rate(),
        partial(simpy, "parts"),
        partial(simpy, "single"),
    )
    yield Figure("Moving gate, in process", "scans/s", ours, "SimPy", parts, least=30)
    yield Figure("The same", "scans/s", ours, "SimPy, as one process", single)


def ping_pong(trips: int, with_pyserial: bool) -> float:
    """Round trips a second between two processes, on the same ends of a pty as Dryrig's."""
    program = rust_peer("ping_pong")
    far, near = os.openpty()
    tty.setraw(near)
    path = os.ttyname(near)
    with subprocess.Popen([program], stdin=far, stdout=far):
        try:
            if with_pyserial:
                return float(python_peer("serial_ping", path, trips))
            return float(output(program, path, trips))
        finally:
            os.close(near)
            os.close(far)


def pty(shop: Workshop) -> Iterator[Figure]:
    trips = shop.sized(60_000)
    bench = moving_gate(shop, trips)
    ours, rust, pyserial = shop.medians(
        lambda: shop.run("run", bench, "--target", "serial").rate(),
        partial(ping_pong, trips, False),
        partial(ping_pong, trips, True),
    )
    yield Figure(
        "Lockstep through a pty", "scans/s", ours, "bare Rust", rust, least=0.9
    )
    yield Figure("The same", "scans/s", ours, "bare pyserial", pyserial, least=1)


def idle(shop: Workshop) -> Iterator[Figure]:
    records = set()

    def rate(bench: Path, *flags: str) -> float:
        run = shop.run("run", bench, *flags)
        files = (
            file for file in (run.folder / "record").iterdir() if file.suffix != ".json"
        )
        records.add(tuple(hashlib.sha256(file.read_bytes()).digest() for file in files))
        return run.rate()

    for scan, least in [("1ms", 100), ("10ms", 100)]:
        records.clear()
        bench = gate_bench(shop, f"day-{scan}", model("day.recipe"), scan)
        ours, theirs = shop.medians(
            partial(rate, bench), partial(rate, bench, "--no-skip")
        )
        require(
            len(records) == 1 and () not in records,
            "skipping idle scans changed the record",
        )
        yield Figure(
            f"24 h at {scan} a scan", "scans/s", ours, "`--no-skip`", theirs, least
        )


def fmu(shop: Workshop) -> Iterator[Figure]:
    steps = shop.sized(2_000_000)
    recipe = model("lag.recipe", milliseconds=steps)
    bench = shop.bench("fmu", model("lag.plant"), model("lag.control"), recipe, "1ms")
    library = "darwin64/lag.dylib" if sys.platform == "darwin" else "linux64/lag.so"
    output(
        "cc", "-O2", "-shared", "-fPIC", HERE / "models/lag.c", "-o", bench / "library"
    )
    with zipfile.ZipFile(bench / "lag.fmu", "w") as archive:
        archive.write(HERE / "models/lag.xml", "modelDescription.xml")
        archive.write(bench / "library", f"binaries/{library}")
    ours, theirs = shop.medians(
        lambda: shop.run("run", bench).rate(),
        lambda: python_peer("fmpy_steps", bench / "lag.fmu", steps // 10),
    )
    yield Figure("A small FMU in closed loop", "steps/s", ours, "FMPy", theirs, least=2)


def real_time(shop: Workshop) -> Iterator[Figure]:
    ticks = shop.sized(5000)
    bench = gate_bench(
        shop, "paced", model("paced.recipe", milliseconds=ticks - 100), "1ms"
    )

    def lateness() -> float:
        run = shop.run("run", bench, "--target", "real", statuses=(0, 4))
        return float(run.results()["timing"][0]["lateness"]["p99"] * 1e6)

    ours, bare = shop.medians(
        lateness, lambda: float(output(rust_peer("metronome"), ticks)) / 1e3
    )
    yield Figure(
        "99th-percentile lateness at 1 kHz", "µs", ours, "bare loop", bare, most=1.5
    )


def jobs(shop: Workshop) -> Iterator[Figure]:
    count = shop.sized(1000)

    def rate(bench: Path, workers: int) -> float:
        return count / shop.run("run", bench, "--jobs", workers).seconds

    def apart(bench: Path) -> float:
        """Two runs at once that share nothing: all that the machine's second processor can give."""
        twins = [replace(shop, folder=shop.folder / name) for name in ("left", "right")]
        for twin in twins:
            twin.folder.mkdir(exist_ok=True)
        with ThreadPoolExecutor(2) as pool:
            runs = pool.map(lambda twin: twin.run("run", bench, "--jobs", 1), twins)
            return sum(count / run.seconds for run in runs)

    for length, cycles in [("5 min", 50), ("6 s", 1)]:
        bench = moving_gate(shop, cycles * CYCLE, count)
        two, one, most = shop.medians(
            partial(rate, bench, 2), partial(rate, bench, 1), partial(apart, bench)
        )
        work = f"{count:,} scenarios of {length}, `--jobs 2`"
        yield Figure(work, "scenarios/s", two, "`--jobs 1`", one, least=1.8)
        yield Figure("Two separate runs at once", "scenarios/s", most, "one alone", one)
