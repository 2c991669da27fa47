"""From arrays of any kind to doubles, with what an xarray says of its axes and its gaps.

An xarray is known by its attributes, so that the package need not be installed.
"""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hllx import _native

Array: TypeAlias = NDArray[np.float64]

# The names of x, y and z. The last of each is that of a rotated raster's coordinates.
_AXES = (
    {"x", "lon", "longitude", "easting", "xc"},
    {"y", "lat", "latitude", "northing", "yc"},
    {"z", "zc"},
)
_MARKS = ("_FillValue", "missing_value", "nodata", "nodatavals")


class Label(NamedTuple):
    """A dimension of an xarray: the axis of the grid that it names, and its coordinates."""

    name: str
    axis: int | None
    coordinates: list[float] | None


class Labelled(NamedTuple):
    """Values whose labels the engine compares with the grid."""

    values: Array
    labels: list[Label]


def real_array(key: str, value: Any) -> Array:
    """Convert any real dtype and layout to aligned doubles in C order. A missing value is NaN."""
    try:
        # Unlike NumPy's own, this conversion keeps the masks of the rows in a list.
        given = np.ma.asanyarray(value)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if given.dtype.kind not in "biuf":
        raise ValueError(f"{key}: expected real numbers, found the dtype {given.dtype}")
    values = _doubles(given.astype(np.float64, copy=False).filled(np.nan))
    # A comparison keeps the attributes of its operand, which then mean nothing.
    if hasattr(value, "dims") and given.dtype.kind != "b":
        return _decoded(key, values, getattr(value, "attrs", {}), getattr(value, "encoding", {}))
    return values


def on_grid(key: str, value: Any) -> Array | Labelled:
    """Convert an array for the cells of a grid. An xarray is put in the order of those."""
    if not getattr(value, "dims", ()):
        return real_array(key, value)
    labels = {dim: _label(key, value, dim) for dim in value.dims}
    if any(label.axis is not None for label in labels.values()):
        # A single band or time is no axis of the grid.
        singles = [dim for dim in labels if labels[dim].axis is None and value.sizes[dim] == 1]
        value = value.squeeze(singles)

    # A dimension of another name takes the place that the named ones leave.
    named = [labels[dim].axis for dim in value.dims]
    free = (axis for axis in reversed(range(len(named))) if axis not in named)
    places = [next(free) if axis is None else axis for axis in named]
    dims = [value.dims[index] for index in np.argsort(np.negative(places), kind="stable")]

    values, ordered = real_array(key, value.transpose(*dims)), []
    for index, dim in enumerate(dims):
        name, axis, coordinates = labels[dim]
        if coordinates is not None and coordinates != sorted(coordinates):
            values, coordinates = values.take(np.argsort(coordinates), index), sorted(coordinates)
        ordered.append(Label(name, axis, coordinates))
    return Labelled(_doubles(values), ordered)


def off_grid(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Give xarrays that belong to no grid the same order of axes. Their coordinates must agree."""
    turned, first = dict(arguments), dict[Hashable, tuple[str, Any]]()
    for key, value in arguments.items():
        dims = getattr(value, "dims", ())
        if not dims:
            continue
        named = {dim: axis for dim in dims if (axis := _axis(dim, {})) is not None}
        if all(dim in named or value.sizes[dim] == 1 for dim in dims):
            turned[key] = value.transpose(..., *sorted(named, key=named.__getitem__, reverse=True))
        for dim in dims:
            if dim not in getattr(value, "coords", {}) or value.sizes[dim] == 1:
                continue
            other, coordinates = first.setdefault(dim, (key, value[dim].values))
            if not np.array_equal(coordinates, value[dim].values):
                raise ValueError(f"{key}: its coordinates `{dim}` differ from those of {other}")
    return turned


def _doubles(values: Any) -> Array:
    return np.require(values, np.float64, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def _decoded(
    key: str, values: Array, attrs: Mapping[str, Any], encoding: Mapping[str, Any]
) -> Array:
    """Apply the marks of missing values and the packing of the CF conventions."""

    def numbers(source: Mapping[str, Any], name: str) -> list[float]:
        entries = np.ravel(source.get(name, ()))
        try:
            return [float(entry) for entry in entries if entry is not None]
        except (TypeError, ValueError):
            raise ValueError(f"{key}: its `{name}` is {source[name]!r}, and no number") from None

    def packing(source: Mapping[str, Any]) -> tuple[float, float]:
        return [*numbers(source, "scale_factor"), 1][0], [*numbers(source, "add_offset"), 0][0]

    # The marks in the encoding of values that have been unpacked are those of the packed ones.
    sources = [attrs, encoding] if packing(encoding) == (1, 0) else [attrs]
    for mark in {mark for source in sources for name in _MARKS for mark in numbers(source, name)}:
        values = np.where(_native.is_missing(values, mark), np.nan, values)
    scale, offset = packing(attrs)
    return _doubles(values if (scale, offset) == (1, 0) else values * scale + offset)


def _axis(name: Hashable, attrs: Mapping[str, Any]) -> int | None:
    """Find the axis of the grid by the name of a coordinate, or else by its attribute `axis`."""
    words = [str(word).lower() for word in (name, attrs.get("axis"))]
    return next((axis for word in words for axis, names in enumerate(_AXES) if word in names), None)


def _label(key: str, value: Any, dim: Hashable) -> Label:
    along = {name: c for name, c in getattr(value, "coords", {}).items() if dim in c.dims}
    placing = [name for name in along if _axis(name, along[name].attrs) is not None]
    straight = [name for name in placing if along[name].ndim == 1]
    name = dim if dim in placing or not straight else straight[0]
    if name not in along:
        if placing:
            raise ValueError(f"{key}: its coordinates `{placing[0]}` are rotated or curved")
        return Label(str(dim), _axis(dim, {}), None)
    coordinates = along[name]
    is_real = coordinates.dtype.kind in "iuf"
    places = coordinates.values.astype(float).tolist() if is_real else None
    return Label(str(name), _axis(name, coordinates.attrs), places)
