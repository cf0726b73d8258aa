"""The most that a card could gain, and what the shaders cost, on the adapter of `--backend gpu`."""

import itertools
import re
import subprocess
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .families import NEARBY, WORKLOADS, dense24, random_ideals
from .listing import in_turn
from .measure import MONORES, Bench, output_of, table

CENSUS = "pdim,reg,torsion"
SAMPLE_NANOSECONDS = 500_000


@dataclass
class Case:
    """`source` gives the arguments for so many units of ideals."""

    name: str
    source: Callable[[Bench, int], list[str]]
    columns: str = CENSUS

    def sweep(self, bench: Bench, units: int, flags: str) -> list[str]:
        source = self.source(bench, units)
        return [MONORES, "sweep", *source, "--count-by", self.columns, *flags.split()]

    def units_for(self, bench: Bench, seconds: float, flags: str) -> int:
        units = 10
        while (taken := bench.time(self.sweep(bench, units, flags), 1).seconds) < seconds / 4:
            units *= 4
        return max(10, round(units * seconds / taken))


def of_file(name: str, lines: list[str], columns: str = CENSUS) -> Case:
    def source(bench: Bench, units: int) -> list[str]:
        chosen = itertools.islice(itertools.cycle(lines), units * len(lines) // 20)
        return [bench.file(chosen, f"input-{units}")]

    return Case(name, source, columns)


def of_family(words: str, size: Callable[[int], str]) -> Case:
    return Case(f"`{words}`", lambda _, units: ["--generate", f"{words} {size(units)}"])


def thread_seconds(bench: Bench, command: list[str]) -> tuple[float, float]:
    """CPU time in the threads that ever run the program's own code, and in the driver's."""
    samples = str(bench.directory / "samples")
    record = f"perf record -q -N -e cpu-clock -c {SAMPLE_NANOSECONDS} -o {samples}".split()
    subprocess.run([*record, *command], stdout=subprocess.DEVNULL, check=True)
    listing = output_of("perf", "script", "-i", samples, "-F", "tid,ip,dso")
    seen = Counter(re.findall(r"(\d+) +\w+ \((.*)\)", listing))
    own = {thread for thread, file in seen if file == str(Path(MONORES).resolve())}
    host = sum(count for (thread, _), count in seen.items() if thread in own)
    return host * SAMPLE_NANOSECONDS / 1e9, (seen.total() - host) * SAMPLE_NANOSECONDS / 1e9


def growth(bench: Bench, case: Case, units: int, backend: str, repeats: int) -> list[float]:
    """Start-up drops out, since a run on a tenth of the ideals is taken off."""

    def least(units: int) -> list[float]:
        command = case.sweep(bench, units, f"--backend {backend} --threads 1")
        runs = [thread_seconds(bench, command) for _ in range(repeats)]
        return [min(times) for times in zip(*runs, strict=True)]

    return [large - small for small, large in zip(least(units // 10), least(units), strict=True)]


def check(bench: Bench, case: Case, units: int) -> None:
    tables = [output_of(*case.sweep(bench, units, f"--backend {own}")) for own in ("cpu", "gpu")]
    if tables[0] != tables[1]:
        raise RuntimeError(f"the back ends disagree on {case.name}")


def ceilings(bench: Bench, cases: list[Case], repeats: int) -> str:
    rows: list[list[str | float]] = []
    for case in cases:
        units = case.units_for(bench, 1.0, "--backend cpu --threads 1")
        check(bench, case, units // 10)
        cpu, _ = growth(bench, case, units, "cpu", repeats)
        alone, _ = growth(bench, replace(case, columns="generators"), units, "cpu", repeats)
        host, device = growth(bench, case, units, "gpu", repeats)
        ceiling = cpu / host if host > cpu / 50 else "lost in the noise"
        limit = cpu / alone if "--generate" not in case.source(bench, 1) and alone > 0 else ""
        rows.append([case.name, cpu, host, ceiling, limit, device / cpu])
    header = ["source", "CPU route, s", "host, s", "ceiling", "that of reading alone"]
    return table([*header, "shaders ÷ CPU route"], rows)


def speedups(bench: Bench, cases: list[Case], others: dict[str, str], seconds: float) -> str:
    """Whole processes on all threads, in turn."""
    rows: list[list[str | float]] = []
    for case in cases:
        units = case.units_for(bench, seconds, "--backend cpu")
        check(bench, case, max(1, units // 100))
        commands = [case.sweep(bench, units, own) for own in ("--backend cpu", *others.values())]
        cpu, *rest = in_turn(bench, commands, 2)
        rows.append([case.name, cpu, *(own / cpu for own in rest)])
    return table(["source", "all CPU threads, s", *(f"{name} ÷ that" for name in others)], rows)


def report(bench: Bench, cases: list[Case], is_main: bool) -> str:
    adapter = output_of(MONORES, "devices").split("--backend gpu uses: ")[1].strip()
    if "software" not in adapter:
        others = {f"`{backend}`": f"--backend {backend}" for backend in ("gpu", "auto")}
        return f"The adapter is {adapter}.\n\n{speedups(bench, cases, others, 5)}"
    caveat = "It runs on the same cores, so these are **not the times of a GPU**."
    parts = [f"The adapter is {adapter}. {caveat}", ceilings(bench, cases, 3 if is_main else 1)]
    if is_main:
        parts.append(speedups(bench, cases[:5:2], {"`auto` with that adapter": "--adapter 1"}, 3))
    return "\n\n".join(parts)


def files(makers: dict[str, Callable[[], list[str]]]) -> list[Case]:
    return [of_file(name, make()) for name, make in makers.items()]


def compare(bench: Bench) -> str:
    shapes = ["-n 8 -q 16 -d 5", "-n 10 -q 30 -d 3 --squarefree", "-n 24 -q 16 -d 3 --squarefree"]
    drawn = [of_family(f"random {own}", lambda units: f"--count {100 * units}") for own in shapes]
    listed = [
        of_family(words, lambda units: f"--part 1/{max(2, 20_000 // units)}")
        for words in ("lattices -q 6", "graphs -n 11")
    ]
    return report(bench, drawn + listed + files(WORKLOADS), is_main=True)


def nearby(bench: Bench) -> str:
    others = [
        of_file(
            "dense24: face counts", dense24(200), "scarf_ranks,lyubeznik_ranks,full_pivot_ranks"
        ),
        of_file("dense24: Scarf number", random_ideals(20_000, 40, 24, 4, True), "scarf_number"),
    ]
    return report(bench, files(NEARBY) + others, is_main=False)
