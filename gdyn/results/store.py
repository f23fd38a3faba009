"""Named arrays in an HDF5 file that netCDF-4 readers open too."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from gdyn.errors import ResultError
from gdyn.results.files import replacing

FORMAT_VERSION = 1
SIGNATURE = b"\x89HDF\r\n\x1a\n"
_REFERENCE = np.dtype([("dataset", h5py.ref_dtype), ("dimension", "u4")], align=True)
_TWIN = "stands_for"


class Dataset(NamedTuple):
    """`axes` are the paths of its dimension scales. A scale names itself."""

    values: NDArray[Any]
    unit: str
    axes: tuple[str, ...] = ("time",)
    states: tuple[str, ...] = ()  # the meanings of the codes 0, 1, ...


def texts(values: Any) -> NDArray[Any]:
    return np.fromiter(map(str, values), object)


def is_hdf5(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return stream.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False


def _storable(value: Any) -> Any:
    """HDF5's texts are UTF-8 and end at a NUL."""
    if not isinstance(value, str):
        return value
    return value.replace("\0", "\ufffd").encode("utf-8", "backslashreplace").decode()


class Writer:
    """Adds datasets to an open file, and at the end puts them on their dimension scales."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._axes: dict[str, tuple[str, ...]] = {}

    def add(self, name: str, dataset: Dataset, shape: tuple[int, ...] | None = None) -> Any:
        """Create a dataset. With `shape` it is left empty, and `values` gives only its type."""
        *groups, leaf = name.split("/")
        group, values = self._file, dataset.values
        for part in groups:
            group = group[part] if part in group else group.create_group(part, track_order=True)
        kind = h5py.string_dtype() if values.dtype == object else values.dtype
        if shape is None:
            # Only with `track_order` can an attribute, such as a scale's list, be over 64 kB.
            stored = group.create_dataset(
                leaf, data=storable(values), dtype=kind, track_order=dataset.axes == (name,)
            )
        else:
            stored = group.create_dataset(leaf, shape, dtype=kind)
        stored.attrs["units"] = dataset.unit
        if dataset.states:
            stored.attrs["flag_values"] = np.arange(len(dataset.states), dtype=values.dtype)
            stored.attrs["flag_meanings"] = " ".join(
                state.replace(" ", "_") for state in dataset.states
            )
        self._axes[name] = dataset.axes
        return stored

    def attach(self) -> None:
        """As h5py's `attach_scale`, which rewrites the scale's whole list for each dataset."""
        scales = {name: self._scale(name) for name, axes in self._axes.items() if axes == (name,)}
        users: dict[str, list[tuple[Any, int]]] = {name: [] for name in scales}
        for name, axes in self._axes.items():
            if name in scales and scales[name].name[1:] == name:
                continue
            stored, lists = self._file[name], np.empty(len(axes), h5py.vlen_dtype(h5py.ref_dtype))
            for dimension, axis in enumerate(axes):
                lists[dimension] = np.array([scales[axis].ref], h5py.ref_dtype)
                users[axis].append((stored.ref, dimension))
            stored.attrs["DIMENSION_LIST"] = lists
        for name, references in users.items():
            if references:
                scales[name].attrs["REFERENCE_LIST"] = np.array(references, _REFERENCE)

    def _scale(self, name: str) -> Any:
        """xarray refuses a dimension's name for anything else below it: such a one gets a twin."""
        group, _, leaf = name.rpartition("/")
        below = [path for path in self._axes if path != name and path.startswith(group)]
        taken = {part for path in below for part in path.removeprefix(group).split("/")}
        scale, free = self._file[name], leaf
        while free in taken:
            free += "_"
        if free != leaf:
            twin = scale.parent.create_dataset(free, data=scale[...], track_order=True)
            twin.attrs.update({"units": scale.attrs["units"], _TWIN: name})
            scale = twin
        scale.make_scale(free)
        return scale


def storable(values: NDArray[Any]) -> NDArray[Any]:
    return texts(map(_storable, values)) if values.dtype == object else values


@contextmanager
def creating(
    path: Path, attributes: Mapping[str, Any], inputs: Iterable[Path] = ()
) -> Iterator[Writer]:
    # Through a Python file, a full disk is a plain OSError and HDF5 takes no locks.
    with (
        replacing(path, inputs) as temporary,
        temporary.open("w+b") as stream,
        h5py.File(stream, "w", track_order=True) as file,
    ):
        facts = {"format_version": FORMAT_VERSION, **attributes}
        file.attrs.update({key: _storable(value) for key, value in facts.items()})
        writer = Writer(file)
        yield writer
        writer.attach()


def write(
    path: Path,
    attributes: Mapping[str, Any],
    datasets: Mapping[str, Dataset],
    inputs: Iterable[Path] = (),
) -> None:
    with creating(path, attributes, inputs) as writer:
        for name, dataset in datasets.items():
            writer.add(name, dataset)


@contextmanager
def opening(path: Path) -> Iterator[Any]:
    if not path.is_file():
        raise ResultError(f"{path}: there is no such file.")
    if not is_hdf5(path):
        if path.suffix.lower() in (".yaml", ".yml"):
            raise ResultError(f"{path} is a scenario, not an HDF5 result. Run it first.")
        raise ResultError(
            f"{path} is not a gdyn result: it is not an HDF5 file, or cannot be read."
        )
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            if "gdyn_version" not in file.attrs or "format_version" not in file.attrs:
                raise ResultError(f"{path} is an HDF5 file, but not one that gdyn wrote.")
            if file.attrs["format_version"] > FORMAT_VERSION:
                raise ResultError(
                    f"{path} has format {file.attrs['format_version']}, from the newer gdyn "
                    f"{file.attrs['gdyn_version']}. This one reads up to format {FORMAT_VERSION}."
                )
            yield file
    except (OSError, KeyError, RuntimeError, TypeError, UnicodeError) as error:
        raise ResultError(f"{path} is damaged or cut short: {error}") from None


def attributes_of(file: Any) -> dict[str, Any]:
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in file.attrs.items()}


def read(
    path: Path, leave_out: Callable[[str], bool] = lambda _: False
) -> tuple[dict[str, Any], dict[str, Dataset]]:
    """`leave_out` is asked of each group's and dataset's path."""
    with opening(path) as file:
        return attributes_of(file), dict(_datasets(file, leave_out, cache(_axis)))


def _axis(scale: Any) -> str:
    """HDF5 searches the whole file for the name of what it reached by a reference."""
    return str(scale.attrs.get(_TWIN) or scale.name[1:])


def _datasets(
    group: Any, leave_out: Callable[[str], bool], axis_of: Callable[[Any], str]
) -> Iterator[tuple[str, Dataset]]:
    for member in group.values():
        if leave_out(member.name[1:]):
            continue
        if isinstance(member, h5py.Group):
            yield from _datasets(member, leave_out, axis_of)
        elif _TWIN not in member.attrs:
            values = member.asstr()[...] if member.dtype == object else member[...]
            scales = [member] if member.is_scale else [axis[0] for axis in member.dims]
            axes = tuple(map(axis_of, scales))
            states = tuple(member.attrs.get("flag_meanings", "").split())
            yield member.name[1:], Dataset(values, member.attrs["units"], axes, states)
