"""What a section gives back, and its form in Markdown."""
from __future__ import annotations

import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field

from .process import Sample


@dataclass
class Table:
    header: list[str]
    rows: list[list[str]]

    def markdown(self) -> str:
        widths = [max(3, *map(len, column)) for column in zip(self.header, *self.rows)]
        rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
        return "\n".join("| " + " | ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) + " |"
                         for name, *cells in [self.header, rule, *self.rows])


@dataclass
class Figure:
    """A result beside its target. It is None when it could not be measured."""
    measure: str
    value: float | None
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None
    # A target with no sharp edge, which gets no verdict.
    about: float | None = None

    def row(self) -> list[str]:
        if self.at_most is not None:
            target, met = f"at most {self.at_most:g}", self.value is not None and self.value <= self.at_most
        elif self.at_least is not None:
            target, met = f"at least {self.at_least:g}", self.value is not None and self.value >= self.at_least
        else:
            target, met = f"about {self.about:g}", None
        if self.value is None:
            return [self.measure, "not measured", target + self.unit, ""]
        result = show(self.value, 0 if self.value >= 100 else 2) + self.unit
        return [self.measure, result, target + self.unit, {True: "yes", False: "**no**", None: ""}[met]]


@dataclass
class Chart:
    description: str
    svg: str


@dataclass
class Report:
    figures: list[Figure] = field(default_factory=list)
    table: Table | None = None
    chart: Chart | None = None
    # The measurements themselves, for --json.
    data: dict = field(default_factory=dict)


def figure_table(figures: list[Figure]) -> Table:
    return Table(["measure", "result", "target", "met"], [figure.row() for figure in figures])


def show(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def seconds_of(samples: dict[str, Sample]) -> dict[str, float]:
    return {name: sample.seconds for name, sample in samples.items()}


def ratio(top: float | None, bottom: float | None) -> float | None:
    return top / bottom if top and bottom else None


def geomean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value]
    return statistics.geometric_mean(known) if known else None


def worst(measure: str, ratios: dict[str, float | None], at_most: float) -> Figure:
    """The highest of the programs' ratios, with the program's name."""
    known = {name: value for name, value in ratios.items() if value}
    name = max(known, key=known.__getitem__, default=None)
    return Figure(f"{measure}, worst" + (f" ({name})" if name else ""), known.get(name), at_most=at_most)
