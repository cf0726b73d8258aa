"""What each route to Betti numbers is worth, and the jobs on which users wait."""

import itertools

from .families import WORKLOADS, as_text, graphs, random_graphs, random_ideals, two_complex
from .listing import in_turn
from .measure import Bench, on_one_core, table
from .release import side_by_side

TABLE = "graded_betti"


def cycle(order: int) -> list[tuple[int, ...]]:
    return [(v, v % order + 1) for v in range(1, order + 1)]


def some_graphs(order: int, count: int) -> list[str]:
    """Evenly spread through the connected ones."""
    lines = graphs("-c", str(order))
    return lines[:: len(lines) // count]


def worth(bench: Bench) -> str:
    tree = [(v // 2, v) for v in range(2, 41)]
    cases = [
        ("few-subsets", "5 generators", random_ideals(50_000, 6, 5, 4, False), TABLE),
        ("graph-table", "graphs16", WORKLOADS["graphs16"](), TABLE),
        (
            "linear-quotients",
            "all cubics in 16 variables",
            [as_text(itertools.combinations_with_replacement(range(1, 17), 3))],
            TABLE,
        ),
        ("peeling", "a binary tree on 40 vertices", [as_text(tree)] * 50, TABLE),
        ("scan", "the cycle on 26 vertices", [as_text(cycle(26))], TABLE),
        (
            "tree",
            "26 generators of degree 30 in 8 variables",
            random_ideals(10, 8, 26, 30, False),
            TABLE,
        ),
        ("koszul-matching", "cubics", random_ideals(3_000, 10, 30, 3, True), TABLE),
        ("vertex-by-vertex", "a 2-complex on 17 vertices", two_complex(17, 250), TABLE),
        ("taylor-matching", "wide", random_ideals(100, 24, 16, 3, True), TABLE),
        ("links", "graphs on 24 vertices, density 0.4", random_graphs(2, 24, 0.4), "reg"),
        ("degree-complexes", "graphs on 9 vertices", some_graphs(9, 100), "reg(I^4)"),
    ]
    rows: list[list[str | float]] = []
    for route, name, lines, column in cases:
        command = bench.sweep(bench.file(lines), f"--columns {column} --backend cpu --threads 1")
        if f" {route} " not in bench.time([*command, "--verbose"], 1).messages:
            raise RuntimeError(f"{name} did not take the route {route}")
        both = [on_one_core([*command, *more]) for more in ([], ["--without-routes", route])]
        with_it, without = in_turn(bench, both, 2)
        rows.append([route, name, f"`{column}`", with_it, without / with_it])
    return table(["route", "ideals", "column", "s", "without it ÷ with it"], rows)


def jobs(bench: Bench) -> str:
    nine = some_graphs(9, 100)
    cases = [
        ("graphs9, a sample", nine, "reg(I^4)"),
        ("graphs9, a sample", nine, "depth(I^4)"),
        ("graphs on 8 vertices, a sample", some_graphs(8, 1_000), "reg(I^3)"),
        ("graphs9", graphs("-c", "9"), "sequentially_cm"),
        ("5 quartics in 6 variables", random_ideals(50_000, 6, 5, 4, False), "betti"),
        ("8 quartics in 6 variables", random_ideals(30_000, 6, 8, 4, False), "betti"),
    ]
    rows: list[list[str | float]] = []
    for name, lines, column in cases:
        before, now = side_by_side(bench, bench.file(lines), f"--columns {column}", 3)
        rows.append([name, f"`{column}`", 1e6 * now / len(lines), before / now])
    return table(["ideals", "column", "µs each", "the release ÷ that"], rows)


def compare(bench: Bench) -> str:
    return f"{worth(bench)}\n\n{jobs(bench)}"
