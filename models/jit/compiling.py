"""Decorators that compile functions with numba, with no allocation and without the GIL.

A `kernel` is called from Python, with the types in its annotations. A `part` is called only from
compiled code. Neither can allocate: callers pass in a workspace, one for each thread.
"""

import functools
import logging
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, ParamSpec, TypeVar, cast, get_type_hints

import numba
from numba import types
from numba.core import event
from numba.core.cpu import CPUTargetOptions
from numba.core.typing.templates import infer_global
from numba.extending import models, register_model

from aidfront.models.jit.cache import enable_cache, source_digest
from aidfront.models.jit.interpreting import interpret

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Without numba's runtime there is no reference counting, whose atomic writes to shared arrays
# would make the threads wait for each other.
_FOR_SPEED = {"_nrt": False, "no_cfunc_wrapper": True}
# Those two are private to numba, and the code is right without them.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"} | {
    name: value for name, value in _FOR_SPEED.items() if hasattr(CPUTargetOptions, name)
}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}

# What makes each kernel ready, by its module and name.
KERNELS: dict[tuple[str, str], Callable[[], object]] = {}
_lock = threading.RLock()


def part(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function for use by other compiled functions."""
    infer_global(function, _Part(function, forceinline=False))
    return function


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A `part` for inner loops, where passing its arrays would cost more than its work."""
    infer_global(function, _Part(function, forceinline=True))
    return function


class _Part(types.Dispatcher):
    """A plain function's type in compiled code. With `register_jitable` it would be compiled anew
    for each kind of caller and each width of an index, which takes half as long again."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, function: Callable[..., Any], forceinline: bool) -> None:
        types.Type.__init__(self, f"part({function.__module__}.{function.__name__})")
        self._function, self._forceinline = function, forceinline

    @functools.cached_property
    def dispatcher(self) -> Any:
        options = {"forceinline": self._forceinline, "no_cpython_wrapper": True}
        return numba.njit(**options, **_OPTIONS)(self._function)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        wide = [types.int64 if it == types.uint32 else types.unliteral(it) for it in arguments]
        return super().get_call_type(context, wide, keywords)


register_model(_Part)(models.OpaqueModel)


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function on first use, cache it on disk, and run it without the GIL."""

    @functools.cache
    def compiled() -> Any:
        if numba.config.DISABLE_JIT:
            return functools.partial(interpret, function)
        with _lock, on_first_compile(_give_notice):
            dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
            enable_cache(dispatcher, source_digest(function.__module__))
            hints = get_type_hints(function, include_extras=True)
            del hints["return"]
            dispatcher.compile(tuple(map(_numba_type, hints.values())))
            dispatcher.disable_compile()
            return dispatcher

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    KERNELS[function.__module__, function.__name__] = compiled
    return cast(Callable[Arguments, Result], call)


def on_first_compile(action: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within this, act when numba first has to compile something."""
    return cast(AbstractContextManager[Any], event.install_listener("numba:compile", _Once(action)))


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hasattr(hint, "__metadata__"):
        return hint.__metadata__[0]
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)


@functools.cache
def _give_notice() -> None:
    words = "Compiling for this machine. Later runs reuse the compiled code."
    logging.getLogger("aidfront").warning(words)


class _Once(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = functools.cache(action)

    def on_start(self, _: object) -> None:
        self._action()

    def on_end(self, _: object) -> None:
        pass
