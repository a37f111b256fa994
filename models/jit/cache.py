"""numba's disk cache, moved to the user's folder since an installation may be read-only."""

import contextlib
import functools
import hashlib
import re
import sys
import threading
from pathlib import Path
from typing import Any

import numba
import platformdirs

_IMPORT = re.compile(r"^from (aidfront[.\w]*) import (\([^)]*|.*)", re.MULTILINE)

_lock = threading.Lock()


def enable_cache(dispatcher: Any, subfolder: str) -> None:
    """Cache a numba function under NUMBA_CACHE_DIR if that is set, else under the user's folder."""
    with _lock:
        chosen = numba.config.CACHE_DIR
        root = Path(chosen or platformdirs.user_cache_dir("aidfront", appauthor=False))
        numba.config.CACHE_DIR = str(root / subfolder)
        try:
            # With no writable folder anywhere, compile afresh in each process.
            with contextlib.suppress(RuntimeError):
                dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = chosen
    _load_without_the_compiler(dispatcher)


def _load_without_the_compiler(dispatcher: Any) -> None:
    """Before it reads its cache, numba imports all that it can compile, and SciPy with it.

    Machine code needs only numba's runtime. Where numba's internals differ, load as it would.
    """
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "load_overload"):
        return
    load = cache.load_overload

    def load_quickly(signature: Any, context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except Exception:
            return load(signature, context)

    cache.load_overload = load_quickly


@functools.cache
def source_digest(module: str) -> str:
    """Changes with any compiled source that a module imports; numba watches one file only."""
    sources = [_source(name) for name in sorted(imported_by(module))]
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


@functools.cache
def imported_by(module: str) -> frozenset[str]:
    """A loaded module, and the modules with compiled code that it imports, however indirectly."""
    reached, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in reached and name in sys.modules:
            reached.add(name)
            for package, members in _IMPORT.findall(_source(name)):
                waiting.append(package)
                waiting += [f"{package}.{member}" for member in re.findall(r"\w+", members)]
    compiled = {name for name in reached if "models.jit" in _source(name)}
    return frozenset({module} | compiled)


@functools.cache
def _source(module: str) -> str:
    return Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")
