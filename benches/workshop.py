"""Builds, installs and times the programs that the rows compare."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
TOOLS = ROOT / "target" / "benches"
CARGO = os.environ.get("CARGO", "cargo")

# RTAMT pins a parser that other packages refuse, so it has an environment to itself.
ENVIRONMENTS = {
    "peers": [
        "FMPy==0.3.32",
        "pyserial==3.5",
        "python-sat==1.9.dev24",
        "reelay==25.0.0",
        "simpy==4.1.2",
    ],
    "rtamt": ["rtamt==0.4.10"],
}


def output(*command: object, env: dict[str, str] | None = None) -> str:
    """What a command prints. It has to succeed."""
    words = [str(word) for word in command]
    return subprocess.check_output(
        words, cwd=ROOT, env=os.environ | (env or {}), text=True
    )


def build() -> Path:
    """The release binary."""
    messages = output(
        CARGO, "build", "--release", "--message-format=json-render-diagnostics"
    )
    binaries = (json.loads(line).get("executable") for line in messages.splitlines())
    return Path(next(filter(None, binaries)))


def python(environment: str = "peers") -> Path:
    """The interpreter of an environment, which is installed on first use."""
    folder, packages = TOOLS / environment, ENVIRONMENTS[environment]
    interpreter, stamp = folder / "bin" / "python", folder / "installed.txt"
    if not stamp.exists() or stamp.read_text().split() != packages:
        output(sys.executable, "-m", "venv", folder)
        output(
            interpreter,
            "-m",
            "pip",
            "install",
            "-q",
            "--disable-pip-version-check",
            *packages,
        )
        stamp.write_text("\n".join(packages))
    return interpreter


def python_peer(name: str, *arguments: object, environment: str = "peers") -> Any:
    """The JSON that a script of peers/ prints."""
    return json.loads(
        output(python(environment), HERE / "peers" / f"{name}.py", *arguments)
    )


def rust_peer(name: str) -> Path:
    """A program of peers/, compiled."""
    source, binary = HERE / "peers" / f"{name}.rs", TOOLS / name
    if not binary.exists() or binary.stat().st_mtime < source.stat().st_mtime:
        TOOLS.mkdir(parents=True, exist_ok=True)
        output("rustc", "--edition=2024", "-O", source, "-o", binary)
    return binary


def require(condition: bool, complaint: str) -> None:
    """Ends the benchmark rather than compare programs that did different work."""
    if not condition:
        sys.exit(f"error: {complaint}")


@dataclass
class Run:
    """A whole command, from its start to its exit, reports included."""

    seconds: float
    megabytes: float
    folder: Path

    def results(self) -> Any:
        return json.loads((self.folder / "results.json").read_text(encoding="utf-8"))

    def scans(self) -> int:
        return sum(scenario["scans"] for scenario in self.results()["scenarios"])

    def rate(self) -> float:
        return self.scans() / self.seconds

    def report_megabytes(self) -> float:
        return (self.folder / "report.html").stat().st_size / 1e6


@dataclass
class Workshop:
    """The binary to measure, a folder to work in, and how much to measure."""

    binary: Path
    folder: Path
    rounds: int
    divisor: int

    def sized(self, amount: int) -> int:
        return max(amount // self.divisor, 1)

    def medians(self, *measures: Callable[[], float]) -> list[float]:
        """The measures take turns, so that a busy spell falls on them all."""
        rounds = [[measure() for measure in measures] for _ in range(self.rounds)]
        return [statistics.median(values) for values in zip(*rounds, strict=True)]

    def bench(
        self, name: str, plant: str, control: str, recipe: str, scan: str = "10ms"
    ) -> Path:
        """Writes a bench with the targets of models/bench.toml."""
        folder = self.folder / name
        folder.mkdir(exist_ok=True)
        texts = {
            "bench.toml": model("bench.toml", scan=scan),
            "model.plant": plant,
            "model.control": control,
            "model.recipe": recipe,
        }
        for file, text in texts.items():
            (folder / file).write_text(text, encoding="utf-8")
        return folder

    def command(
        self, *arguments: object, statuses: tuple[int, ...] = (0,)
    ) -> tuple[float, float]:
        """The wall time of a dryrig command, and its peak memory in megabytes."""
        words, printed = (
            [str(word) for word in (self.binary, *arguments)],
            self.folder / "printed",
        )
        with printed.open("w") as file:
            start = time.perf_counter()
            child = subprocess.Popen(words, stdout=file, stderr=file)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        require(
            child.returncode in statuses,
            f"{' '.join(words)}\n{printed.read_text()[-2000:]}",
        )
        return seconds, usage.ru_maxrss * (
            1 if sys.platform == "darwin" else 1024
        ) / 1e6

    def run(self, *arguments: object, statuses: tuple[int, ...] = (0,)) -> Run:
        """Times a command that writes a run folder, in place of the one before."""
        out = self.folder / "run"
        shutil.rmtree(out, ignore_errors=True)
        return Run(*self.command(*arguments, "--out", out, statuses=statuses), out)


def model(name: str, **values: object) -> str:
    """A file of models/, with its `{fields}` filled in."""
    return (HERE / "models" / name).read_text(encoding="utf-8").format(**values)
