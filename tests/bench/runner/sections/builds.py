"""time of an optimised build with a warm cache, by the script's length"""
import uuid
from functools import partial

from ..bench import WORKLOADS, Bench
from ..generate import script
from ..process import Sample, measure, output_of
from ..report import Figure, Report, ratio, seconds_of


def build_afresh(bench: Bench, lines: int) -> Sample:
    semblance, source, executable = bench.tools["semblance"], bench.work / "generated.smbl", bench.work / "generated"
    # No cache has seen a script that prints this.
    source.write_text(f'(println "{uuid.uuid4()}")\n{script(lines - 1)}')
    sample = measure([semblance, "build", str(source), "-o", str(executable)], "")
    measure([str(executable)], output_of([semblance, "eval", str(source)]))
    return sample


def run(bench: Bench) -> Report:
    short, medium, long = (100, 200, 400) if bench.small else (100, 2_000, 20_000)
    bench.build(WORKLOADS / "hello.smbl")  # Compiles the runtime, if the cache lacks it.
    trials = {str(lines): partial(build_afresh, bench, lines) for lines in (short, medium, long)}
    times = seconds_of(bench.race("builds", trials))
    return Report([
        Figure(f"building {short:,} lines", times.get(str(short)), " s", about=1),
        Figure(f"building {medium:,} lines", times.get(str(medium)), " s", about=10),
        Figure(f"building {long:,} lines over {medium:,}", ratio(times.get(str(long)), times.get(str(medium))), "×",
               about=long / medium),
    ], data=times)
