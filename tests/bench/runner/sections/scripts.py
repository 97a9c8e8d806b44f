"""counting words and summarising JSON lines, beside CPython"""
from __future__ import annotations

import itertools
import json
import platform
import random
import string
import sys
from collections.abc import Iterator
from pathlib import Path

from ..bench import WORKLOADS, Bench, Trial
from ..process import Command, measure_with_memory, note, output_of
from ..report import Figure, Report, Table, ratio, seconds_of, show


def prose(rng: random.Random) -> Iterator[str]:
    """Lines of about 75 characters. As in real text, frequencies follow Zipf's law, and common words are short."""
    lengths = (rng.randint(2, 3 + min(rank.bit_length(), 9)) for rank in range(50_000))
    words = ["".join(rng.choices(string.ascii_lowercase, k=length)) for length in lengths]
    words[500::100] = [word + "é" for word in words[500::100]]
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(words) + 1)))
    while True:
        yield " ".join(rng.choices(words, cum_weights=weights, k=rng.randint(8, 16))).capitalize()


def events(rng: random.Random) -> Iterator[str]:
    services = ["auth", "billing", "catalogue", "checkout", "images", "notifications", "search", "shipping"]
    messages = ["request served", "served from the cache", 'upstream said "try again"', "slow query\nrolled back"]
    for second in itertools.count():
        yield json.dumps({
            "timestamp": f"2024-05-{1 + second // 86400 % 28:02}T{second // 3600 % 24:02}:{second // 60 % 60:02}:00Z",
            "level": rng.choice(["info", "info", "warn", "error"]),
            "service": rng.choice(services),
            "path": f"/api/items/{rng.randrange(100_000)}",
            "status": rng.choice([200, 200, 200, 201, 304, 404, 500, 503]),
            "bytes": rng.randrange(100_000),
            "duration_ms": round(rng.expovariate(1 / 40), 2),
            "user": {"id": rng.randrange(10_000), "admin": rng.random() < 0.1},
            "tags": rng.sample(["eu", "us", "mobile", "beta"], rng.randrange(3)),
            "message": rng.choice(messages),
        })


WORK = {"count-words": prose, "summarise-events": events}


def generate(path: Path, lines: Iterator[str], size: int) -> Path:
    with path.open("wb") as file:
        while size > 0:
            size -= file.write(f"{next(lines)}\n".encode())
    return path


def trial(command: Command, file: Path, expected: str) -> Trial:
    return lambda: measure_with_memory([*command, str(file)], expected)


def run(bench: Bench) -> Report:
    size, python = 10**6 if bench.small else 10**8, f"CPython {platform.python_version()}"
    report = Report(table=Table(["script", "Semblance, s", f"{python}, s", "Semblance, MB", "CPython, MB"], []))
    for name, lines in WORK.items():
        note(f"generating the input of {name}")
        ours, theirs = bench.build(WORKLOADS / f"{name}.smbl"), [sys.executable, str(WORKLOADS / f"{name}.py")]
        whole, tenth = (generate(bench.work / f"{name}-{n}", lines(random.Random(1)), n) for n in (size, size // 10))
        expected = {file: output_of([*theirs, str(file)]) for file in (whole, tenth)}
        runs = {"semblance": (ours, whole), "python": (theirs, whole), "tenth": (ours, tenth)}
        samples = bench.race(name, {who: trial(command, file, expected[file]) for who, (command, file) in runs.items()})
        times, memory = seconds_of(samples), {who: sample.megabytes for who, sample in samples.items()}
        report.data[name] = {"seconds": times, "megabytes": memory}
        speed = ratio(times.get("python"), times.get("semblance"))
        growth = ratio(memory.get("semblance"), memory.get("tenth"))
        report.figures += [Figure(f"{name}, speed over CPython's", speed, "×", at_least=3),
                           Figure(f"{name}, memory with ten times the input", growth, "×", about=1)]
        cells = [show(column.get(who)) for column in (times, memory) for who in ("semblance", "python")]
        report.table.rows.append([name, *cells])
    return report
