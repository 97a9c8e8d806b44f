"""The implementations that are compared, and how each compiles and runs a program."""
from __future__ import annotations

import json
import os
import platform
import re
import subprocess
from pathlib import Path

from .process import Command, output_of

# Each peer's command, which is also the name of its Debian package.
PEERS = {"rust": "rustc", "sbcl": "sbcl", "chez": "chezscheme", "luajit": "luajit"}
DYNAMIC = ("sbcl", "chez", "luajit")
SUFFIXES = {"semblance": ".smbl", "rust": ".rs", "sbcl": ".lisp", "chez": ".ss", "luajit": ".lua"}
TITLES = {"semblance": "Semblance", "rust": "Rust", "sbcl": "SBCL", "chez": "Chez", "luajit": "LuaJIT"}


def build(contender: str, tool: str, source: Path, work: Path) -> Command:
    """Compile one port into `work` and return the command that runs it."""
    src, out, script = str(source), str(work / f"{source.stem}-{contender}"), ""
    if contender == "semblance":
        compiler, command = [tool, "build", src, "-o", out], [out]
    elif contender == "rust":
        compiler, command = [tool, "-C", "opt-level=3", src, "-o", out], [out]
    elif contender == "sbcl":
        compiler, command = [tool, "--script"], [tool, "--script", out + ".fasl"]
        call = f"(compile-file {quoted(src)} :output-file {quoted(out + '.fasl')})"
        script = f"(sb-ext:exit :code (if (nth-value 2 {call}) 1 0))"
    elif contender == "chez":
        compiler, command = [tool, "--quiet"], [tool, "--program", out]
        script = f"(reset-handler abort) (optimize-level 2) (compile-program {quoted(src)} {quoted(out)})"
    else:
        compiler, command = [tool, "-b", "-t", "raw", src, out], [tool, out]
    output_of(compiler, script)
    return command


def quoted(text: str) -> str:
    """`text` as a Lisp string literal."""
    return json.dumps(text, ensure_ascii=False)


def version(contender: str, tool: str) -> str:
    flag = "-v" if contender == "luajit" else "--version"
    said = subprocess.run([tool, flag], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
    number = re.search(r"\d+(\.\d+)+", said)
    return f"{TITLES[contender]} {number[0] if number else 'of unknown version'}"


def describe_machine(tools: dict[str, str]) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = ", ".join(version(contender, tool) for contender, tool in tools.items())
    processor = model[1] if model else platform.machine()
    return f"Measured on {cores} cores of {processor}, {platform.system()}, with\n{versions}."
