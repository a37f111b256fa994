"""Checking the arrays of a scenario, with every fault found in one pass."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aidfront.instances import schema
from aidfront.instances.arrays import Bools, Floats
from aidfront.instances.days import is_day
from aidfront.instances.errors import InputError
from aidfront.instances.labels import fold, quoted
from aidfront.instances.quantities import PARTS, is_whole, parts_of, to_units
from aidfront.instances.schema import ALL_DATA, ARC_DIMS, LANE, VARIABLES
from aidfront.instances.size_limits import LARGEST_RATE, MOST_UNITS, check_size
from aidfront.instances.specs import MOST_DEGREES, Kind

_QUANTITIES = ("stock", "demand")
_REFUSAL = "Cannot use the scenario:"

Labels = dict[str, tuple[str, ...]]


def checked(
    given: Mapping[str, Any], names: Mapping[str, Sequence[Any] | None]
) -> tuple[Labels, dict[str, Any]]:
    """Labels by axis, and fresh C-ordered arrays of the shapes in the schema.

    `given["route_rate"]` is a list of arrays, one for each of `names["rate"]`.
    """
    faults: list[str] = []
    given = _with_whole_groups(given, faults)
    rates = dict(zip(names["rate"] or (), given.pop("route_rate", ()), strict=True))
    texts = {name: given.pop(name) for name in schema.TEXT_DATA if name in given}
    arrays = {
        name: array
        for name, values in given.items()
        if (array := _numbers(name, values, faults)) is not None
    }
    sizes = _sizes(arrays, faults)
    check_size(list(sizes.values()))
    for axis, name in schema.SIZED_BY.items():
        if name in texts:
            sizes[axis] = np.size(texts[name])
        elif name in arrays:
            sizes[axis] = np.atleast_1d(arrays[name]).shape[-1]
        elif name not in given:
            along = [other for other in (*arrays, *texts) if axis in VARIABLES[other].dims]
            faults += [f"{other} needs {name} too." for other in along]
    if rates:
        sizes["rate"] = len(rates)
    named = (axis for axis in sizes if axis in names)
    labels = {axis: _labels(axis, names[axis], sizes[axis], faults) for axis in named}
    full = {
        name: spread
        for name, array in arrays.items()
        if (spread := _spread(name, ALL_DATA[name].dims, array, sizes, faults)) is not None
    }
    if rates and (stacked := _stacked_rates(rates, sizes, faults)) is not None:
        full["route_rate"] = stacked
    if "route_open" in full:
        is_open = full["route_open"] == 1
        for name in full.keys() & {"unit_time", "transport_cost", "route_rate"}:
            full[name] = np.where(is_open, full[name], 0.0)
    for name, array in full.items():
        faults += _value_faults(name, array, labels)
    texts = {name: _texts(name, values, sizes, faults) for name, values in texts.items()}
    for axis in ARC_DIMS:
        known = {"", *labels[axis], *(labels["depot"] if axis == "site" else ())}
        strangers = (label for label in texts.get(f"rule_{axis}", ()) if label not in known)
        faults += [f"rule_{axis} has {quoted(label)}, which is no {axis}." for label in strangers]
    if faults:
        raise InputError(_REFUSAL, faults)

    counted = {name: full.pop(name) for name in list(full) if ALL_DATA[name].kind == Kind.QUANTITY}
    types = {name: bool if ALL_DATA[name].kind & Kind.FLAG else float for name in full}
    rest = {name: np.array(full.pop(name), kind, order="C") for name, kind in types.items()}
    return labels, _in_one_type(counted, labels) | rest | texts


def _with_whole_groups(given: Mapping[str, Any], faults: list[str]) -> dict[str, Any]:
    filled = dict(given)
    for group in schema.GROUPS:
        present = [name for name in group if name in given]
        defaults = {name: VARIABLES[name].default for name in group if name not in given}
        lacking = [name for name, default in defaults.items() if default is None]
        if present and lacking:
            faults.append(f"{present[0]} needs {lacking[0]} too.")
            filled = {name: values for name, values in filled.items() if name not in group}
        elif present:
            filled |= defaults
    return filled


def _in_one_type(quantities: Mapping[str, np.ndarray], labels: Labels) -> dict[str, Any]:
    """Whole numbers unless some item has fractions, which lose their rounding error here."""
    parts = parts_of(*quantities.values())
    in_parts = {name: np.rint(values * parts) for name, values in quantities.items()}
    faults = [
        f"{name} of {quoted(labels['item'][item])} adds up to {MOST_UNITS // parts[item]:,} or "
        "more. Count it in larger units."
        for name, values in in_parts.items()
        for item in np.flatnonzero(values.reshape(-1, len(parts)).sum(axis=0) >= MOST_UNITS)
    ]
    if faults:
        raise InputError(_REFUSAL, faults)
    return {it: to_units(np.array(in_parts[it], np.int64, order="C"), parts) for it in in_parts}


def _stacked_rates(
    rates: Mapping[str, ArrayLike], sizes: Mapping[str, int], faults: list[str]
) -> Floats | None:
    spread = []
    for label, values in rates.items():
        name = f"the rate {quoted(label)}"
        if (array := _numbers(name, values, faults)) is None:
            return None
        if (full := _spread(name, ARC_DIMS, array, sizes, faults)) is None:
            return None
        spread.append(full)
    return np.stack(spread)


def _texts(name: str, given: Any, sizes: Mapping[str, int], faults: list[str]) -> Any:
    """A tuple along one axis, and an array along several."""
    axis, *others = axes = schema.TEXT_DATA[name].dims
    if others:
        spread = _spread(name, axes, np.array(given, object), sizes, faults)
        return spread if spread is None else np.frompyfunc(_text, 1, 1)(spread)
    if axis not in sizes:
        return ()
    if np.shape(given) != (sizes[axis],):
        faults.append(f"{name} must be a list of {sizes[axis]:,} texts, one for each {axis}.")
        return ()
    return tuple(map(_text, given))


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _numbers(name: str, values: ArrayLike, faults: list[str]) -> Floats | Bools | None:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO":
            is_mask = name == "route_open" and array.dtype.kind == "b"
            array = array if is_mask else array.astype(float, copy=False)
            return np.where(values.mask, np.nan, array) if np.ma.isMaskedArray(values) else array
    except (TypeError, ValueError, OverflowError):
        pass
    faults.append(f"{name} must be a rectangular array of numbers.")
    return None


def _sizes(arrays: Mapping[str, np.ndarray], faults: list[str]) -> dict[str, int]:
    """The number of depots, sites and items. Without them nothing more can be checked."""
    given = {name: arrays[name].shape for name in _QUANTITIES if name in arrays}
    misshapen = [
        f"{name} must have the shape ({', '.join(ALL_DATA[name].dims)}), with at least one of "
        f"each, not {shape}."
        for name, shape in given.items()
        if len(shape) != 2 or 0 in shape
    ]
    if misshapen or len(given) < len(_QUANTITIES):
        raise InputError(_REFUSAL, faults + misshapen)
    depots, items = arrays["stock"].shape
    return {"depot": depots, "site": len(arrays["demand"]), "item": items}


def _spread(
    name: str, axes: tuple[str, ...], array: np.ndarray, sizes: Mapping[str, int], faults: list[str]
) -> np.ndarray | None:
    if not set(axes) <= sizes.keys():
        return None
    shape, given_shape = tuple(sizes[axis] for axis in axes), array.shape
    if axes == ARC_DIMS and array.ndim == 2:
        array = array[..., None]
    # One row of route figures could be meant by depot, by site or by item.
    is_unclear = axes in (ARC_DIMS, LANE) and array.ndim == 1 and array.size > 1
    try:
        if not is_unclear and (name not in _QUANTITIES or array.shape == shape):
            return np.broadcast_to(array, shape)
    except ValueError:
        pass
    or_else = f" or (depot, site) = {shape[:2]}" if axes == ARC_DIMS else ""
    faults.append(
        f"{name} must have the shape ({', '.join(axes)}) = {shape}{or_else}, not {given_shape}."
    )
    return None


def _labels(
    axis: str, given: Sequence[Any] | None, count: int, faults: list[str]
) -> tuple[str, ...]:
    digits = max(2, len(str(count)))
    numbered = tuple(f"{axis}-{number:0{digits}}" for number in range(1, count + 1))
    if given is None:
        return numbered
    # A set has no order, so its labels would land on the wrong rows.
    is_list = hasattr(given, "__len__") and not isinstance(given, str | set | frozenset)
    if not is_list or len(given) != count:
        faults.append(f"{axis}s must be a list of {count} labels, one for each {axis}.")
        return numbered
    labels = tuple(map(_text, given))
    keys = [fold(label) for label in labels]
    uses = Counter(keys)
    for position, (original, label, key) in enumerate(zip(given, labels, keys, strict=True)):
        where = f"{axis}s[{position}]"
        if not key or original is None or (isinstance(original, float) and np.isnan(original)):
            faults.append(f"{where} is empty.")
        elif any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in label):
            faults.append(f"{where}, {label!a}, holds a character that cannot be saved.")
        elif uses.pop(key, 1) > 1:
            text = "is a duplicate, apart from case and spaces at most."
            faults.append(f"{axis} {quoted(label)} {text}")
    return labels


def _value_faults(name: str, array: np.ndarray, labels: Labels) -> list[str]:
    faults = []
    for why, broken in _rules(ALL_DATA[name].kind, array).items():
        if count := np.count_nonzero(broken):
            index = np.unravel_index(broken.argmax(), broken.shape)
            place = ", ".join(
                quoted(labels[axis][at]) if axis in labels else str(at)
                for axis, at in zip(ALL_DATA[name].dims, index, strict=True)
            )
            more = f" The same for {count - 1:,} more." if count > 1 else ""
            faults.append(f"{name}[{place}] = {array[index]:.15g} {why}.{more}")
    if name == "severity" and not array.any():
        faults.append("severity is 0 everywhere. At least one site's must be more.")
    return faults


def _rules(kind: Kind, array: np.ndarray) -> dict[str, Bools]:
    """Where the values break each rule of their kind."""
    if kind & Kind.FLAG:
        return {"is neither true nor false": (array != 0) & (array != 1)}
    if most := MOST_DEGREES.get(kind):
        return {f"is not from -{most} to {most}": np.abs(array) > most}
    finite = np.isfinite(array)
    unusable = ~finite
    if kind & Kind.LIMIT:
        unusable &= array != np.inf
    if kind & Kind.UNKNOWN:
        unusable &= ~np.isnan(array)
    rules = {
        "is not a finite number": unusable,
        "is negative": finite & (array < 0),
        "is too large": finite & (array >= (MOST_UNITS if Kind.QUANTITY in kind else LARGEST_RATE)),
    }
    if kind & Kind.THOUSANDTHS:
        rules["has more than three decimals"] = finite & ~is_whole(array, PARTS[-1])
    if kind & Kind.WHOLE:
        rules["is not a whole number"] = finite & ~is_whole(array)
    if kind & Kind.POSITIVE:
        rules["must be above 0"] = array == 0
    if kind & Kind.DAILY_HOURS:
        rules["is more than the 24 hours of a day"] = array > 24
    if kind & Kind.DAY:
        odd = [figure for figure in np.unique(array[finite]).tolist() if not is_day(figure)]
        rules["is no date of the form 20270302"] = np.isin(array, odd)
    return rules
