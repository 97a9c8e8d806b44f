"""how time grows with ten times the data"""
from ..bench import WORKLOADS, Bench, Case
from ..report import Figure, Report, ratio, seconds_of

# The title and the smaller size of each workload. Each prints the number of items that it handled.
WORK = {
    "append": ("building a vector by `:append`", 3_000_000),
    "concatenate": ("building a string by `+`", 3_000_000),
    "fill-and-empty": ("filling and emptying a map", 1_000_000),
}


def run(bench: Bench) -> Report:
    report = Report()
    for name, (title, size) in WORK.items():
        size //= 100 if bench.small else 1
        command = bench.build(WORKLOADS / f"{name}.smbl")
        trials = {str(items): Case(items, f"{items}\n").trial(command) for items in (size, 10 * size)}
        times = report.data[name] = seconds_of(bench.race(name, trials))
        growth = ratio(times.get(str(10 * size)), times.get(str(size)))
        report.figures.append(Figure(f"{title}, {10 * size:,} items over {size:,}", growth, "×", about=10))
    return report
