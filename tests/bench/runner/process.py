"""Runs one command, checks what it prints, and takes its time and memory."""
from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

Command = list[str]


class Failure(Exception):
    """A build or a run went wrong."""


@dataclass
class Sample:
    seconds: float
    megabytes: float | None = None


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def output_of(command: Command, stdin: str = "") -> str:
    """What a command prints, provided that it succeeds."""
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise Failure(f"exit status {done.returncode}\n{(done.stderr or done.stdout)[:2000]}".rstrip())
    return done.stdout


def measure(command: Command, expected: str) -> Sample:
    start = time.perf_counter()
    output = output_of(command)
    seconds = time.perf_counter() - start
    if output != expected:
        raise Failure(f"expected {expected[:500]!r}, got {output[:500]!r}")
    return Sample(seconds)


def measure_with_memory(command: Command, expected: str) -> Sample:
    """A process's peak starts at the size of the one that forked it, so GNU time, which is tiny, does the forking."""
    if not GNU_TIME:
        return measure(command, expected)
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        sample = measure([GNU_TIME, "--format=%M", f"--output={kibibytes.name}", *command], expected)
        return Sample(sample.seconds, int(kibibytes.read()) * 1024 / 1e6)


def find_gnu_time() -> str | None:
    for tool in filter(None, map(shutil.which, ("gtime", "time"))):
        if b"GNU" in subprocess.run([tool, "--version"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout:
            return tool
    return None


GNU_TIME = find_gnu_time()
