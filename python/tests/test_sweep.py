import csv
import itertools
import subprocess
import sys

import networkx
import pandas
import pytest

import monores


def as_cell(value):
    if isinstance(value, list):
        return " ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_the_rows_are_those_of_the_command(command, connected_graphs, tmp_path, backend):
    path = tmp_path / "graphs.g6"
    path.write_text("\n".join(connected_graphs))
    table = subprocess.run(
        [command, "sweep", path], capture_output=True, text=True, check=True
    ).stdout
    expected = list(csv.DictReader(table.splitlines()))
    assert len(expected) == 112
    for source in (path, str(path), iter(connected_graphs)):
        rows = monores.sweep(source, backend=backend)
        assert [{name: as_cell(value) for name, value in row.items()} for row in rows] == expected


def test_a_data_frame_of_networkx_graphs(connected_graphs):
    graphs = [networkx.from_graph6_bytes(text.encode()) for text in connected_graphs]
    table = pandas.DataFrame(monores.sweep(graphs, columns=["reg", "reg(I^2)"], where="not linear"))
    # Fröberg: an edge ideal is linear exactly when the complement of its graph is chordal.
    assert len(table) == sum(not networkx.is_chordal(networkx.complement(g)) for g in graphs) == 45
    assert list(table.columns) == ["reg", "reg(I^2)"] and table.reg.dtype == "int64"


def test_items_may_be_mixed_and_named():
    items = [
        "x*y",
        ("pair", monores.Ideal("x, y")),
        b"Bw",
        [[2, 0], [0, 2]],
        networkx.path_graph(3),
    ]
    rows = list(monores.sweep(items, ["name", "pdim"]))
    assert [tuple(row.values()) for row in rows] == [
        ("", 1),
        ("pair", 2),
        ("Bw", 2),
        ("", 2),
        ("", 2),
    ]
    assert [
        row["reg"] for row in monores.sweep(["Dhc", networkx.cycle_graph(5)], "reg", kind="cover")
    ] == [2, 2]


def test_an_endless_input_is_swept_lazily():
    drawn = itertools.count()
    rows = monores.sweep(("Dhc" for _ in drawn), "reg")
    assert list(itertools.islice(rows, 3)) == [{"reg": 2}] * 3
    rows.close()
    assert next(drawn) < 200_000


def test_a_row_that_fails_has_its_status(hopeless):
    items = ["x", hopeless, "x + y"]
    with pytest.warns(monores.MonoresWarning) as caught:
        rows = list(monores.sweep(items, "reg", timeout=0.2))
    assert rows == [
        {"reg": 0},
        {"reg": None, "status": "timeout"},
        {"reg": None, "status": "error"},
    ]
    assert "ideal 3" in str(caught[1].message)
    with pytest.raises(monores.Timeout):
        list(monores.sweep(items, "reg", timeout=0.2, strict=True))
    with pytest.raises(ValueError, match="ideal 1"):
        list(monores.sweep(items[2:], "reg", strict=True))


def test_an_error_of_the_input_comes_after_the_rows_before_it():
    rows = monores.sweep(["x", "y^2", 7, "z"], "reg")
    assert [next(rows), next(rows)] == [{"reg": 0}, {"reg": 1}]
    with pytest.raises(ValueError, match="ideal 3"):
        next(rows)


def test_mistakes_are_raised_before_the_first_row():
    for arguments in [
        {"columns": "rge"},
        {"where": "reg >> 1"},
        {"backend": "tpu"},
        {"format": "doc"},
    ]:
        with pytest.raises(ValueError):
            monores.sweep([], **arguments)
    with pytest.raises(ValueError, match="nowhere"):
        monores.sweep("nowhere.g6")


def test_progress_counts_the_ideals(connected_graphs, capsys):
    counts = []
    assert not list(monores.sweep(connected_graphs, "reg", "reg > 9", progress=counts.append))
    assert counts == sorted(counts) and counts[-1] == 112
    list(monores.sweep(connected_graphs, "reg", progress=True))
    assert "112 of 112 ideals" in capsys.readouterr().err


@pytest.mark.parametrize("ending", ["list(rows)", "next(rows); time.sleep(pause)"])
def test_an_interpreter_ends_cleanly_while_a_driver_is_loaded(ending):
    """Under `auto` that begins after 0.3 s. The second sweep is never closed."""
    script = (
        "import itertools, sys, time, monores; pause = float(sys.argv[1]); end = time.time() + pause\n"
        "graphs = itertools.takewhile(lambda _: time.time() < end, itertools.repeat('Dhc'))\n"
        f"rows = monores.sweep(graphs, ['reg']); {ending}"
    )
    for step in range(8):
        pause = str(0.29 + 0.015 * step)
        subprocess.run([sys.executable, "-c", script, pause], check=True, timeout=60)
