"""`simpy_gate.py LAYOUT CYCLES FOLDER` runs the moving gate in SimPy, and prints its rate.

With the layout `parts`, the controller, the judge and the plant are a process each, as is usual
in SimPy. With `single`, one process calls all three. Changes are recorded and written to a file.
"""

import json
import pickle
import sys
import time
from collections.abc import Callable, Generator
from pathlib import Path

import simpy

PERIOD = 10  # in milliseconds, like every time here


class Gate:
    """The loop of scenarios/gate under models/moving.recipe."""

    def __init__(self, env: simpy.Environment, cycles: int) -> None:
        self.env, self.done, self.strokes = env, env.event(), 2 * cycles
        self.position, self.go, self.gc, self.open, self.close = (
            0.0,
            False,
            True,
            False,
            False,
        )
        self.bp1, self.step, self.entered = False, "closed", 0.0
        self.pressed, self.overdriven = float(PERIOD), 0.0
        self.last: tuple[object, ...] = ()
        self.record: list[tuple[float, tuple[object, ...]]] = []

    def control(self) -> None:
        now, step = self.env.now, self.step
        self.go, self.gc = self.position >= 300, self.position <= 0
        bp1 = 0 <= now - self.pressed < 100
        press, self.bp1 = bp1 and not self.bp1, bp1
        if step == "opening":
            step = "opened" if self.go else "halted_opening" if press else step
        elif step == "closing":
            step = "closed" if self.gc else "halted_closing" if press else step
        elif press or (step == "opened" and now - self.entered >= 5000):
            step = "opening" if step in ("closed", "halted_closing") else "closing"
        if step != self.step:
            self.step, self.entered = step, now
        self.open, self.close = step == "opening", step == "closing"

    def judge(self) -> None:
        now = self.env.now
        if not ((self.go and self.open) or (self.gc and self.close)):
            self.overdriven = now
        if (
            now - self.overdriven > 100
            or (self.open and self.close)
            or now - self.pressed > 4000
        ):
            sys.exit(f"the gate failed at {now} ms")
        if self.gc if self.strokes % 2 else self.go:
            self.pressed, self.strokes = now + PERIOD, self.strokes - 1
            if self.strokes == 0:
                self.done.succeed()
        values = (
            self.position,
            self.go,
            self.gc,
            self.open,
            self.close,
            self.bp1,
            self.step,
        )
        if values != self.last:
            self.last = values
            self.record.append((now, values))

    def move(self) -> None:
        travel = (self.open - self.close) * 100 * PERIOD / 1000
        self.position = min(max(self.position + travel, 0.0), 300.0)

    def scan(self) -> None:
        self.control()
        self.judge()
        self.move()

    def periodically(
        self, work: Callable[[], None]
    ) -> Generator[simpy.Event, None, None]:
        while True:
            work()
            yield self.env.timeout(PERIOD)


layout, cycles, folder = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
start = time.perf_counter()
gate = Gate(simpy.Environment(), cycles)
for part in [gate.control, gate.judge, gate.move] if layout == "parts" else [gate.scan]:
    gate.env.process(gate.periodically(part))
gate.env.run(gate.done)
(folder / "simpy.pickle").write_bytes(pickle.dumps(gate.record))
scans = int(gate.env.now) // PERIOD + 1
print(json.dumps({"rate": scans / (time.perf_counter() - start), "scans": scans}))
