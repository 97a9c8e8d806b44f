"""What every section is given: the tools, the programs, and the way to time commands against each other."""
from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import contenders
from .process import Command, Failure, Sample, measure, note

BENCH = Path(__file__).resolve().parent.parent
WORKLOADS = BENCH / "workloads"
# A trial that has taken this many seconds in all is not repeated.
PATIENCE = 5.0

Trial = Callable[[], Sample]


@dataclass
class Case:
    size: int
    output: str

    def trial(self, command: Command, method: Callable[[Command, str], Sample] = measure) -> Trial:
        return lambda: method([*command, str(self.size)], self.output)


@dataclass
class Program:
    folder: Path
    full: Case
    small: Case
    extra: bool

    @staticmethod
    def load(folder: Path) -> Program:
        try:
            case = json.loads((folder / "case.json").read_text())
            full, small = Case(case["size"], case["output"]), Case(case["small"], case["small_output"])
        except (KeyError, ValueError) as error:
            raise ValueError(f"cannot use {folder / 'case.json'}: {error!r}") from error
        return Program(folder, full, small, case.get("extra", False))

    @property
    def name(self) -> str:
        return self.folder.name

    def source(self, contender: str) -> Path:
        return self.folder / (self.name + contenders.SUFFIXES[contender])


@dataclass
class Bench:
    tools: dict[str, str]
    programs: list[Program]
    work: Path
    runs: int
    small: bool
    failures: int = 0

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Reports and counts a failure in the block, and carries on after it."""
        try:
            yield
        except (Failure, OSError) as error:
            note(f"FAIL {what}: {error}")
            self.failures += 1

    def build(self, source: Path, contender: str = "semblance") -> Command:
        return contenders.build(contender, self.tools[contender], source, self.work)

    def case(self, program: Program) -> Case:
        return program.small if self.small else program.full

    def race(self, what: str, trials: dict[str, Trial]) -> dict[str, Sample]:
        """Runs the trials in turns. Gives the least time and the highest peak of each one that never failed."""
        note(f"running {what}")
        samples: dict[str, list[Sample]] = {name: [] for name in trials}
        for _ in range(self.runs):
            for name, taken in list(samples.items()):
                if sum(sample.seconds for sample in taken) < PATIENCE:
                    failures = self.failures
                    with self.attempt(f"{what} ({name})"):
                        taken.append(trials[name]())
                    if self.failures > failures:
                        del samples[name]
        return {name: Sample(min(sample.seconds for sample in taken),
                             max((sample.megabytes for sample in taken if sample.megabytes), default=None))
                for name, taken in samples.items()}

    def groups(self) -> dict[str, list[str]]:
        """The sets of programs that means are taken over, by title."""
        everything = [program.name for program in self.programs]
        core = [program.name for program in self.programs if not program.extra]
        return ({"core programs": core} if core and core != everything else {}) | {"all programs": everything}
