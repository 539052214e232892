"""How kernels are compiled and cached."""

from __future__ import annotations

import contextlib
import functools
import threading
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from tdmopt.solver.core.settings import Pruning

F = TypeVar("F", bound=Callable[..., Any])


class NotCompiled(BaseException):
    """Compiling was refused. Numba would take an ordinary exception for a fault in the code, and go on trying."""


def helper(function: F, **options: Any) -> F:
    """Compile a function that only kernels call."""
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # less to compile
    compiled = numba.njit(error_model="numpy", **options)(function)
    template = compiled.get_call_template
    # Numba would compile one copy for each constant argument, and for each variable that starts as a constant.
    compiled.get_call_template = lambda types, keywords: template(tuple(map(numba.types.unliteral, types)), keywords)
    return cast(F, compiled)


def bare_helper(function: F) -> F:
    """Compile a helper that makes no arrays. It then counts no references, which is quicker to compile and to run."""
    return helper(function, _nrt=False)


def inlined(function: F) -> F:
    """The same for a small helper whose arguments would cost more to pass than its work does."""
    return helper(function, _nrt=False, forceinline=True)


def kernel(signature: Any) -> Callable[[F], F]:
    """Compile a function now. It releases the GIL, and is cached if there is anywhere to write."""

    def compile_now(function: F) -> F:
        function.__qualname__ += f"_{_fingerprint():08x}"  # which names its files in the cache
        jit = functools.partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
        try:
            compiled = jit(cache=True)(function)
            try:
                compiled.compile(signature)
            except Exception:  # a damaged cache can raise almost anything; a fault in the code will recur
                compiled.recompile()  # this empties the cache
                compiled.compile(signature)
        except (RuntimeError, OSError):
            compiled = jit(signature)(function)
        compiled.disable_compile()
        return cast(F, compiled)

    return compile_now


@functools.cache
def _fingerprint() -> int:
    """Numba notices a change to a kernel's own file, but not to the helpers or switches that it takes from others."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    shared = (source for source in sources if b"\n@kernel(" not in source)  # no kernel imports another
    return zlib.crc32(b"".join(shared) + repr(list(Pruning)).encode())


class _Refuser(event.Listener):
    def __init__(self, when: Callable[[], bool]) -> None:
        self.when, self.thread = when, threading.get_ident()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self.thread and self.when():
            raise NotCompiled

    def on_end(self, _: event.Event) -> None:
        pass


@contextlib.contextmanager
def refusing_to_compile(when: Callable[[], bool]) -> Iterator[None]:
    """Raise `NotCompiled` if this thread begins a pass of the compiler while `when()` is true."""
    with event.install_listener("numba:run_pass", _Refuser(when)):
        yield
