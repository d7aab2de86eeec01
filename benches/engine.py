"""The rows on filters and nets. What no command can time alone comes from the crates' benches."""

from collections.abc import Iterator

from figure import Figure
from workshop import CARGO, ROOT, Workshop, output, python


def crate_bench(
    package: str, name: str, env: dict[str, str]
) -> Iterator[tuple[str, list[float]]]:
    """The lines of a bench, each a title and numbers between tabs."""
    for line in output(
        CARGO, "bench", "-q", "-p", package, "--bench", name, env=env
    ).splitlines():
        title, *numbers = line.split("\t")
        yield title, [float(number) for number in numbers]


def filters(shop: Workshop) -> Iterator[Figure]:
    station = ROOT / "scenarios/cellflex-import-export/cellflex-import-export.filter"
    (seconds,) = shop.medians(lambda: shop.command("check", station)[0])
    yield Figure(
        "`check` of the import/export station", "ms", seconds * 1e3, "limit", 50, most=1
    )
    for title, numbers in crate_bench(
        "dryrig-proof", "filters", {"DRYRIG_PYTHON": str(python())}
    ):
        match numbers:
            case [seconds]:
                yield Figure(title, "s", seconds, "limit", 10, most=1)
            case [ours, theirs]:
                yield Figure(title, "scans/s", ours, "python-sat", theirs, least=50)


def nets(_: Workshop) -> Iterator[Figure]:
    for title, (large, small) in crate_bench("dryrig-language", "scans", {}):
        yield Figure(title, "ns a scan", large, "100 places", small, most=2)
