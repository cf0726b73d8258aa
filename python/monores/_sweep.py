"""Sweeping many ideals."""

import atexit
import os
import sys
import time
import warnings
import weakref
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, SupportsFloat, SupportsIndex

from . import _foreign, _native
from ._ideal import Ideal
from ._settings import MonoresWarning, Settings, natural

# Further rows that fail are only counted, since Python keeps the text of every warning.
MOST_WARNINGS = 20
SECONDS_BETWEEN_UPDATES = 0.25

_running: weakref.WeakSet[_native.Sweep] = weakref.WeakSet()


@atexit.register
def _close_all() -> None:
    """A thread that is still in a GPU driver when the process ends can hang or abort it."""
    for running in list(_running):
        running.close()


@dataclass
class Question:
    """Twin of `Question` in `sweep.rs`."""

    columns: list[str]
    conditions: list[str]
    threads: int | None
    backend: str
    adapter: str | None


class Counter:
    """One line that a terminal or a notebook rewrites in place."""

    def __init__(self, total: int | None) -> None:
        self.total = "" if total is None else f" of {total:,}"
        self.started = self.shown = time.monotonic()
        self.done = 0

    def __call__(self, done: int) -> None:
        self.done = done
        if time.monotonic() - self.shown > SECONDS_BETWEEN_UPDATES:
            self.show(end="")

    def show(self, end: str) -> None:
        self.shown = time.monotonic()
        line = f"\r{self.done:,}{self.total} ideals in {self.shown - self.started:.0f} s"
        print(line, end=end, file=sys.stderr, flush=True)


def sweep(
    source: str | os.PathLike[str] | Iterable[Any],
    columns: str | Iterable[str] | None = None,
    where: str | Iterable[str] | None = None,
    *,
    char: SupportsIndex | None = None,
    codim: SupportsIndex | None = None,
    length: SupportsIndex | None = None,
    timeout: SupportsFloat | None = 60,
    max_memory: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    backend: str = "auto",
    adapter: str | int | None = None,
    format: str | None = None,
    variables: str | Iterable[Any] | None = None,
    kind: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
    progress: bool | Callable[[int], object] = False,
) -> Generator[dict[str, Any], None, None]:
    """Yields a `dict` for each ideal, lazily and in order, using all threads and GPUs.

    `source` is a path, or any iterable of ideals, texts, graphs, Sage ideals or complexes, arrays
    of exponents, or pairs of a name and one of these. `columns` and `where` are as for the
    command, and so are the keywords; `kind` is its `--as`, and `timeout` is for each ideal.

    A row that runs into a limit, or whose text cannot be read, has `None` for what is missing, has
    the key `status` even if that was not asked for, and gives a `MonoresWarning`. With `strict`,
    it raises `Timeout`, `TooLarge` or `ValueError` instead.

    `progress` is `True` for a running count, or a function that takes the number of ideals done.

    >>> list(sweep(["x*y, y*z", "x^2, y^2"], ["reg", "reg(I^2)"], where="not linear"))
    [{'reg': 2, 'reg(I^2)': 4}]
    """
    field = 0 if char is None else char
    settings = Settings(
        field, codim, length, timeout, max_memory, format, variables, kind, encoding
    )
    question = Question(
        columns=listed(columns),
        conditions=listed(where),
        threads=None if threads is None else natural(threads, "threads", 1, 13),
        backend=backend,
        adapter=None if adapter is None else str(adapter),
    )

    def convert(item: Any, number: int) -> tuple[str | None, str | _native.Ideal]:
        name = None
        if isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str):
            name, item = item
        if isinstance(item, str | bytes):
            return name, item if isinstance(item, str) else item.decode()
        try:
            ideal = as_ideal(item, settings)
            if char is None and ideal.char != 0:
                raise ValueError(f"it has characteristic {ideal.char}, so give the sweep its char")
        except ValueError as error:
            raise ValueError(f"ideal {number}: {error}") from None
        return name, ideal._native

    if isinstance(source, Ideal) or _foreign.is_graph(source) or _foreign.is_sage_ideal(source):
        raise ValueError("sweep takes a path or many ideals; put a single one in a list")
    source = os.fspath(source) if isinstance(source, os.PathLike) else source
    running = _native.Sweep(source, convert, question, settings)
    _running.add(running)
    if progress is True:
        progress = Counter(len(source) if isinstance(source, list | tuple) else None)
    return rows_of(running, strict, progress or None)


def listed(texts: str | Iterable[str] | None) -> list[str]:
    return [] if texts is None else [texts] if isinstance(texts, str) else list(texts)


def as_ideal(item: Any, settings: Settings) -> Ideal:
    if _foreign.is_graph(item):
        return Ideal.from_graph(item, settings.kind or "edge", timeout=settings.timeout)
    if hasattr(item, "facets"):
        return Ideal.from_complex(
            item, settings.kind or "stanley-reisner", timeout=settings.timeout
        )
    if settings.kind is not None:
        raise ValueError(f"kind={settings.kind!r} needs a graph or a complex")
    return item if isinstance(item, Ideal) else Ideal(item)


def rows_of(
    running: _native.Sweep, strict: bool, progress: Callable[[int], object] | None
) -> Generator[dict[str, Any], None, None]:
    errors: dict[str, type[Exception]] = {"timeout": _native.Timeout, "too-large": _native.TooLarge}
    failed = 0
    try:
        while (batch := running.next_batch()) is not None:
            rows, remarks, failures, done = batch
            for position, status, message in failures:
                if strict:
                    yield from rows[:position]
                    raise errors.get(status, ValueError)(message)
                rows[position]["status"] = status
                failed += 1
                if failed <= MOST_WARNINGS:
                    remarks.append(f"{status}: {message}")
            for remark in remarks:
                warnings.warn(remark, MonoresWarning, stacklevel=2)
            if progress is not None and done is not None:
                progress(done)
            yield from rows
        if failed > MOST_WARNINGS:
            warnings.warn(
                f"{failed} rows failed in all; see their status", MonoresWarning, stacklevel=2
            )
    finally:
        running.close()
        if isinstance(progress, Counter):
            progress.show(end="\n")
