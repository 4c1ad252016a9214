"""Normal equations solved by Helmert blocks (report, section 2.8).

Blocks are added one after another, and a parameter is eliminated as soon as no later block has it: an arc's own
parameters with the arc, a day's with that day's last arc, a station's at the end. Time and memory therefore grow
with the number of blocks, and not with its square.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from ..arrays import Floats, Integers
from ..errors import SolveError
from ..parameters import Parameter

_SMALLEST_PIVOT = 1e-13


@dataclass(frozen=True)
class Block:
    index: Integers
    """The numbers of its parameters, each once."""
    normal: Floats
    right: Floats


@dataclass(frozen=True)
class _Elimination:
    gone: Integers
    kept: Integers
    inverse: Floats
    gain: Floats
    alone: Floats
    """The solution for `gone` if `kept` were zero."""


class Reduction:
    """The solution of a sum of blocks, and its covariance between parameters that share a block."""

    def __init__(
        self, names: Sequence[Parameter], prior_weight: Floats, indices: Sequence[Integers], blocks: Iterable[Block]
    ) -> None:
        """`indices` are those of the `blocks`, which are taken one at a time. `prior_weight` adds to the diagonal."""
        self._names, self._prior_weight = names, prior_weight
        self._last = np.zeros(len(names), int)
        for step, index in enumerate(indices):
            self._last[index] = step
        self._steps: list[_Elimination] = []
        self._rows: list[Floats] = []
        self._diagonal = prior_weight.copy()
        front = Block(np.zeros(0, int), np.zeros((0, 0)), np.zeros(0))
        for step, block in enumerate(blocks):
            self._diagonal[block.index] += np.diag(block.normal)
            front = self._eliminate(merged([front, block]), step)
        self.values = np.zeros(len(names))
        for done in reversed(self._steps):
            self.values[done.gone] = done.alone - done.gain @ self.values[done.kept]

    def _eliminate(self, front: Block, step: int) -> Block:
        goes = self._last[front.index] == step
        gone, coupling = front.index[goes], front.normal[np.ix_(goes, ~goes)]
        scale = 1 / np.sqrt(np.maximum(self._diagonal[gone], 1e-300))
        scaled = (front.normal[np.ix_(goes, goes)] + np.diag(self._prior_weight[gone])) * scale * scale[:, None]
        root = np.zeros((0, 0))
        if len(gone):
            factor, failed = lapack.dpotrf(scaled, lower=True, clean=True)  # pyright: ignore
            pivots = np.diag(factor) ** 2
            if failed or not pivots.min() > _SMALLEST_PIVOT:
                name = self._names[gone[failed - 1 if failed else pivots.argmin()]]
                raise SolveError(f"the data do not determine {name}: take a longer period or fewer parameters")
            root = lapack.dtrtri(factor, lower=True)[0] * scale  # pyright: ignore
        half, half_right = root @ coupling, root @ front.right[goes]
        self._steps.append(_Elimination(gone, front.index[~goes], root.T @ root, root.T @ half, root.T @ half_right))
        normal = front.normal[np.ix_(~goes, ~goes)] - half.T @ half
        return Block(front.index[~goes], normal, front.right[~goes] - half.T @ half_right)

    def covariance(self, index: Sequence[int]) -> Floats:
        """For unit weight, between parameters that one block has together."""
        if not self._rows:
            self._substitute_covariance()
        result = np.empty((len(index), len(index)))
        for i, first in enumerate(index):
            for j, second in enumerate(index):
                early, late = (first, second) if self._last[first] <= self._last[second] else (second, first)
                step = self._last[early]
                done = self._steps[step]
                columns = np.concatenate([done.gone, done.kept]).tolist()
                result[i, j] = self._rows[step][columns.index(early), columns.index(late)]
        return result

    def _substitute_covariance(self) -> None:
        """Keep, for each step, the rows of its eliminated parameters."""
        index, front = np.zeros(0, int), np.zeros((0, 0))
        for done in reversed(self._steps):
            order = np.argsort(index)
            places = order[np.searchsorted(index[order], done.kept)]
            kept = front[np.ix_(places, places)]
            across = -done.gain @ kept
            rows = np.hstack([done.inverse - across @ done.gain.T, across])
            index, front = np.concatenate([done.gone, done.kept]), np.vstack([rows, np.hstack([across.T, kept])])
            self._rows.append(rows)
        self._rows.reverse()


def merged(blocks: Sequence[Block]) -> Block:
    index = np.unique(np.concatenate([block.index for block in blocks]))
    normal, right = np.zeros((len(index), len(index))), np.zeros(len(index))
    for block in blocks:
        places = np.searchsorted(index, block.index)
        normal[np.ix_(places, places)] += block.normal
        right[places] += block.right
    return Block(index, normal, right)
