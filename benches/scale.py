"""The rows on size: memory, the report, and how time grows."""

from collections.abc import Iterator
from pathlib import Path

from figure import Figure
from loops import moving_gate
from workshop import Workshop, require

# Ten times the work may take this many times as long, which leaves a fifth for noise and caches.
LINEAR = 12


def memory(shop: Workshop) -> Iterator[Figure]:
    scans = shop.sized(100_000_000)
    run = shop.run("run", moving_gate(shop, scans))
    work = f"{scans:,} busy scans and their report, in {run.seconds:.1f} s: peak memory"
    yield Figure(work, "MB", run.megabytes, "limit", 200, most=1)
    yield Figure(
        "Their `report.html`", "MB", run.report_megabytes(), "limit", 10, most=1
    )


def shuttles(shop: Workshop, signals: int) -> Path:
    """Axes that run to and fro, each with its own speed, one actuator and one analogue sensor."""
    plant, control = "", ""
    for n in range(signals // 2):
        plant += (
            f"actuator out{n}: bool\n"
            f"block axis{n}: axis(forward = out{n}, backward = not out{n},"
            f" min = 0, max = 100, speed = {10 + n % 37})\n"
            f"sensor at{n} = axis{n}.position\n"
        )
        control += (
            f"input at{n}: real\n"
            f"block way{n}: sr(s1 = at{n} < 10, r = at{n} > 90)\n"
            f"output out{n} = way{n}.q1\n"
        )
    recipe = f'scenario 1 "Shuttles"\n  expect at0 < 95 for {shop.sized(200)}s\nend\n'
    return shop.bench(f"shuttles-{signals}", plant, control, recipe)


def growth(shop: Workshop) -> Iterator[Figure]:
    def tenfold(work: str, large: Path, small: Path) -> Figure:
        tenth, whole = shop.medians(
            lambda: shop.run("run", small).seconds,
            lambda: shop.run("run", large).seconds,
        )
        return Figure(work, "s", whole, "a tenth of them", tenth, most=LINEAR)

    scans, count = shop.sized(10_000_000), shop.sized(5000)
    yield tenfold(
        f"{scans:,} scans", moving_gate(shop, scans), moving_gate(shop, scans // 10)
    )
    books = moving_gate(shop, 3000, count), moving_gate(shop, 3000, count // 10)
    yield tenfold(f"{count:,} scenarios", *books)
    wide = shuttles(shop, 2000)
    yield tenfold("2,000 busy signals", wide, shuttles(shop, 200))
    run = shop.run("run", wide)
    require(
        "<svg" in (run.folder / "report.html").read_text(encoding="utf-8"),
        "it has no plot",
    )
    yield Figure("Their peak memory", "MB", run.megabytes, "limit", 200, most=1)
    yield Figure(
        "Their `report.html`", "MB", run.report_megabytes(), "limit", 10, most=1
    )
