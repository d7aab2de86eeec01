"""One line of the table of results, which is printed as Markdown."""

import math
from dataclasses import dataclass

HEADING = "| Row | Work | Dryrig | Beside | Ratio | Target | Met |\n|---|---|---|---|---|---|---|"


@dataclass
class Figure:
    """Dryrig's value beside a peer's or a limit. The bounds are those of `ours / theirs`."""

    work: str
    unit: str
    ours: float
    peer: str
    theirs: float
    least: float | None = None
    most: float | None = None

    def is_met(self) -> bool:
        return (self.least or 0) <= self.ours / self.theirs <= (self.most or math.inf)

    def line(self, row: str) -> str:
        target = (
            f"≥ {self.least:g}"
            if self.least
            else f"≤ {self.most:g}"
            if self.most
            else ""
        )
        cells = [
            f"`{row}`",
            self.work,
            f"{rounded(self.ours)} {self.unit}",
            f"{self.peer}: {rounded(self.theirs)}",
            rounded(self.ours / self.theirs),
            target,
            target and ("yes" if self.is_met() else "**no**"),
        ]
        return f"| {' | '.join(cells)} |"


def rounded(value: float) -> str:
    """Three significant digits, with no exponent."""
    digits = 2 - math.floor(math.log10(value or 1))
    return f"{round(value, digits):,.{max(digits, 0)}f}"
