"""Pass matrices added up for a chosen set of parameters.

A pass's own corrections are a linear function of the solution's: dx = T y + shift. Its matrix then counts as T'NT.
Any interval, rate or grouping is only another T. Constraints are kept apart from the data.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..parameters import Parameter
from .helmert_blocks import Block, Reduction, merged
from .pass_matrix import ArcMatrices


@dataclass(frozen=True)
class Link:
    """A part of T: in each of the `passes`, `column` gains `factors` times `parameter`."""

    parameter: Parameter
    column: int
    passes: Integers
    factors: Floats | float = 1.0
    sigma: float = math.inf
    """How far the parameter may stray from zero."""
    has_outliers: bool = False
    """Most parameters of its kind keep within the sigma, but some lie far beyond."""


@dataclass(frozen=True)
class Constraint:
    """factors @ parameters = value, within sigma."""

    parameters: tuple[Parameter, ...]
    factors: Sequence[float] | Floats
    value: float
    sigma: float


class Group(Protocol):
    """One kind of parameter in a solution."""

    def links(self, arc: ArcMatrices, shift: Floats) -> Iterable[Link]:
        """Adds to `shift`, as [pass, column], where the group's a priori values differ from a pass's."""
        ...

    def constraints(self) -> Iterable[Constraint]:
        """Called after `links`."""
        ...


@dataclass(frozen=True)
class _Mapped:
    arc: ArcMatrices
    index: Integers
    transform: sparse.csr_array
    """[pass * column, len(index)]"""
    shift: Floats

    def block(self, weights: Floats) -> Block:
        arc, n_passes = self.arc, len(weights)
        stacked = sparse.bsr_array((arc.normal * weights[:, None, None], np.arange(n_passes), np.arange(n_passes + 1)))
        right = weights[:, None] * (arc.right - np.einsum("pij,pj->pi", arc.normal, self.shift))
        normal = self.transform.T @ (stacked.tocsr() @ self.transform)
        return Block(self.index, normal.toarray(), self.transform.T @ right.ravel())

    def corrections(self, values: Floats) -> Floats:
        return (self.transform @ values[self.index]).reshape(self.shift.shape) + self.shift


class Recombination:
    """The arcs must be in the order of time."""

    def __init__(self, arcs: Sequence[ArcMatrices], groups: Sequence[Group]) -> None:
        self.numbers: dict[Parameter, int] = {}
        self._links: dict[Parameter, Link] = {}
        self.mapped = [self._map(arc, groups) for arc in arcs]
        self._sigmas = np.array([self._links[parameter].sigma for parameter in self.numbers])
        self._has_outliers = np.array([self._links[parameter].has_outliers for parameter in self.numbers])
        self.widen_priors(10 * self._sigmas)
        self._first_arc = np.zeros(len(self.numbers), int)
        for position, mapped in reversed(list(enumerate(self.mapped))):
            self._first_arc[mapped.index] = position
        self.constrain(groups)

    def _map(self, arc: ArcMatrices, groups: Sequence[Group]) -> _Mapped:
        shift = np.zeros_like(arc.right)
        links = [link for group in groups for link in group.links(arc, shift)]
        numbers = [self.numbers.setdefault(link.parameter, len(self.numbers)) for link in links]
        self._links |= {link.parameter: link for link in links}
        index, columns = np.unique(numbers, return_inverse=True)
        rows = np.concatenate([link.passes * shift.shape[1] + link.column for link in links])
        factors = np.concatenate([np.full(len(link.passes), link.factors) for link in links])
        columns = np.repeat(columns, [len(link.passes) for link in links])
        return _Mapped(arc, index, sparse.csr_array((factors, (rows, columns)), shape=(shift.size, len(index))), shift)

    def constrain(self, groups: Sequence[Group]) -> None:
        """Each constraint joins the first arc by which all its parameters have appeared."""
        self.constraints = [constraint for group in groups for constraint in group.constraints()]
        joining: list[list[Block]] = [[] for _ in self.mapped]
        for constraint in self.constraints:
            index, row = self.index_of(constraint.parameters), np.array(constraint.factors) / constraint.sigma
            block = Block(index, np.outer(row, row), row * constraint.value / constraint.sigma)
            joining[self._first_arc[index].max()].append(block)
        self._constraint_blocks = [[merged(blocks)] if blocks else [] for blocks in joining]

    def widen_priors(self, values: Floats) -> None:
        """Where outliers are expected, let the prior reach to the last value found, as Student's t does."""
        self.prior_weight = 1 / (self._sigmas**2 + np.where(self._has_outliers, values, 0.0) ** 2)

    def index_of(self, parameters: Iterable[Parameter]) -> Integers:
        return np.array([self.numbers[parameter] for parameter in parameters])

    def solve(self, weights: Sequence[Floats]) -> "Estimates":
        """`weights` has, for each arc, the weight of one range in each pass."""
        parts = list(zip(self.mapped, weights, self._constraint_blocks, strict=True))
        indices = [np.concatenate([mapped.index, *(block.index for block in extra)]) for mapped, _, extra in parts]

        def blocks() -> Iterator[Block]:
            return (merged([mapped.block(own), *extra]) for mapped, own, extra in parts)

        return Estimates(self, Reduction(list(self.numbers), self.prior_weight, indices, blocks()))


@dataclass(frozen=True)
class Estimates:
    """A solution, by the names of its parameters."""

    recombination: Recombination
    reduction: Reduction

    def corrections(self) -> Iterator[Floats]:
        """For each arc, what the solution adds to the passes' own parameters, as [pass, column]."""
        return (mapped.corrections(self.reduction.values) for mapped in self.recombination.mapped)

    def values(self, parameters: Sequence[Parameter]) -> Floats:
        return self.reduction.values[self.recombination.index_of(parameters)]

    def covariance(self, parameters: Sequence[Parameter]) -> Floats:
        return self.reduction.covariance(self.recombination.index_of(parameters).tolist())

    def combination(self, factors: Mapping[Parameter, float]) -> tuple[float, float]:
        """The value of a weighted sum, and its standard deviation."""
        parameters, row = list(factors), np.array(list(factors.values()))
        return float(row @ self.values(parameters)), math.sqrt(row @ self.covariance(parameters) @ row)
