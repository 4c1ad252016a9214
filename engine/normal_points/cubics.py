"""Piecewise cubics through a pass's residuals.

What the circular orbit leaves of a long LAGEOS pass is a wave of 20 m. To follow it to a millimetre, pieces must be
shorter than a bin, and left to themselves such pieces would follow the noise too. So they join smoothly, and their
coefficients are held to a smooth course (a penalised spline), no more stiffly than that wave allows.
"""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from ..arrays import Flags, Floats, Integers

_PIECES, _BLOCK = 72, 20_000
_ORDERS, _STIFFNESSES = (4, 6, 9), np.geomspace(1e-1, 1e9, 11)
_POWERS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
"""[power, coefficient]: a piece's polynomial from its four B-splines."""


class Cubics:
    def __init__(
        self, seconds: Floats, values_m: Floats, passed: Flags, wave: Callable[[Floats], Floats], scatter_m: float
    ) -> None:
        """Through the values that have `passed`, which the caller changes along with `remove`. `wave` is a first
        idea of their course, and sets only the stiffness."""
        self._seconds, self._values_m, self._passed = seconds, values_m, passed
        self._piece_s = (seconds[-1] - seconds[0]) / _PIECES
        self._normal = np.zeros((_PIECES + 3, _PIECES + 3))
        self._right = np.zeros(_PIECES + 3)
        self._add(np.flatnonzero(passed), 1.0)
        times_s = seconds[0] + self._piece_s * np.linspace(0, _PIECES, 4 * _PIECES + 1)
        ideal = np.linalg.lstsq(self._design(times_s), wave(times_s))[0]
        root = self._root()[0]

        def error_m2(penalty: Floats) -> float:
            smoother = np.linalg.qr(np.vstack([root, penalty]))[0][: len(root)]
            missed_m = root @ ideal - smoother @ (smoother.T @ (root @ ideal))
            return missed_m @ missed_m + scatter_m**2 * np.sum(smoother**2)

        differences = (np.diff(np.eye(_PIECES + 3), order, axis=0) for order in _ORDERS)
        self._penalty = min((own * stiffness for own, stiffness in product(differences, _STIFFNESSES)), key=error_m2)
        self._solve()

    def _places(self, seconds: Floats) -> tuple[Integers, Floats]:
        place = (seconds - self._seconds[0]) / self._piece_s
        piece = place.astype(np.intp).clip(0, _PIECES - 1)
        return piece, place - piece

    def _design(self, seconds: Floats) -> Floats:
        piece, fraction = self._places(seconds)
        design = np.zeros((len(seconds), _PIECES + 3))
        np.put_along_axis(design, piece[:, None] + np.arange(4), np.vander(fraction, 4, increasing=True) @ _POWERS, 1)
        return design

    def _add(self, rows: Integers, sign: float) -> None:
        for block in np.array_split(rows, len(rows) // _BLOCK + 1):
            piece, x = self._places(self._seconds[block])
            splines = _POWERS.T @ np.stack([np.ones(len(x)), x, x * x, x * x * x])
            starts = np.flatnonzero(np.diff(piece, prepend=-1)).tolist()
            for start, end in zip(starts, [*starts[1:], len(x)], strict=True):
                own = splines[:, start:end]
                place = slice(piece[start], piece[start] + 4)
                self._normal[place, place] += sign * (own @ own.T)
                self._right[place] += sign * (own @ self._values_m[block[start:end]])

    def _root(self) -> tuple[Floats, Floats]:
        """Observation equations that give the same normal equations."""
        values, vectors = np.linalg.eigh(self._normal)
        kept = values > 1e-13 * values[-1]
        return (vectors[:, kept] * np.sqrt(values[kept])).T, self._right @ vectors[:, kept] / np.sqrt(values[kept])

    def _solve(self) -> None:
        root, right = self._root()
        orthogonal, self._triangle = np.linalg.qr(np.vstack([root, self._penalty]))
        coefficients = np.linalg.lstsq(self._triangle, right @ orthogonal[: len(root)], rcond=1e-16)[0]
        self._polynomials = _POWERS @ np.lib.stride_tricks.sliding_window_view(coefficients, 4).T
        self._n_terms = float(np.sum(orthogonal[: len(root)] ** 2))
        self.residuals_m = self._values_m - self(self._seconds)

    def __call__(self, seconds: Floats) -> Floats:
        values_m = np.empty(len(seconds))
        for start in range(0, len(seconds), _BLOCK):
            piece, x = self._places(seconds[start : start + _BLOCK])
            c0, c1, c2, c3 = self._polynomials.take(piece, axis=1)
            values_m[start : start + _BLOCK] = c0 + x * (c1 + x * (c2 + x * c3))
        return values_m

    def remove(self, rows: Integers) -> None:
        if len(rows):
            self._add(rows, -1.0)
            self._solve()

    def sigma_m(self) -> float:
        own_m = self.residuals_m * self._passed
        return math.sqrt(own_m @ own_m / max(np.count_nonzero(self._passed) - self._n_terms, 1))

    def leverage(self, chosen: Flags) -> Floats:
        return np.sum((self._design(self._seconds[chosen]) @ np.linalg.pinv(self._triangle, 1e-16)) ** 2, axis=1)
