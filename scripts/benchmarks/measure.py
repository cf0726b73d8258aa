"""Timing whole processes, and laying out the figures."""

import os
import platform
import re
import shutil
import subprocess
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MONORES = str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/monores")
GENG = shutil.which("nauty-geng") or "geng"
RELEASE = "28f58a5"


@dataclass
class Timing:
    seconds: float
    megabytes: float
    messages: str


def output_of(*command: str, given: str | None = None) -> str:
    return subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout


def on_one_core(command: Sequence[str]) -> list[str]:
    """Reader and writer threads then share the core too."""
    return ["taskset", "-c", str(min(os.sched_getaffinity(0))), *command]


def figure(value: float) -> str:
    """Three significant digits, which is more than the noise allows."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    def cell(value: str | float) -> str:
        if isinstance(value, float):
            return figure(value)
        return f"{value:,}" if isinstance(value, int) else value

    lines = [header, ["---"] * len(header), *([cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class Bench:
    """A scratch directory, and the machine that it is on."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.table = str(directory / "table.csv")
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        cpu = output_of(MONORES, "devices").splitlines()[0].removeprefix("CPU: ")
        self.hardware = f"{model[1] if model else platform.machine()}, {cpu}"

    def file(self, lines: Iterable[str], name: str = "input") -> str:
        path = self.directory / name
        with path.open("w") as stream:
            stream.writelines(line + "\n" for line in lines)
        return str(path)

    def time(self, command: Sequence[str], repeats: int = 3, may_fail: bool = False) -> Timing:
        """The quickest of several runs, since other load can only slow one down."""
        memory = self.directory / "memory"
        timings = []
        for _ in range(repeats):
            started = time.perf_counter()
            run = subprocess.run(
                ["/usr/bin/time", "-f", "%M", "-o", str(memory), *command],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
                check=False,
            )
            seconds = time.perf_counter() - started
            if run.returncode != 0 and not may_fail:
                raise RuntimeError(f"{command} failed: {run.stderr}")
            kilobytes = int(memory.read_text().split()[-1])
            timings.append(Timing(seconds, kilobytes * 1024 / 1e6, run.stderr))
        return min(timings, key=lambda timing: timing.seconds)

    def sweep(self, path: str, flags: str) -> list[str]:
        return [MONORES, "sweep", path, *flags.split(), "-o", self.table]

    def time_one_core(self, path: str, flags: str, repeats: int = 3) -> Timing:
        command = self.sweep(path, f"{flags} --backend cpu --threads 1")
        return self.time(on_one_core(command), repeats)


def baseline() -> str:
    """The last release: $MONORES_BASELINE, or else built from this repository's history."""
    if given := os.environ.get("MONORES_BASELINE"):
        return given
    root = Path(MONORES).parents[1] / f"release-{RELEASE}"
    program = root / "bin/monores"
    if not program.exists():
        commit = output_of("git", "-C", str(ROOT), "rev-parse", RELEASE).strip()
        source = ["--git", f"file://{ROOT}", "--rev", commit, "--root", str(root)]
        subprocess.run(["cargo", "install", "--locked", *source], check=True)
    return str(program)
