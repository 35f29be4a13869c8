"""What the kernels' compiled twins are made with.

A twin's annotations say what it takes. Compiled loops check no index and do not broadcast, so
arguments of any other type or shape go to the NumPy version.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Annotated, Any, get_type_hints

import numba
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
    # LLVM would swallow a Ctrl-C, which only ever reaches the main thread.
    with ThreadPoolExecutor(1) as thread:
        compiled = thread.submit(_compile, loops, signatures).result()
    arrays = [(place, kind[0]) for place, kind in enumerate(kinds) if kind[0] != "number"]

    def twin(arguments: tuple[Any, ...]) -> Any:
        shape = arguments[0].shape
        try:
            for place, kind in arrays:
                array = arguments[place]
                if kind == "table":
                    fits = array.shape == shape and array.strides[-1] == array.itemsize
                else:
                    fits = array.shape == (shape[2:] if kind == "paths" else (*shape[:2], 1))
                if not fits:
                    break
            else:
                return compiled(*arguments)
        except (AttributeError, TypeError):
            pass
        return plain(*arguments)

    return twin


def _compile(loops: Callable[..., Any], signatures: list[Any]) -> Callable[..., Any]:
    try:
        return numba.njit(signatures, cache=True, **_OPTIONS)(loops)
    except (RuntimeError, OSError):  # There is nowhere to keep the machine code for next time.
        return numba.njit(signatures, **_OPTIONS)(loops)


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
