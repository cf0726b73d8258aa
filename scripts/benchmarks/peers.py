"""monores beside Singular and Macaulay2, with their answers compared."""

import random
import re
from collections.abc import Callable

from .families import NEARBY, WORKLOADS, spelled_out
from .measure import MONORES, Bench, on_one_core, output_of, table

PRIME = 32003
SECONDS_FOR_A_PEER = 4.0

Betti = set[tuple[int, int, int]]
Peer = Callable[[Bench, list[str]], tuple[float, list[Betti]]]


def variables(ideals: list[str]) -> str:
    count = max(int(index) for ideal in ideals for index in re.findall(r"x(\d+)", ideal))
    return ",".join(f"x{v}" for v in range(1, count + 1))


def entries(line: str) -> Betti:
    return {(int(i), int(j), int(b)) for i, j, b in re.findall(r"(\d+):(\d+)=(\d+)", line)}


def singular(
    bench: Bench, ideals: list[str], resolution: str = "sres(std(I[k]), 0)"
) -> tuple[float, list[Betti]]:
    script = [
        f'system("--ticks-per-sec", 1000); ring r = {PRIME}, ({variables(ideals)}), dp;',
        f"int count = {len(ideals)}; list I, B; B[count] = 0; int k, i, row; string text;",
        *(f"I[{k}] = ideal({ideal});" for k, ideal in enumerate(ideals, 1)),
        "int started = rtimer;",
        f"for (k = 1; k <= count; k++) {{ B[k] = betti({resolution}); }}",
        "rtimer - started;",
        'for (k = 1; k <= count; k++) { text = "table";',
        "  for (i = 1; i <= ncols(B[k]); i++) { for (row = 1; row <= nrows(B[k]); row++) {",
        "    if (B[k][row, i] != 0) {",
        '      text = text + string(" ", i - 1, ":", i + row - 2, "=", B[k][row, i]); } } }',
        "  text; }",
        "quit;",
    ]
    lines = output_of(*on_one_core(["Singular", "-q", bench.file(script, "peer")])).splitlines()
    return int(lines[0]) / 1000, [entries(line) for line in lines[1:]]


def macaulay2(bench: Bench, ideals: list[str]) -> tuple[float, list[Betti]]:
    script = [
        f"R = ZZ/{PRIME}[{variables(ideals)}];",
        "L = {" + ",\n".join(f"ideal({ideal})" for ideal in ideals) + "};",
        "T = elapsedTiming apply(L, I -> betti res I); print T#0;",
        'scan(T#1, B -> print demark(" ", apply(pairs B, (k, b) -> k#0 | ":" | k#2 | "=" | b)));',
    ]
    lines = output_of(*on_one_core(["M2", "--script", bench.file(script, "peer")])).splitlines()
    return float(lines[0]), [entries(line) for line in lines[1:]]


def time_peer(bench: Bench, peer: Peer, lines: list[str]) -> tuple[float, int, int]:
    """Seconds for each ideal, on a random sample that grows until it takes long enough; the size
    of that sample; and how many of its tables the peer itself corrected by a second method."""
    order, size = random.Random(0).sample(lines, k=min(len(lines), 4000)), 4
    while True:
        sample = order[:size]
        seconds, answers = peer(bench, spelled_out(sample))
        flags = ["--columns", "graded_betti", "--char", str(PRIME)]
        ours = output_of(MONORES, "sweep", *flags, given="\n".join(sample)).splitlines()[1:]
        pairs = zip(sample, answers, ours, strict=True)
        disputed = [(line, entries(own)) for line, answer, own in pairs if answer != entries(own)]
        for line, own in disputed:
            # Now and then `sres` stops early, and leaves a Betti number past the last variable.
            if peer is not singular or singular(bench, spelled_out([line]), "mres(I[k], 0)")[1] != [
                own
            ]:
                raise RuntimeError(f"monores and {peer.__name__} disagree on {line}")
        if seconds > SECONDS_FOR_A_PEER / 2 or size >= len(order):
            return seconds / len(sample), len(sample), len(disputed)
        size = int(size * min(20, SECONDS_FOR_A_PEER / max(seconds, 0.001)))


def compare(bench: Bench, families: dict[str, Callable[[], list[str]]], peers: list[Peer]) -> str:
    rows: list[list[str | float]] = []
    corrected = 0
    for name, make in families.items():
        lines = make()
        theirs = [time_peer(bench, peer, lines) for peer in peers]
        ours = bench.time_one_core(bench.file(lines), "--columns graded_betti", repeats=5)
        corrected += sum(timing[2] for timing in theirs)
        each = ours.seconds / len(lines)
        cells = [cell for seconds, size, _ in theirs for cell in (seconds * 1e6, size)]
        rows.append([name, len(lines), each * 1e6, ours.megabytes, *cells, min(theirs)[0] / each])
    names = [peer.__name__.capitalize() for peer in peers]
    columns = [column for name in names for column in (f"{name} µs", "sample")]
    header = ["workload", "ideals", "monores µs", "peak MB", *columns, "ratio"]
    versions = {
        "Singular": output_of("Singular", "-q", "-c", 'system("version"); quit;').strip(),
        "Macaulay2": output_of("M2", "--version").strip(),
    }
    used = " and ".join(f"{name} (version {versions[name]})" for name in names)
    return (
        f"{table(header, rows)}\n\nTimes are for each ideal. Every answer of {used} agreed, "
        f"but for {corrected} from Singular's `sres`, where its own `mres` agreed with monores."
    )


def workloads(bench: Bench) -> str:
    return compare(bench, WORKLOADS, [singular, macaulay2])


def nearby(bench: Bench) -> str:
    return compare(bench, NEARBY, [singular])
