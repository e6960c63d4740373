"""Arrays, sparse matrices and frames as the library's tables."""

from typing import Any

import numpy as np

from . import _native
from ._arguments import Array, floats
from .errors import InputError


def tables(
    train: tuple[Any, Any], test: Any, target: Any, ignore: Any
) -> tuple[_native.Table, _native.Table | None]:
    """The rows to fit, and any held-out ones, which get the same columns and labels."""
    features, targets = train
    if target is not None and targets is not None:
        raise InputError("give `y` or `target`, but not both")
    if isinstance(targets, str):
        target, targets = targets, None
    features, targets = _split(features, targets, target, ignore)
    labels = _labels(targets)
    if test is None:
        return _table(features, targets, labels), None
    test = test if isinstance(test, tuple) and len(test) == 2 else (test, None)
    held_features, held_targets = _split(test[0], test[1], target, ignore)
    if hasattr(features, "columns") and hasattr(held_features, "columns"):
        if missing := [name for name in features.columns if name not in held_features.columns]:
            raise InputError(f"`test` has no column {missing[0]!r}")
        held_features = held_features[features.columns]
    try:
        held_out = _table(held_features, held_targets, labels)
    except InputError as cause:
        raise InputError(f"`test`: {cause}") from None
    return _table(features, targets, labels), held_out


def _split(features: Any, targets: Any, target: Any, ignore: Any) -> tuple[Any, Any]:
    """Takes the `target` and the ignored columns out of a frame, unless `targets` are given."""
    target = target if targets is None else None
    named = [ignore] if isinstance(ignore, str) else list(ignore or [])
    if target is not None:
        named.append(target)
    if not named:
        return features, targets
    columns = list(getattr(features, "columns", []))
    if missing := [name for name in named if name not in columns]:
        known = (
            f"the columns are {columns[:20]}" if columns else "only a frame's columns have names"
        )
        raise InputError(f"there is no column {missing[0]!r}: {known}")
    return features.drop(columns=named), targets if target is None else features[target]


def _column(targets: Any) -> Any:
    is_text = isinstance(targets, list | tuple) and any(isinstance(it, str) for it in targets)
    # numpy would turn a NaN among strings into the label "nan".
    column: Any = np.ma.asanyarray(targets, object if is_text else None)
    column = column[:, 0] if column.shape[1:] == (1,) else column
    if column.ndim != 1:
        raise InputError(f"`y` must have one entry for each row, but its shape is {column.shape}")
    return column


def _labels(targets: Any) -> list[str]:
    """The sorted labels if the targets are text, and otherwise none."""
    if targets is None or _column(targets).dtype.kind not in "OU":
        return []
    labels = sorted({str(it) for it in _column(targets) if isinstance(it, str) and it})
    try:
        floats(labels, "`y`")
    except InputError:
        return labels
    return []


def _targets(targets: Any, labels: list[str]) -> Array:
    if targets is None:
        return np.empty(0)
    if not labels:
        return floats(_column(targets), "`y`")
    positions = {label: position for position, label in enumerate(labels)}
    column = _column(targets).tolist()
    for row, label in enumerate(column):
        if not isinstance(label, str) or label not in positions:
            raise InputError(f"`y` has {label!r} in row {row}, but its labels are {labels[:20]}")
    return np.array([positions[label] for label in column], np.float64)


def _frame(frame: Any) -> Any:
    """A frame's numbers, which stay sparse if all its columns are."""
    if all(getattr(kind, "fill_value", None) == 0 for kind in frame.dtypes) and frame.size:
        return frame.sparse.to_coo()
    values = np.empty(frame.shape, order="F")
    for position, (name, column) in enumerate(frame.items()):
        if column.dtype.kind not in "cmM" and column.hasnans:
            column = column.to_numpy(object, na_value=np.nan)
        values[:, position] = floats(column, f"column {name!r}, unless `ignore` names it,")
    return values


def _table(features: Any, targets: Any, labels: list[str]) -> _native.Table:
    names = [str(name) for name in getattr(features, "columns", [])]
    features = _frame(features) if hasattr(features, "iloc") and names else features
    features = features if hasattr(features, "tocsr") else floats(features, "`X`")
    if len(features.shape) != 2:
        raise InputError(f"`X` must have a row for each sample, but its shape is {features.shape}")
    if hasattr(features, "tocsr"):
        matrix = features.tocsr()
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        values = np.require(floats(matrix.data, "`X`"), requirements=["C", "A"])
        compressed = [matrix.indptr.astype(np.uintp), matrix.indices.astype(np.uintp)]
    else:
        is_whole = features.flags.forc and features.flags.aligned
        values, compressed = features if is_whole else features.copy(), None
    column = np.require(_targets(targets, labels), requirements=["C", "A"])
    if targets is not None and len(column) != features.shape[0]:
        raise InputError(f"`X` has {features.shape[0]} rows, but `y` has {len(column)}")
    rows, columns = features.shape
    return _native.Table(rows, columns, values, compressed, column, (names, labels))
