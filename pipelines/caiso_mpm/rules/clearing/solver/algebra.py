"""Arrays of linear expressions, so that a family of constraints is written as one inequality.

By convention the first axis is the resource and the second is the interval.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Linear:
    """Each element is a constant plus a weighted sum of variables.

    `columns` and `weights` have one more axis than `constant`, along which the terms lie. A term
    of weight 0 is padding.
    """

    columns: Ints
    weights: Floats
    constant: Floats

    # This makes `array * expression` call `__rmul__` once, instead of once for each element.
    __array_ufunc__ = None

    @classmethod
    def of(cls, value: "Linear | ArrayLike") -> "Linear":
        """Return numbers as expressions without variables."""
        if isinstance(value, Linear):
            return value
        constant = np.asarray(value, np.float64)
        return cls(
            np.zeros((*constant.shape, 0), np.int64), np.zeros((*constant.shape, 0)), constant
        )

    @property
    def varies(self) -> Flags:
        """Whether each element holds any variable."""
        return np.asarray((self.weights != 0).any(axis=-1))

    def __add__(self, other: "Linear | ArrayLike") -> "Linear":
        other = Linear.of(other)
        constant = self.constant + other.constant
        held = self.columns.shape[-1]
        shape = (*constant.shape, held + other.columns.shape[-1])
        columns, weights = np.empty(shape, np.int64), np.empty(shape)
        columns[..., :held], columns[..., held:] = self.columns, other.columns
        weights[..., :held], weights[..., held:] = self.weights, other.weights
        return Linear(columns, weights, constant)

    def __sub__(self, other: "Linear | ArrayLike") -> "Linear":
        return self + Linear.of(other) * -1

    def __mul__(self, factor: ArrayLike) -> "Linear":
        factor = np.asarray(factor, np.float64)
        weights = self.weights * factor[..., None]
        columns = self.columns
        if columns.shape != weights.shape:
            columns = np.broadcast_to(columns, weights.shape)
        return Linear(columns, weights, self.constant * factor)

    __rmul__ = __mul__

    def __getitem__(self, key: Any) -> "Linear":
        return Linear(self.columns[key], self.weights[key], self.constant[key])

    def sum(self, axis: int) -> "Linear":
        """Add the elements along an axis, counted from the first."""
        constant = self.constant.sum(axis)
        shape = (*constant.shape, self.constant.shape[axis] * self.columns.shape[-1])
        order = [each for each in range(self.columns.ndim - 1) if each != axis] + [axis, -1]
        return Linear(
            self.columns.transpose(order).reshape(shape),
            self.weights.transpose(order).reshape(shape),
            constant,
        )

    def grouped(self, groups: Ints, count: int) -> "Linear":
        """Add up the rows of each of `count` groups, given each row's group."""
        if not len(groups):
            return Linear.of(np.zeros((count, self.constant.shape[1])))
        order = np.argsort(groups, kind="stable")
        ranks = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
        members = np.full((count, ranks.max() + 1), -1)
        members[groups[order], ranks] = order
        padded: Linear = self[members] * (members[:, :, None] >= 0)
        return padded.sum(1)

    def earlier(self, first: ArrayLike) -> "Linear":
        """Return each interval's previous one. `first` is each row's value before them all."""
        steps = np.arange(self.constant.shape[1])
        before: Floats = np.reshape(first, (-1, 1)) * (steps == 0)
        return self[:, steps - 1] * (steps > 0) + before

    def value(self, solution: Floats) -> Floats:
        """Return what the expressions come to, given the value of every variable."""
        return np.asarray(self.constant + (self.weights * solution[self.columns]).sum(axis=-1))
