"""Each shader against its CPU twin, on whatever adapter `--backend gpu` chooses."""

import filecmp
import re
import shutil

from .families import WORKLOADS, dense24, random_ideals
from .measure import MONORES, Bench, output_of, table


def compare(bench: Bench) -> str:
    adapter = output_of(MONORES, "devices").split("--backend gpu uses: ")[1].strip()
    betti = {name: make() for name, make in WORKLOADS.items()}
    cases = [
        ("wide, 20,000: Scarf number", random_ideals(20_000, 24, 16, 3, True), "scarf_number"),
        ("dense24: face counts", dense24(200), "scarf_ranks,lyubeznik_ranks,full_pivot_ranks"),
        *(
            (name, lines[: None if "graphs" in name else 2000], "graded_betti")
            for name, lines in betti.items()
        ),
        ("one Taylor resolution, 18 generators", random_ideals(1, 8, 18, 5, False), ""),
    ]
    rows: list[list[str | float]] = []
    for name, lines, columns in cases:
        path = bench.file(lines)
        resolve = [
            MONORES,
            "resolve",
            path,
            "--kind",
            "taylor",
            "--format",
            "csv",
            "-o",
            bench.table,
        ]
        command = bench.sweep(path, f"--columns {columns}") if columns else resolve
        on_cpu = bench.time([*command, "--backend", "cpu"])
        expected = shutil.move(bench.table, bench.directory / "expected")
        on_gpu = bench.time([*command, "--backend", "gpu", "--verbose"], repeats=2)
        if not filecmp.cmp(expected, bench.table, shallow=False):
            raise RuntimeError(f"the back ends disagree on {name}")
        pattern = r"shader (\w+): (\d+) dispatches, (\d+) bytes up, (\d+) bytes down"
        traffic = re.findall(pattern, on_gpu.messages)
        each = [sum(int(shader[k]) for shader in traffic) / len(lines) for k in (1, 2, 3)]
        share = re.search(r"\(([\d.]+%)\)", on_gpu.messages)
        shaders = ", ".join(shader[0] for shader in traffic)
        times = [on_cpu.seconds, on_gpu.seconds, on_gpu.seconds / on_cpu.seconds]
        rows.append([name, len(lines), shaders, *times, *each, share[1] if share else ""])
    header = ["workload", "ideals", "shaders", "cpu, s", "gpu, s", "gpu / cpu"]
    header += ["dispatches each", "bytes up each", "bytes down each", "settled on the device"]
    caveat = " It runs on the same cores, so these are **not the times of a GPU**."
    return (
        f"The adapter is {adapter}.{caveat if 'software' in adapter else ''}\n\n"
        f"{table(header, rows)}\n\nThe output of the two back ends was the same, byte for byte."
    )
