"""Checks of the arguments that are not keys of a spec, which the library checks."""

import math
import numbers
import os
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")


def floats(given: Any, what: str) -> Array:
    """`given` as real numbers. A masked entry becomes NaN."""
    try:
        if hasattr(given, "detach"):  # A PyTorch tensor.
            given = given.detach().cpu()
        if isinstance(given, np.ma.MaskedArray):
            given = np.ma.filled(given.astype(np.result_type(given, np.float64)), np.nan)
        array = np.asarray(given)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"{what} must hold real numbers: {cause}") from None


def shaped(given: Any, shape: tuple[int, ...], what: str) -> Array:
    """`given` as a contiguous array, which must have this `shape`."""
    array = floats(given, what)
    if array.shape != shape:
        raise InputError(f"{what} must have the shape {shape}, but the shape is {array.shape}")
    return np.ascontiguousarray(array)


def count(given: Any, what: str, least: int = 1, most: int = 2**31) -> int:
    """`given` as a whole number."""
    if isinstance(given, numbers.Integral) and least <= int(given) <= most:
        return int(given)
    raise InputError(f"`{what}` must be a whole number from {least} to {most}, but is {given!r}")


def number(given: Any, what: str, least: float = -math.inf) -> float:
    """`given` as a finite number."""
    if isinstance(given, numbers.Real) and math.isfinite(given) and float(given) >= least:
        return float(given)
    bound = f" of at least {least}" if math.isfinite(least) else ""
    raise InputError(f"`{what}` must be a finite number{bound}, but is {given!r}")


def of_type(given: Any, kind: type[T], what: str) -> T:
    """`given`, which must be of this `kind`."""
    if isinstance(given, kind):
        return given
    raise InputError(f"`{what}` must be a {kind.__name__}, but is a {type(given).__name__}")


def path(given: Any, what: str) -> str:
    """`given` as the name of a file or folder."""
    if isinstance(given, str | os.PathLike):
        return os.fsdecode(given)
    raise InputError(f"`{what}` must be a path, but is a {type(given).__name__}")


def figure_options(figures: str, width: float | None) -> tuple[bool, float | None]:
    """Whether PDF is asked for, and the width in millimetres."""
    if figures not in ("svg", "pdf"):
        raise InputError(f'`figures` must be "svg" or "pdf", but is {figures!r}')
    if width is not None and not 50 <= number(width, "width") <= 500:
        raise InputError(f"`width` is in millimetres, from 50 to 500, but is {width}")
    return figures == "pdf", width
