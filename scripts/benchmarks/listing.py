"""Families that are made in process, against geng and the last release."""

import shlex
from collections.abc import Sequence

from .measure import GENG, MONORES, Bench, baseline, on_one_core, output_of, table

CENSUS = "--count-by pdim,reg,torsion"


def in_turn(bench: Bench, commands: Sequence[Sequence[str]], repeats: int = 3) -> list[float]:
    """The least seconds of each. A slow spell of the machine then falls on all."""
    rounds = [[bench.time(command, 1).seconds for command in commands] for _ in range(repeats)]
    return [min(seconds) for seconds in zip(*rounds, strict=True)]


def generate(words: str) -> list[str]:
    return on_one_core([MONORES, "generate", *words.split(), "--threads", "1"])


def sweep(words: str, flags: str, threads: int = 1) -> list[str]:
    options = f"{flags} --backend cpu --threads {threads}".split()
    command = [MONORES, "sweep", "--generate", words, *options]
    return on_one_core(command) if threads == 1 else command


def size(command: Sequence[str]) -> int:
    return int(output_of("sh", "-c", f"{shlex.join(command)} | wc -l"))


def graphs(bench: Bench) -> str:
    rows: list[list[str | float]] = []
    for order, part in [("10", "0/1"), ("11", "7/50")]:
        words, geng = f"graphs -n {order} --part {part}", on_one_core([GENG, "-q", order])
        # geng makes the first levels of its search for each part, so that time is taken off.
        start = 0 if part == "0/1" else bench.time([*geng, "0/1000000"]).seconds
        theirs, *ours = in_turn(bench, [[*geng, part], generate(words), sweep(words, CENSUS)])
        each, count = (theirs - start) / size([*geng, part]), size(generate(words))
        rows.append([f"`{words}`", count, 1e9 * each, *(own / count / each for own in ours)])
    header = ["family", "graphs", "geng, ns each", "listing ÷ geng", f"`{CENSUS}` ÷ geng"]
    return table(header, rows)


def against_release(bench: Bench) -> str:
    words, flags = "lattices -q 6 --part 7/100", "--count-by scarf_number,betti"
    path = str(bench.directory / "lattices")
    bench.time([*generate(words), "-o", path], 1)
    of_file = on_one_core(
        [baseline(), "sweep", path, *f"{flags} --backend cpu --threads 1".split()]
    )
    if output_of(*of_file) != output_of(*sweep(words, flags)):
        raise RuntimeError("the release gives other counts for the lattices")
    drawn = "random -n 8 -q 16 -d 5 --count 500000"
    drawn_before = on_one_core([baseline(), "generate", *drawn.split()])
    rows: list[list[str | float]] = []
    for job, commands in {
        f"`{words}` with `{flags}`; the release reads a file": [of_file, sweep(words, flags)],
        f"`generate {drawn}`": [drawn_before, generate(drawn)],
        "the same ideals in process, `--count-by generators`": [
            drawn_before,
            sweep(drawn, "--count-by generators"),
        ],
    }.items():
        before, now = in_turn(bench, commands)
        rows.append([job, before, now, before / now])
    return table(["on one core", "the release, s", "today, s", "ratio"], rows)


def threads(bench: Bench) -> str:
    rows: list[list[str | float]] = []
    for words, flags in {
        "graphs -n 10": CENSUS,
        "lattices -q 6 --part 7/30": "--count-by scarf_number,betti",
        "all -n 7 -d 3 --squarefree --part 1/4": "--count-by generators",
    }.items():
        one, two = in_turn(bench, [sweep(words, flags, count) for count in (1, 2)])
        rows.append([f"`{words}` with `{flags}`", one, two, two / one])
    return table(["sweep", "one core, s", "two threads, s", "ratio"], rows)


def compare(bench: Bench) -> str:
    words = "all -n 7 -d 3 --squarefree"
    cubics = f"`generate {words}` takes {bench.time(generate(words), 1).seconds:.3g} s on one core."
    return "\n\n".join([graphs(bench), against_release(bench), cubics, threads(bench)])
