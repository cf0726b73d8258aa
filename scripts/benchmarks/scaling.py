"""How time and memory grow with columns, threads, the size of an ideal and the length of a run."""

import itertools
import re
from pathlib import Path

from .families import WORKLOADS, graphs, random_graphs, random_ideals, sphere_bundle, two_complex
from .measure import GENG, MONORES, Bench, Timing, figure, on_one_core, output_of, table


def columns(bench: Bench) -> str:
    rows: list[list[str | float]] = []
    for name, make in WORKLOADS.items():
        path = bench.file(make())
        # In turn, so that a slow spell of the machine falls on both.
        flags = ["--columns graded_betti", ""] * 7
        seconds = [bench.time_one_core(path, flag, repeats=1).seconds for flag in flags]
        alone, default = min(seconds[::2]), min(seconds[1::2])
        rows.append([name, alone, default, default / alone])
    return table(["workload", "graded_betti, s", "default columns, s", "ratio"], rows)


def summaries(bench: Bench) -> str:
    path = bench.file(graphs("-c", "9") * 10)
    flags = ["--count-by pdim,height,betti", "--count-by pdim-height --mean sum(betti)"]
    seconds = [bench.time_one_core(path, flag, repeats=1).seconds for flag in flags * 7]
    plain, summary = min(seconds[::2]), min(seconds[1::2])
    header = ["workload", *(f"`{flag}`, s" for flag in flags), "ratio"]
    return table(header, [["graphs9, ten times", plain, summary, summary / plain]])


def threads(bench: Bench) -> str:
    easy, hard = random_ideals(60_000, 10, 30, 3, True), random_ideals(4, 19, 150, 4, True)
    mixed = [line for k in range(4) for line in [*easy[k::4], hard[k]]]
    cases = {
        "graphs9, ten times": graphs("-c", "9") * 10,
        "cubics, 60,000": easy,
        "the same with 4 hard ideals": mixed,
        "one ideal: 200 quartics in 21 variables": random_ideals(1, 21, 200, 4, True),
        "one graph on 28 vertices": random_graphs(1, 28, 0.3),
    }
    rows: list[list[str | float]] = []
    for name, lines in cases.items():
        path = bench.file(lines)
        both = bench.sweep(path, "--columns graded_betti --backend cpu --threads 2")
        pairs = [
            (bench.time_one_core(path, "--columns graded_betti", 1), bench.time(both, 1))
            for _ in range(5)
        ]
        one, two = (min(pair[k].seconds for pair in pairs) for k in (0, 1))
        rows.append([name, one, two, one / two])
    return table(["input", "one core, s", "two threads, s", "ratio"], rows)


def reach(bench: Bench) -> str:
    cases = {f"graph on {n} vertices, density 0.3": random_graphs(1, n, 0.3) for n in (22, 26, 30)}
    shapes = [(16, 200, 4), (20, 200, 3), (20, 200, 4), (20, 200, 6), (20, 1000, 5), (22, 200, 4)]
    shapes += [(24, 200, 4), (40, 20, 4), (40, 25, 4), (40, 30, 4), (40, 35, 4)]
    for n, q, d in shapes:
        cases[f"{q} squarefree, degree {d}, {n} variables"] = random_ideals(1, n, q, d, True)
    for n, q, d in [(4, 2000, 60), (8, 200, 12), (8, 1000, 12), (12, 100, 8)]:
        cases[f"{q} monomials, degree {d}, {n} variables"] = random_ideals(1, n, q, d, False)
    cases["2-complex, 520 triangles on 22 vertices"] = two_complex(22, 520)
    cases["4-manifold: a sphere bundle over the circle, 24 vertices"] = sphere_bundle(4, 24)
    cases["5-manifold: the same"] = sphere_bundle(5, 24)

    def run(lines: list[str], columns: str) -> tuple[Timing, list[str]]:
        command = bench.sweep(bench.file(lines), f"--columns {columns},status --backend cpu")
        timing = bench.time(command, repeats=1, may_fail=True)
        return timing, Path(bench.table).read_text().splitlines()[1].split(",")

    rows: list[list[str | float]] = []
    for name, lines in cases.items():
        timing, (betti, status) = run(lines, "betti")
        total = sum(map(int, betti.split())) if betti else status
        corners, (*_, status) = run(lines, "pdim,reg")
        alone = corners.seconds if status == "ok" else status
        rows.append([name, total, timing.seconds, timing.megabytes, alone])
    header = ["one ideal", "sum of Betti numbers", "s, all threads", "peak MB"]
    return table([*header, "`pdim` and `reg` alone, s"], rows)


def reading(bench: Bench) -> str:
    rows: list[list[str | float]] = []
    for form, lines in [("graph6", graphs("-c", "9") * 4), ("text", WORKLOADS["random"]() * 4)]:
        for copies in (1, 10):
            path = bench.file(itertools.chain.from_iterable([lines] * copies))
            flags = ["--columns", "generators", "--backend", "cpu", "--threads", "1"]
            timing = bench.time(on_one_core([MONORES, "sweep", path, *flags]), repeats=5)
            count, size = len(lines) * copies, Path(path).stat().st_size
            rates = [amount / timing.seconds / 1e6 for amount in (count, size)]
            rows.append([form, count, timing.seconds, *rates, timing.megabytes])
    return table(["form", "ideals", "s, one core", "million ideals/s", "MB/s", "peak MB"], rows)


def long_runs(bench: Bench) -> str:
    path = str(bench.directory / "graphs10")
    listing = bench.time(on_one_core([GENG, "-q", "10", path]))
    bounds = bench.time_one_core(path, "--columns scarf_number,pivot_ranks")
    flags = ["--columns", "scarf_number,pivot_ranks", "--backend", "cpu", "--threads", "1"]
    piped = bench.time(on_one_core([MONORES, "sweep", path, *flags]))
    census = bench.time(bench.sweep(path, "--count-by pdim,reg,torsion --verbose"), repeats=1)
    counts = [line.split(",") for line in Path(bench.table).read_text().splitlines()[1:]]
    saving = re.search(r"checkpoints: (\d+) in ([\d.]+) s", census.messages)
    if saving is None:
        raise RuntimeError("the census was too quick for any checkpoint")
    whole = bench.time(bench.sweep(path, ""), repeats=1)
    statistics = bench.time([MONORES, "stats", bench.table], repeats=1)
    summarised = int(output_of("wc", "-l", bench.table).split()[0]) - 1
    runs = {
        "geng lists them, one core": listing,
        "`--columns scarf_number,pivot_ranks`, one core, output discarded": piped,
        "the same with `-o`": bounds,
        "`--count-by pdim,reg,torsion -o`, all threads": census,
        "default columns with `-o`, all threads": whole,
        f"`stats` on those {summarised:,} rows": statistics,
    }
    rows: list[list[str | float]] = [
        [name, run.seconds, run.seconds / listing.seconds, run.megabytes]
        for name, run in runs.items()
    ]
    return (
        f"{table(['run', 's', 'times geng', 'peak MB'], rows)}\n\n"
        f"The counts add up to {sum(int(row[3]) for row in counts):,} graphs, with torsion "
        f"{', '.join(sorted({row[2] for row in counts}))}. That run's {saving[1]} checkpoints took "
        f"{figure(100 * float(saving[2]) / census.seconds)}% of its time."
    )
