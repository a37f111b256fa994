"""numba's disk cache, moved to the user's folder since an installation may be read-only."""

import contextlib
import functools
import hashlib
import pickle
import re
import sys
import threading
import zlib
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.serialize import dumps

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
    # These are numba's internals. Where they differ, the cache works as numba has it.
    with contextlib.suppress(AttributeError):
        _check_contents(dispatcher._cache._cache_file)
        _load_without_the_compiler(dispatcher._cache)
        _survive_failures(dispatcher._cache)


def _check_contents(files: Any) -> None:
    """Store a checksum with the machine code, which would otherwise be run however damaged."""
    load, save = files.load, files.save

    def load_checked(key: Any) -> Any:
        checksum, pickled = load(key) or (None, b"")
        return pickle.loads(pickled) if zlib.crc32(pickled) == checksum else None

    def save_checked(key: Any, data: Any) -> None:
        pickled = dumps(data)
        save(key, (zlib.crc32(pickled), pickled))

    files.load, files.save = load_checked, save_checked


def _load_without_the_compiler(cache: Any) -> None:
    """Before it reads its cache, numba imports all that it can compile, and SciPy with it.

    Machine code needs only numba's runtime. If that fails, load as numba would.
    """
    load = cache.load_overload

    def load_quickly(signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        # A damaged file can fail in any way, and is then a miss.
        with contextlib.suppress(Exception):
            return load(signature, context)
        return None

    cache.load_overload = load_quickly


def _survive_failures(cache: Any) -> None:
    """Saving reads the index, so a damaged one is replaced. A full disk only costs time."""
    save = cache.save_overload

    def save_if_possible(signature: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            return save(signature, data)
        with contextlib.suppress(Exception):
            cache.flush()
            save(signature, data)
        return None

    cache.save_overload = save_if_possible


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
