"""how long the tools keep a person waiting"""
import os
import pty
import select
import statistics
import subprocess
import time

from ..bench import Bench
from ..generate import script
from ..process import Failure, measure, note
from ..report import Figure, Report


def checking(bench: Bench) -> Figure:
    note("running `check`")
    lines, runs = (200, 3) if bench.small else (5_000, 21)
    source = bench.work / "checked.smbl"
    source.write_text(script(lines))
    command = [bench.tools["semblance"], "check", "--deny-warnings", str(source)]
    seconds = statistics.median(measure(command, "").seconds for _ in range(runs))
    return Figure(f"`check` on {lines:,} lines", 1000 * seconds, " ms", at_most=100)


def seconds_to_prompt(semblance: str, environment: dict[str, str]) -> float:
    screen, terminal = pty.openpty()
    start, shown = time.perf_counter(), b""
    repl = subprocess.Popen([semblance], stdin=terminal, stdout=terminal, stderr=terminal, env=environment)
    try:
        while b"> " not in shown:
            if not select.select([screen], [], [], 10)[0]:
                raise Failure(f"the REPL gave no prompt, only {shown!r}")
            shown += os.read(screen, 4096)
        return time.perf_counter() - start
    finally:
        repl.kill()
        repl.wait()
        os.close(screen)
        os.close(terminal)


def prompting(bench: Bench) -> Figure:
    note("starting the REPL")
    home = bench.work / "home"
    entries = "".join(f"(defun f{n} (items) ((items :map 1+) :reduce + {n}))\n" for n in range(1000))
    for state in (".local/state", "Library/Application Support"):
        (home / state / "semblance").mkdir(parents=True, exist_ok=True)
        (home / state / "semblance/history").write_text("#V2\n" + entries)
    environment, runs = {"HOME": str(home), "TERM": "xterm"}, 3 if bench.small else 101
    seconds = statistics.median(seconds_to_prompt(bench.tools["semblance"], environment) for _ in range(runs))
    return Figure("the REPL, to its first prompt, with a full history", 1000 * seconds, " ms", at_most=20)


def run(bench: Bench) -> Report:
    return Report([checking(bench), prompting(bench)])
