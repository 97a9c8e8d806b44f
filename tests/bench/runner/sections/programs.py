"""time and peak memory of compiled programs, beside their ports"""
from __future__ import annotations

from dataclasses import asdict

from .. import chart
from ..bench import Bench, Program
from ..contenders import DYNAMIC, TITLES
from ..process import Sample, measure_with_memory
from ..report import Figure, Report, Table, geomean, ratio, seconds_of, show, worst

Samples = dict[str, Sample]


def race(bench: Bench, program: Program) -> Samples:
    trials = {}
    for contender in bench.tools:
        if contender == "semblance" or program.source(contender).exists():
            with bench.attempt(f"building {program.name} ({contender})"):
                command = bench.build(program.source(contender), contender)
                trials[contender] = bench.case(program).trial(command, measure_with_memory)
    return bench.race(program.name, trials)


def time_over(samples: Samples, rivals: tuple[str, ...], contender: str = "semblance") -> float | None:
    """A contender's time over that of the fastest of some rivals."""
    seconds = seconds_of(samples)
    return ratio(seconds.get(contender), min((seconds[rival] for rival in rivals if rival in seconds), default=None))


def memory_over_lisps(samples: Samples) -> float | None:
    peaks = {contender: sample.megabytes for contender, sample in samples.items() if sample.megabytes}
    return ratio(peaks.get("semblance"), min((peaks[lisp] for lisp in ("sbcl", "chez") if lisp in peaks), default=None))


def cell(sample: Sample | None) -> str:
    if sample is None:
        return "-"
    return show(sample.seconds, 3) + (f" ({sample.megabytes:.0f})" if sample.megabytes else "")


def run(bench: Bench) -> Report:
    results = {program.name: race(bench, program) for program in bench.programs}
    over_best = {name: time_over(samples, DYNAMIC) for name, samples in results.items()}
    over_rust = {name: time_over(samples, ("rust",)) for name, samples in results.items()}
    memory = {name: memory_over_lisps(samples) for name, samples in results.items()}

    def means(measure: str, ratios: dict[str, float | None], at_most: float) -> list[Figure]:
        return [Figure(f"{measure}, mean of {group}", geomean(map(ratios.get, names)), at_most=at_most)
                for group, names in bench.groups().items()]

    figures = [
        *means("time over the best peer", over_best, 0.8),
        worst("time over the best peer", over_best, 1.3),
        *means("time over Rust", over_rust, 1.6),
        worst("peak memory over the lower of SBCL and Chez", memory, 1),
    ]
    header = ["program", *(f"{TITLES[contender]} s (MB)" for contender in bench.tools), "over best peer", "over Rust"]
    rows = [[program.name + (" †" if program.extra else ""),
             *(cell(results[program.name].get(contender)) for contender in bench.tools),
             show(over_best[program.name]), show(over_rust[program.name])] for program in bench.programs]
    marks = {name: {contender: time_over(samples, DYNAMIC, contender) for contender in samples}
             for name, samples in results.items() if over_best[name]}
    picture = chart.draw("Time over the fastest of SBCL, Chez and LuaJIT, for each program", marks) if marks else None
    data = {name: {contender: asdict(sample) for contender, sample in samples.items()}
            for name, samples in results.items()}
    return Report(figures, Table(header, rows), picture, data)
