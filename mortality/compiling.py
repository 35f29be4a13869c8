"""What the kernels' compiled twins are made with.

A twin's annotations say what it takes. Compiled loops check no index and do not broadcast, so
arguments of any other type or shape go to the NumPy version.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product
from pickle import UnpicklingError
from typing import Annotated, Any, get_type_hints

import numba
import numpy as np
from numba import types
from numba.extending import overload, register_jitable
from numpy.lib.stride_tricks import as_strided

from .arrays import Array


def _array(axes: int, item: Any = types.float64, readonly: bool = True) -> Any:
    return types.Array(item, axes, "A", readonly=readonly)


# Each kind names its shape, and then its types.
Table = Annotated[Array, "table", _array(3)]
"""(group, age, path). All of a kernel's tables have the same shape."""
Singles = Annotated[Array, "table", _array(3, types.float32)]
Either = Annotated[Array, "table", _array(3), _array(3, types.float32)]
Target = Annotated[Array, "table", _array(3, readonly=False)]
"""A table that is written to."""
Profile = Annotated[Array, "profile", _array(3)]
"""(group, age, 1)."""
Paths = Annotated[Array, "paths", types.Array(types.float64, 1, "C", readonly=True)]
Real = Annotated[float, "number", types.float64]
Whole = Annotated[int, "number", types.int64]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "nogil": True}


def compile_twin(loops: Callable[..., Any], plain: Callable[..., Any]) -> Callable[..., Any]:
    """A function of a kernel's arguments, of which the first is a table."""
    hints = get_type_hints(loops, include_extras=True)
    kinds = [hint.__metadata__ for name, hint in hints.items() if name != "return"]
    signatures = list(product(*(kind[1:] for kind in kinds)))
    compiled = _interruptibly(partial(_compile, loops, signatures))
    arrays = [(place, kind[0]) for place, kind in enumerate(kinds) if kind[0] != "number"]

    def twin(arguments: tuple[Any, ...]) -> Any:
        if _fit(arguments, arrays):
            with suppress(TypeError):  # Numba refuses other types before it starts.
                return compiled(*arguments)
        return plain(*arguments)

    return twin


def _fit(arguments: tuple[Any, ...], arrays: list[tuple[int, str]]) -> bool:
    """Whether the arrays at these places have the shapes of their kinds, with paths adjacent."""
    table = arguments[0].shape
    shapes = {"table": table, "profile": (*table[:2], 1), "paths": table[2:]}
    for place, kind in arrays:
        array = arguments[place]
        if not isinstance(array, np.ndarray) or array.shape != shapes[kind]:
            return False
        if kind == "table" and array.strides[-1] != array.itemsize:
            return False
    return True


def _compile(loops: Callable[..., Any], signatures: list[Any]) -> Callable[..., Any]:
    try:
        return numba.njit(signatures, cache=True, **_OPTIONS)(loops)
    except (RuntimeError, OSError, EOFError, UnpicklingError):  # No place for a cache, or damage.
        return numba.njit(signatures, **_OPTIONS)(loops)


def _interruptibly(work: Callable[[], Any]) -> Any:
    """LLVM would swallow a Ctrl-C, so keep it off the main thread, which alone gets one."""
    if threading.current_thread() is not threading.main_thread():
        return work()
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


def rows(table: Array) -> Array:
    """The same table, in a view that lets the compiler work on several paths at once."""
    return table


@overload(rows, strict=False, jit_options={"forceinline": True})
def _rows(table: Any) -> Any:
    width = table.dtype.bitwidth // 8  # A constant, unlike the stride that it stands for.
    return lambda table: as_strided(table, table.shape, (table.strides[0], table.strides[1], width))


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let twins call this function."""
    return register_jitable(error_model="numpy")(function)


def adding(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same for a function that may add up its terms in any order."""
    return register_jitable(fastmath={"reassoc"}, error_model="numpy")(function)
