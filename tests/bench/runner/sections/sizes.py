"""time and memory of a build, for one huge function and one huge literal, at two sizes"""
import uuid
from collections.abc import Callable
from functools import partial

from ..bench import WORKLOADS, Bench
from ..process import Sample, measure, measure_with_memory, output_of
from ..report import Figure, Report, ratio, seconds_of


def function(lines: int) -> str:
    """Each line binds a variable, and all are in use at the end."""
    bindings = "\n".join(f"  (set1 v{n + 1} (% (+ (* v{n} 31) {n}) 1000003))" for n in range(lines))
    names = " ".join(f"v{n}" for n in range(lines + 1))
    return f"(defun huge (v0)\n{bindings}\n  (+ {names}))\n(println (huge (length sys/args)))\n"


def literal(records: int) -> str:
    lines = "\n".join(f'  {{:id {n} :name "record {n}" :sizes [{n % 7} 0.5]}}' for n in range(records))
    return f"(set1 records [\n{lines}])\n(println (records :sum (fn* (it :id))))\n"


def build_afresh(bench: Bench, write: Callable[[int], str], size: int) -> Sample:
    semblance, source, executable = bench.tools["semblance"], bench.work / "huge.smbl", bench.work / "huge"
    # No cache has seen a script that prints this.
    source.write_text(f'(println "{uuid.uuid4()}")\n{write(size)}')
    sample = measure_with_memory([semblance, "build", str(source), "-o", str(executable)], "")
    measure([str(executable)], output_of([semblance, "eval", str(source)]))
    return sample


def run(bench: Bench) -> Report:
    bench.build(WORKLOADS / "hello.smbl")  # Compiles the runtime, if the cache lacks it.
    report = Report()
    for write, unit, size in [(function, "lines", 500), (literal, "records", 20_000)]:
        sizes = [size // 100, size // 10] if bench.small else [size, size * 10]
        trials = {f"{count} {unit}": partial(build_afresh, bench, write, count) for count in sizes}
        samples = bench.race(f"a huge {write.__name__}", trials)
        short, long = (samples.get(name) for name in trials)
        what = f"a {write.__name__} of {sizes[1]:,} {unit} over {sizes[0]:,}"
        report.figures += [
            Figure(f"{what}, time", ratio(long and long.seconds, short and short.seconds), "×", about=10),
            Figure(f"{what}, memory", ratio(long and long.megabytes, short and short.megabytes), "×", about=10),
        ]
        report.data.update(seconds_of(samples))
    return report
