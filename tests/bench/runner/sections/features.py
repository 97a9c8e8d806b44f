"""`match` and classes, beside the same programs written with maps and `cond`"""
from dataclasses import dataclass

from ..bench import WORKLOADS, Bench, Case
from ..process import output_of
from ..report import Figure, Report, ratio, seconds_of


@dataclass
class Pair:
    """Two workloads that print the same, of which the first uses a feature and the second does without."""
    title: str
    feature: str
    plain: str
    size: int = 3000


PAIRS = [
    Pair("`match` over `cond`, on a tree of maps", "tree-match", "tree-cond"),
    Pair("`match` over `cond`, on a tree of vectors", "vectors-match", "vectors-cond"),
    Pair("method calls over maps and `cond`", "shapes-classes", "shapes-maps"),
]


def run(bench: Bench) -> Report:
    report = Report()
    for pair in PAIRS:
        times = {}
        with bench.attempt(pair.feature):
            size = pair.size // (100 if bench.small else 1)
            commands = {name: bench.build(WORKLOADS / f"{name}.smbl") for name in (pair.feature, pair.plain)}
            case = Case(size, output_of([*commands[pair.plain], str(size)]))
            times = seconds_of(bench.race(pair.feature, {name: case.trial(it) for name, it in commands.items()}))
        report.data.update(times)
        report.figures.append(Figure(pair.title, ratio(times.get(pair.feature), times.get(pair.plain)), "×", at_most=1.3))
    return report
