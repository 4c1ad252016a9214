"""Where compiled kernels are kept. This module does not import Numba.

Numba renews a cached function only when that function's own file changes, and would go on using old
code from the files that it calls. The folder is therefore named after all the compiled sources together.
It lies in the user's cache folder, so that a read-only install compiles only once, too.
"""

import hashlib
import os
import re
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

_ENGINE = Path(__file__).resolve().parent
_COMPILED = re.compile(rb"^@(kernel|helper|force_kernel)$", re.MULTILINE)


@cache
def cache_folder() -> Path:
    digest = hashlib.sha256(f"{_ENGINE} {sys.version} {version('numba')}".encode())
    for path in sorted(_ENGINE.rglob("*.py")):
        source = path.read_bytes()
        if _COMPILED.search(source) or path.stem in ("constants", "kernel", "lanes"):
            digest.update(source + str(path.stat().st_mtime_ns).encode())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("slrarc")
    return Path(base) / f"kernels-{digest.hexdigest()[:16]}"


def is_compiled() -> bool:
    return (cache_folder() / "complete").exists()


def mark_compiled() -> None:
    """Record that every kernel is in the cache. Where that cannot be written, they are compiled anew next time."""
    if os.access(cache_folder(), os.W_OK):
        (cache_folder() / "complete").touch()
