"""Work out a pure function once for all the days that give it the same arguments.

On a small fleet nearly all of a run's time is the fixed cost of each call to polars, and from one
day to the next little changes but prices. Each day still runs its whole job, so it records the same
reads and parameters as it would alone.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import polars as pl

from caiso_mpm.parameters import Parameters, Used

_MOST_CELLS = 100_000
"""A larger frame is neither compared nor kept: its rows cost more than the calls do."""
_MOST_BYTES = 32 << 20
_BYTES_A_COLUMN = 400

_P = ParamSpec("_P")
_R = TypeVar("_R")


class _TooLargeError(Exception):
    """A frame has more than `_MOST_CELLS`."""


class Memory:
    """The results of `reused` functions. It forgets them all when it is full."""

    def __init__(self) -> None:
        self._results: dict[Hashable, list[tuple[list[Used], Any]]] = {}
        self._alike: dict[Hashable, list[pl.DataFrame]] = {}
        self._first_like: dict[int, tuple[pl.DataFrame, int]] = {}
        """By `id`, each frame that was seen and the `id` of the first with the same content."""
        self._bytes = 0

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Let `reused` functions use this memory. Outside of it they are called as written."""
        if self._bytes > _MOST_BYTES and _memory.get() is not self:
            self._bytes = 0
            for each in (self._results, self._alike, self._first_like):
                each.clear()
        before = _memory.set(self)
        try:
            yield
        finally:
            _memory.reset(before)

    def call(self, function: Callable[..., _R], arguments: tuple[Any, ...]) -> _R:
        """Return an earlier result if the arguments and the parameters that it read are equal."""
        try:
            key = function, *map(self._key, arguments)
        except _TooLargeError:
            return function(*arguments)
        given = next((each for each in arguments if isinstance(each, Parameters)), None)
        if given is None:
            if key in self._results:
                result: _R = self._results[key][0][1]
                return result
            return self._kept(key, [], function(*arguments))
        trial = Parameters(given.day, given.overrides, dict(given.used))
        for used, result in self._results.get(key, ()):
            if all(trial.lookup(each.name).value == each.value for each in used):
                given.used.update({(e.name, given.day): trial.lookup(e.name) for e in used})
                return result
        own = Parameters(given.day, given.overrides)
        result = function(*(own if each is given else each for each in arguments))
        given.used.update(own.used)
        used = list(own.used.values())
        is_of_one_day = all(each.day == given.day for each in used)
        return self._kept(key, used, result) if is_of_one_day else result

    def _kept(self, key: Hashable, used: list[Used], result: _R) -> _R:
        frames = list(_frames_in(result))
        if not any(map(_is_large, frames)):
            self._bytes += sum(map(_size, frames)) + _BYTES_A_COLUMN
            self._results.setdefault(key, []).append((used, result))
        return result

    def _key(self, value: Any) -> Hashable:
        if isinstance(value, pl.DataFrame):
            return pl.DataFrame, self._identity(value)
        if isinstance(value, Parameters):
            return Parameters
        if (parts := _parts(value)) is not None:
            return type(value), *map(self._key, parts)
        plain: tuple[object, object] = type(value), value
        return plain

    def _identity(self, frame: pl.DataFrame) -> int:
        if id(frame) not in self._first_like:
            if _is_large(frame):
                raise _TooLargeError
            rows = tuple(frame.hash_rows().to_list()) if frame.height and frame.width else ()
            alike = self._alike.setdefault((*frame.columns, hash(rows)), [])
            same = (each for each in alike if each.dtypes == frame.dtypes and each.equals(frame))
            if (first := next(same, frame)) is frame:
                alike.append(frame)
            self._first_like[id(frame)] = frame, id(first)
            self._bytes += _size(frame)
        return self._first_like[id(frame)][1]


_memory: ContextVar[Memory | None] = ContextVar("memory", default=None)


def reused(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a function whose result follows from its arguments alone, and is never changed.

    They may be frames, plain values, containers and dataclasses of those, and one `Parameters`.
    It must not read `parameters.day`: days with equal values share a result.
    """

    @wraps(function)
    def call(*arguments: _P.args, **named: _P.kwargs) -> _R:
        memory = _memory.get()
        if memory is None or named:
            return function(*arguments, **named)
        return memory.call(function, arguments)

    return call


def _parts(value: Any) -> list[Any] | None:
    if isinstance(value, (list, tuple)):
        return list(value)
    if isinstance(value, dict):
        return [*value, *value.values()]
    if hasattr(value, "__dataclass_fields__"):
        return [getattr(value, name) for name in value.__dataclass_fields__]
    return None


def _frames_in(value: Any) -> Iterator[pl.DataFrame]:
    if isinstance(value, pl.DataFrame):
        yield value
    for part in _parts(value) or ():
        yield from _frames_in(part)


def _is_large(frame: pl.DataFrame) -> bool:
    return frame.height * frame.width > _MOST_CELLS


def _size(frame: pl.DataFrame) -> int:
    return int(frame.estimated_size()) + _BYTES_A_COLUMN * frame.width
