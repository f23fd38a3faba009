"""An ASAM MDF recording, whose channels come with their own times and units."""

import gc
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gdyn import limits
from gdyn.errors import GdynError, Place, needing, refusal
from gdyn.tables.headings import column_of
from gdyn.tables.table import Cells, Column, Table

NO_MASTER = -1
_MASTER_UNITS = {1: "s", 2: "rad", 3: "m", 4: "samples"}  # by the standard's sync type


@contextmanager
def _recording(file: Path) -> Iterator[Any]:
    with needing("mdf", "reading a recording", Place(file)):
        from asammdf import MDF
    with _quietly():
        try:
            # Decoding bus logs and arrays would read data before the sizes are known.
            with MDF(file, process_bus_logging=False, add_array_components=False) as recording:
                yield recording
            return
        except GdynError:
            raise
        except Exception as error:  # asammdf lets through whatever a damaged block causes
            cause = str(error)
        gc.collect()  # the half-made recording, while its complaints are still kept back
    raise refusal(f"the recording is damaged or cut short ({cause}).", place=Place(file))


@contextmanager
def _quietly() -> Iterator[None]:
    """Of a damaged file, asammdf logs one traceback and prints another as it cleans up."""
    log = logging.getLogger("asammdf")
    before = log.disabled, sys.unraisablehook
    log.disabled, sys.unraisablehook = True, lambda _: None
    try:
        yield
    finally:
        log.disabled, sys.unraisablehook = before


class Recording(Table):
    def __init__(self, file: Path) -> None:
        self._addresses: list[tuple[int, int]] = []
        columns: list[Column] = []
        with _recording(file) as recording:
            _limit_size(file, recording)
            for number, group in enumerate(recording.groups):
                master = recording.masters_db.get(number)
                clock = NO_MASTER if master is None else len(columns) + master
                for index, channel in enumerate(group.channels):
                    unit = channel.unit or getattr(channel.conversion, "unit", "")
                    if index == master:
                        unit = unit or _MASTER_UNITS.get(getattr(channel, "sync_type", 1), "s")
                    column = column_of(len(columns), [(0, channel.name)], [(0, unit.strip())])
                    # Measurement tools add the device to a name, after a backslash.
                    aliases = (*column.aliases, channel.name.partition("\\")[0])
                    columns.append(replace(column, aliases=aliases, clock=clock))
                    self._addresses.append((number, index))
            super().__init__(file, f"ASAM MDF {recording.version} recording", columns)

    def _read(self, columns: Sequence[Column]) -> list[Cells]:
        with _recording(self.file) as recording:
            return [_cells(recording, *self._addresses[column.index]) for column in columns]


def _limit_size(file: Path, recording: Any) -> None:
    size = 0
    for group in recording.groups:
        records = group.channel_group.cycles_nr * max(group.channel_group.samples_byte_nr, 1)
        stored = sum(block.original_size or 0 for block in group.get_data_blocks())
        if stored < group.channel_group.cycles_nr * group.channel_group.samples_byte_nr:
            raise refusal("the recording is cut short: it lacks samples.", place=Place(file))
        size += max(records, stored)
    if size > limits.TABLE_BYTES:
        message = f"unpacked, the recording is over the limit of {limits.TABLE_BYTES / 1e6:g} MB."
        raise refusal(message, place=Place(file))


def _cells(recording: Any, group: int, index: int) -> Cells:
    samples, invalid = recording.get(
        group=group, index=index, samples_only=True, ignore_invalidation_bits=True
    )
    count, notes = len(samples), [""]
    numbers, codes = np.full(count, np.nan), np.zeros(count, np.int32)
    if samples.ndim > 1 or samples.dtype.kind not in "biufSUO":
        codes[:], notes = 1, ["", "an array or a structure"]
    elif samples.dtype.kind in "SUO":
        texts = [t.decode("utf-8", "replace") if isinstance(t, bytes) else str(t) for t in samples]
        notes = list(dict.fromkeys(["", *texts]))
        known = {note: code for code, note in enumerate(notes)}
        codes[:] = [known[text] for text in texts]
    else:
        finite, notes = np.isfinite(samples), ["", "NaN"]
        numbers[finite], codes[~finite] = samples[finite], 1
    if invalid is not None:  # the recorder's word for a sample that was not taken
        numbers[np.asarray(invalid, bool)], codes[np.asarray(invalid, bool)] = np.nan, 0
    return Cells(np.arange(1, count + 1), numbers, codes, notes)
