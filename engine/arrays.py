"""Names for array types, and small helpers on arrays of vectors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Complexes = NDArray[np.complexfloating[Any, Any]]


def dots(left: Floats, right: Floats) -> Floats:
    """Scalar products along the last axis."""
    return np.einsum("...i,...i->...", left, right)


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(dots(vectors, vectors))


def directions(vectors: Floats) -> Floats:
    return vectors / lengths(vectors)[..., None]


def rotated(matrices: Floats, vectors: Floats) -> Floats:
    """Each vector multiplied by its matrix."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def rotated_back(matrices: Floats, vectors: Floats) -> Floats:
    """Each vector multiplied by the transpose of its matrix."""
    return np.einsum("...ji,...j->...i", matrices, vectors)


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def robust_rms(values: Floats) -> float:
    """The scatter about zero from the median absolute value; equals the RMS for normal errors."""
    return 1.4826 * float(np.median(np.abs(values)))


def groups(labels: Integers) -> dict[int, Integers]:
    """The indices that belong to each label, in their original order."""
    order = np.argsort(labels, kind="stable")
    distinct, starts = np.unique(labels[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))
