"""Real objects of networkx, NumPy and Sage."""

import subprocess
import sys

import networkx
import numpy
import pytest
from sage.all__sagemath_graphs import GF, QQ, ZZ, DiGraph, PolynomialRing, SimplicialComplex, graphs

import monores
from monores import Ideal


def test_the_package_imports_none_of_them():
    script = (
        "import monores, sys; print({'numpy', 'networkx', 'sage', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_every_form_of_a_graph_gives_one_ideal():
    graph = networkx.petersen_graph()
    expected = Ideal(", ".join(f"x{u + 1}*x{v + 1}" for u, v in graph.edges))
    for form in [
        graph,
        networkx.MultiGraph(graph),
        graphs.PetersenGraph(),
        networkx.to_graph6_bytes(graph),
        list(graph.edges),
        numpy.array(graph.edges),
        networkx.to_numpy_array(graph),
        networkx.to_pandas_adjacency(graph),
    ]:
        assert Ideal.from_graph(form) == expected


def test_vertices_name_the_variables_where_they_can():
    graph = networkx.Graph([("a", "b"), ("b", "c")])
    graph.add_node("lonely")
    assert Ideal.from_graph(graph, "cover") == Ideal("a*c, b")
    assert Ideal.from_graph(graph).variable_names == ["a", "b", "c", "lonely"]
    assert Ideal.from_graph(networkx.grid_2d_graph(2, 2)).betti() == [1, 4, 4, 1]
    for directed in [networkx.DiGraph([(0, 1)]), DiGraph([(0, 1)])]:
        with pytest.raises(ValueError, match="directed"):
            Ideal.from_graph(directed)


def test_arrays_and_foreign_integers():
    ideal = Ideal(numpy.array([[2, 0], [1, 1]], dtype=numpy.uint8))
    assert ideal == Ideal([[ZZ(2), ZZ(0)], [ZZ(1), ZZ(1)]]) == Ideal("x1^2, x1*x2")
    assert (ideal ** ZZ(2)).reg(char=numpy.int64(2), timeout=ZZ(60)) == 3
    assert ideal.graded_betti()[ZZ(1), ZZ(2)] == 2


def test_a_sage_ideal_brings_its_variables_and_its_field():
    facets = [
        [0, 1, 2],
        [0, 2, 3],
        [0, 3, 4],
        [0, 4, 5],
        [0, 1, 5],
        [1, 2, 4],
        [2, 3, 5],
        [1, 3, 4],
        [2, 4, 5],
        [1, 3, 5],
    ]
    plane = Ideal.from_complex(SimplicialComplex(facets))
    # The real projective plane is Cohen–Macaulay exactly outside characteristic 2 (Reisner).
    for field, depth in [(QQ, 3), (GF(2), 2)]:
        ring = PolynomialRing(field, "a,b,c,d,e,f")
        ideal = ring.ideal([ring({tuple(vector): 1}) for vector in plane.exponents])
        assert (Ideal(ideal).variable_names, Ideal(ideal).depth()) == (list("abcdef"), depth)
    assert (
        list(monores.sweep([ideal, SimplicialComplex(facets)], "depth", char=2))
        == [{"depth": 2}] * 2
    )
    with pytest.raises(ValueError, match="characteristic 2"):
        list(monores.sweep([ideal], "depth"))


def test_a_sage_ideal_that_is_not_monomial_over_a_field_is_refused():
    x, y = PolynomialRing(QQ, "x,y").gens()
    assert Ideal(x.parent().ideal([3 * x * y, 0])) == Ideal("x*y")
    with pytest.raises(ValueError, match="generator 2"):
        Ideal(x.parent().ideal([x, x + y]))
    ring = PolynomialRing(ZZ, "x,y")
    with pytest.raises(ValueError, match="over a field"):
        Ideal(ring.ideal([2 * ring.gen(0)]))


def test_weights_are_used_or_warned_of():
    graph = networkx.Graph([("a", "b", {"weight": 2}), ("b", "c")])
    assert Ideal.from_graph(graph, "weighted") == Ideal("a^2*b^2, b*c")
    assert Ideal.from_graph([("a", "b", 2.0), ("b", "c")], "weighted") == Ideal("a^2*b^2, b*c")
    with pytest.warns(monores.MonoresWarning, match="weighted"):
        assert Ideal.from_graph(graph) == Ideal("a*b, b*c")
    arcs = networkx.DiGraph([("a", "b"), ("c", "b"), ("b", "d")])
    arcs.nodes["b"]["weight"] = 3
    assert Ideal.from_graph(arcs, "oriented") == Ideal("a*b^3, b^3*c, b*d")
    with pytest.raises(ValueError, match="undirected"):
        Ideal.from_graph(graph, "oriented")
    for weight in [0, -1, 1.5, "heavy", True]:
        with pytest.raises(ValueError, match="a weight is a whole number"):
            Ideal.from_graph([(0, 1, weight)], "weighted")
