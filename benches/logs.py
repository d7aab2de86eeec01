"""The row that judges a log."""

import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from figure import Figure
from workshop import Run, Workshop, model, python_peer, require

# Windows, in rows of 10 ms.
SHORT, LONG = 10, 10_000


def write_log(path: Path, rows: int, late_grant: int | None = None) -> Path:
    """A request every 20 rows, its grant within the short window, and a level that always changes."""
    dice = random.Random(1)
    with path.open("w") as file:
        file.write("time [ms],request,grant,level\n")
        for first in range(0, rows, 20):
            grant = first + (
                SHORT + 1 if first == late_grant else dice.randint(1, SHORT)
            )
            file.writelines(
                f"{row}0,{row == first:d},{row == grant:d},{99 * dice.random():.3f}\n"
                for row in range(first, first + 20)
            )
    return path


def judge(shop: Workshop, path: Path, window: int, status: int = 0) -> Run:
    recipe = shop.folder / "log.recipe"
    recipe.write_text(model("log.recipe", milliseconds=10 * window))
    return shop.run("judge", recipe, "--input", path, statuses=(status,))


def monitor(peer: str, path: Path, window: int, rows: int) -> Any:
    environment = "rtamt" if peer == "rtamt" else "peers"
    return python_peer(f"{peer}_log", path, window, rows, environment=environment)


def check_agreement(shop: Workshop) -> None:
    """All three have to find a grant that comes one row late, and nothing else."""
    path, row = (
        write_log(shop.folder / "late.csv", 1000, late_grant=500),
        500 + SHORT + 1,
    )
    check = judge(shop, path, SHORT, status=1).results()["scenarios"][0]["details"][0]
    require(round(check["decided"] * 100) == row, f"Dryrig missed row {row}: {check}")
    for peer in ("reelay", "rtamt"):
        broken = monitor(peer, path, SHORT, 1000)["broken"]
        require(broken == [row], f"{peer} found rows {broken} instead of {row}")


def log(shop: Workshop) -> Iterator[Figure]:
    check_agreement(shop)
    rows = shop.sized(10_000_000)
    path = write_log(shop.folder / "log.csv", rows)

    def ours(window: int) -> float:
        return rows / judge(shop, path, window).seconds

    def theirs(peer: str, window: int, prefix: int) -> float:
        return float(monitor(peer, path, window, prefix)["rate"])

    short, long, reelay_short, reelay_long, rtamt_short, rtamt_long = shop.medians(
        partial(ours, SHORT),
        partial(ours, LONG),
        partial(theirs, "reelay", SHORT, rows // 20),
        partial(theirs, "reelay", LONG, rows // 20),
        partial(theirs, "rtamt", SHORT, rows // 200),
        partial(theirs, "rtamt", LONG, rows // 20_000),
    )
    yield Figure(
        f"{rows:,} rows, window of 100 ms", "rows/s", short, "Reelay", reelay_short, 10
    )
    yield Figure("The same", "rows/s", short, "RTAMT", rtamt_short, least=100)
    yield Figure("Window of 100 s", "rows/s", long, "Reelay", reelay_long, least=10)
    yield Figure("The same", "rows/s", long, "RTAMT", rtamt_long, least=100)
    yield Figure("The same", "rows/s", long, "window of 100 ms", short, least=0.9)
