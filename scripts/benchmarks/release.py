"""This build beside the last release, whose tables it must give byte for byte."""

import filecmp
import shutil

from .families import WORKLOADS, two_complex
from .measure import MONORES, Bench, baseline, on_one_core, table


def side_by_side(bench: Bench, path: str, flags: str, repeats: int) -> list[float]:
    """The seconds of the release and of this build, from the pair of runs with the median ratio."""
    command = bench.sweep(path, f"{flags} --backend cpu --threads 1")[1:]
    seconds = []
    for _ in range(repeats):
        before = bench.time(on_one_core([baseline(), *command]), repeats=1).seconds
        expected = shutil.move(bench.table, bench.directory / "expected")
        seconds.append((before, bench.time(on_one_core([MONORES, *command]), repeats=1).seconds))
        if not filecmp.cmp(expected, bench.table, shallow=False):
            raise RuntimeError(f"the release gives another table for {flags}")
    return list(sorted(seconds, key=lambda pair: pair[0] / pair[1])[repeats // 2])


def workloads(bench: Bench) -> str:
    rows: list[list[str | float]] = []
    for name, make in WORKLOADS.items():
        lines = make()
        rows.append([name])
        for flags in ("--columns graded_betti", "", "--columns generators"):
            # Long enough for start-up not to count.
            copies = 1
            while side_by_side(bench, path := bench.file(lines * copies), flags, 1)[0] < 0.2:
                copies *= 2
            before, now = side_by_side(bench, path, flags, repeats=11)
            rows[-1].append(before / now)
    dense = side_by_side(
        bench, bench.file(two_complex(20, 400)), "--columns graded_betti --timeout 0", 1
    )
    return (
        f"{table(['workload', '`graded_betti`', 'default columns', 'reading alone'], rows)}\n\n"
        "Each figure is the release's time over today's, on one core. A random 2-complex with 400\n"
        f"triangles on 20 vertices takes {dense[1]:.3g} s, against {dense[0]:.3g} s."
    )
