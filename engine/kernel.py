"""How the engine's inner loops are compiled."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba

from .kernel_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
_numba: Any = numba
_SETTINGS_LOCK = threading.RLock()

# Without Numba's runtime (_nrt) a kernel cannot allocate and counts no references. The fast-math flags
# allow sums to be vectorised; they leave out the ones that assume away NaN and infinity.
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "_nrt": False,
}


@contextmanager
def _own_cache() -> Iterator[None]:
    settings: Any = _numba.config
    with _SETTINGS_LOCK:
        before, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
        try:
            yield
        finally:
            settings.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk."""
    with _own_cache():
        return cast(Function, _numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """A part of kernels that Python never calls; it is compiled into them, which is quicker than `kernel`."""
    options = _OPTIONS | {"cache": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, _numba.njit(**options)(function))


def callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile now, into an object whose ``address`` another kernel can call."""
    with _own_cache():
        return numba.cfunc(signature, **_OPTIONS)(function)
