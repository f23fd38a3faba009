"""Named arrays in an HDF5 file that netCDF-4 readers open too."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from gdyn.errors import ResultError
from gdyn.results.files import replacing

FORMAT_VERSION = 1
SIGNATURE = b"\x89HDF\r\n\x1a\n"


class Dataset(NamedTuple):
    """`axes` are the paths of its dimension scales. A scale names itself."""

    values: NDArray[Any]
    unit: str
    axes: tuple[str, ...] = ("time",)
    states: tuple[str, ...] = ()  # the meanings of the codes 0, 1, ...


def texts(values: Any) -> NDArray[Any]:
    return np.array([str(value) for value in values], dtype=object)


def is_hdf5(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return stream.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False


@contextmanager
def creating(path: Path, attributes: Mapping[str, Any]) -> Iterator[Any]:
    # Through a Python file, a full disk is a plain OSError and HDF5 takes no locks.
    with (
        replacing(path) as temporary,
        temporary.open("w+b") as stream,
        h5py.File(stream, "w", track_order=True) as file,
    ):
        file.attrs.update({"format_version": FORMAT_VERSION, **attributes})
        yield file


def add(file: Any, name: str, dataset: Dataset, shape: tuple[int, ...] | None = None) -> Any:
    """Create a dataset. With `shape` it is left empty, and `values` gives only its type."""
    *groups, leaf = name.split("/")
    group = file
    for part in groups:
        group = group[part] if part in group else group.create_group(part, track_order=True)
    kind = h5py.string_dtype() if dataset.values.dtype == object else dataset.values.dtype
    if shape is None:
        stored = group.create_dataset(leaf, data=dataset.values, dtype=kind)
    else:
        stored = group.create_dataset(leaf, shape, dtype=kind)
    stored.attrs["units"] = dataset.unit
    if dataset.states:
        stored.attrs["flag_values"] = np.arange(len(dataset.states), dtype=dataset.values.dtype)
        stored.attrs["flag_meanings"] = " ".join(
            state.replace(" ", "_") for state in dataset.states
        )
    if dataset.axes == (name,):
        stored.make_scale(leaf)
    else:
        for dimension, axis in zip(stored.dims, dataset.axes, strict=True):
            dimension.attach_scale(file[axis])
    return stored


def write(path: Path, attributes: Mapping[str, Any], datasets: Mapping[str, Dataset]) -> None:
    """Each scale must come before the datasets on it."""
    with creating(path, attributes) as file:
        for name, dataset in datasets.items():
            add(file, name, dataset)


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


def read(path: Path, leave_out: str = "") -> tuple[dict[str, Any], dict[str, Dataset]]:
    with opening(path) as file:
        return attributes_of(file), dict(_datasets(file, leave_out))


def _datasets(group: Any, leave_out: str) -> Iterator[tuple[str, Dataset]]:
    for member in group.values():
        if isinstance(member, h5py.Group):
            if member.name[1:] != leave_out:
                yield from _datasets(member, leave_out)
        else:
            values = member.asstr()[...] if member.dtype == object else member[...]
            scales = [member] if member.is_scale else [axis[0] for axis in member.dims]
            axes = tuple(scale.name[1:] for scale in scales)
            states = tuple(member.attrs.get("flag_meanings", "").split())
            yield member.name[1:], Dataset(values, member.attrs["units"], axes, states)
