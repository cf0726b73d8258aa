"""Reading the objects of networkx, NumPy and Sage by what they can do, without importing those."""

import itertools
import json
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

from ._settings import natural


def rows_of(table: Any, what: str) -> list[list[Any]]:
    """The rows of an array, a data frame, a matrix or any iterable of iterables."""
    for method in ("toarray", "to_numpy", "tolist"):
        if hasattr(table, method):
            table = getattr(table, method)()
    try:
        return [list(row) for row in table]
    except TypeError:
        raise ValueError(f"expected {what}, not {table!r:.80}") from None


def exponent_vectors(table: Any) -> list[list[int]]:
    rows = rows_of(table, "text, a list of exponent vectors or a Sage ideal")
    return [
        [natural(exponent, f"exponent {v} of generator {g}") for v, exponent in enumerate(row, 1)]
        for g, row in enumerate(rows, 1)
    ]


def is_sage_ideal(source: Any) -> bool:
    return hasattr(source, "gens") and hasattr(source, "ring")


def sage_ideal(ideal: Any) -> tuple[list[str], list[list[int]], int]:
    """The names of the variables, the exponent vectors, and the characteristic."""
    ring = ideal.ring()
    if "Polynomial Ring in" not in str(ring) or not str(ring).startswith(
        ("Multi", "Uni", "Sparse")
    ):
        raise ValueError(f"expected an ideal of a polynomial ring, not of {ring}")
    if not ring.base_ring().is_field() or "Laurent" in str(ring):
        raise ValueError(f"expected a polynomial ring over a field, not {ring}")
    vectors = []
    for number, generator in enumerate(ideal.gens(), 1):
        terms = generator.exponents()
        if len(terms) > 1:
            raise ValueError(f"generator {number}, {generator}, is not a monomial")
        vectors += [[term] if isinstance(term, Integral) else list(term) for term in terms]
    return list(ring.variable_names()), exponent_vectors(vectors), int(ring.characteristic())


def is_graph(source: Any) -> bool:
    return hasattr(source, "edges") and hasattr(source, "is_directed")


def numbered(labels: Iterable[Hashable]) -> tuple[dict[Hashable, int], list[str] | None]:
    """A position for each vertex, and the variables if the labels can name them."""
    vertices: list[Any] = list(dict.fromkeys(labels))
    names = None
    if all(isinstance(vertex, Integral) and int(vertex) >= 0 for vertex in vertices):
        vertices.sort()
        shift = int(0 in vertices)
        names = [f"x{int(vertex) + shift}" for vertex in vertices]
    elif all(
        isinstance(vertex, str) and vertex.isidentifier() and vertex[0].isalpha()
        for vertex in vertices
    ):
        names = vertices
    return {vertex: position for position, vertex in enumerate(vertices)}, names


def graph(source: Any) -> tuple[int, list[tuple[int, int]], list[str] | None]:
    """The order, the edges and the variables of a graph, a list of edges or an adjacency matrix."""
    if not is_graph(source):
        vertices, edges = plain_graph(source)
    elif source.is_directed():
        raise ValueError("a directed graph has no edge ideal here; give kind='oriented'")
    elif hasattr(source, "nodes"):
        vertices, edges = source.nodes, source.edges()
    else:
        vertices, edges = source.vertex_iterator(), source.edge_iterator(labels=False)
    position, names = numbered(vertices)
    pairs = []
    for u, v in edges:
        if u == v:
            raise ValueError(f"the vertex {u!r} has a loop; graphs must be simple")
        pairs.append((position[u], position[v]))
    return len(position), pairs, names


def weights(source: Any) -> tuple[dict[Hashable, Any], list[tuple[Any, Any, Any]]]:
    """The weight of each vertex, and the edges with theirs. One that is not given is 1."""
    if hasattr(source, "nodes"):
        vertices = dict(source.nodes(data="weight", default=1))
        return vertices, list(source.edges(data="weight", default=1))
    if is_graph(source):
        edges = [(u, v, 1 if w is None else w) for u, v, w in source.edge_iterator()]
        return dict.fromkeys(source.vertex_iterator(), 1), edges
    rows = rows_of(source, "a graph, or a list of edges with their weights")
    if odd := [row for row in rows if len(row) not in (2, 3)]:
        raise ValueError(f"an edge has two ends and perhaps a weight, unlike {odd[0]!r:.80}")
    edges = [(row[0], row[1], row[2] if len(row) == 3 else 1) for row in rows]
    return dict.fromkeys((end for edge in edges for end in edge[:2]), 1), edges


def has_weights(source: Any) -> bool:
    if not (hasattr(source, "nodes") and callable(source.nodes)):
        return False
    vertices, edges = weights(source)
    return any(w != 1 for w in itertools.chain(vertices.values(), (edge[2] for edge in edges)))


def as_dot(source: Any, kind: str) -> tuple[str, list[str] | None]:
    """A graph with its weights, in a form whose reader checks those, and the variables."""
    vertices, edges = weights(source)
    position, names = numbered(vertices)
    is_directed = source.is_directed() if is_graph(source) else kind == "oriented"

    def weighing(weight: Any) -> str:
        return f"[weight={json.dumps(str(weight))}]"

    sign = "->" if is_directed else "--"
    lines = [f"{position[v]} {weighing(w)}" for v, w in vertices.items()]
    lines += [f"{position[u]} {sign} {position[v]} {weighing(w)}" for u, v, w in edges]
    return "\n".join(["digraph {" if is_directed else "graph {", *lines, "}"]), names


def plain_graph(source: Any) -> tuple[Any, Any]:
    rows = rows_of(source, "a graph, graph6, a list of edges or an adjacency matrix")
    order = len(rows)
    if all(len(row) == order and all(entry in (0, 1) for entry in row) for row in rows):
        pairs = itertools.product(range(order), repeat=2)
        edges = [(u, v) for u, v in pairs if rows[u][v]]
        if lopsided := [(u, v) for u, v in edges if not rows[v][u]]:
            raise ValueError(f"the adjacency matrix is not symmetric at {lopsided[0]}")
        return range(order), edges
    for number, row in enumerate(rows, 1):
        if len(row) != 2:
            raise ValueError(f"edge {number} has {len(row)} ends: {row!r:.80}")
    return itertools.chain.from_iterable(rows), rows


def simplicial_complex(source: Any) -> tuple[int, list[list[int]], list[str] | None]:
    """The number of vertices, the facets and the variables."""
    faces = rows_of(source.facets() if hasattr(source, "facets") else source, "a list of facets")
    position, names = numbered(itertools.chain.from_iterable(faces))
    return len(position), [[position[vertex] for vertex in face] for face in faces], names
