"""Finished batches, appended to a file as they come, so that a study survives a kill."""

import glob
import json
import struct
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from gdyn.errors import OutputError
from gdyn.studies.job import Batch
from gdyn.studies.workers import Runs

ABANDONED = 30 * 86400  # s
_HEAD = struct.Struct("<QQI")  # bytes of text, bytes of numbers, checksum of both


class Journal:
    """Its name holds the study's fingerprint, so another study never picks it up."""

    def __init__(self, output: Path, fingerprint: str) -> None:
        self.output = output
        self.path = output.with_name(f"{output.name}.{fingerprint[:16]}.journal")
        self._sound = 0  # bytes

    def __iter__(self) -> Iterator[tuple[Runs, Batch]]:
        """The batches up to the first that is cut short or damaged."""
        self._sound = 0
        if not self.path.exists():
            return
        size = self.path.stat().st_size
        with self.path.open("rb") as stream:
            while len(head := stream.read(_HEAD.size)) == _HEAD.size:
                words, numbers, checksum = _HEAD.unpack(head)
                if not 0 < words + numbers <= size:
                    return
                body = stream.read(words + numbers)
                if zlib.crc32(body) != checksum:
                    return
                runs, errors, stiff = json.loads(body[:words])
                self._sound = stream.tell()
                rows = np.frombuffer(body[words:], "<f8").reshape(len(runs), -1)
                yield np.array(runs, np.int64), Batch(rows, errors, stiff)

    def append(self, runs: Runs, batch: Batch) -> None:
        """Read the journal through first: what follows its last sound batch is overwritten."""
        words = json.dumps([runs.tolist(), batch.errors, batch.stiff]).encode()
        body = words + batch.numbers.astype("<f8").tobytes()
        try:
            with self.path.open("r+b" if self._sound else "wb") as stream:
                stream.seek(self._sound)
                stream.write(
                    _HEAD.pack(len(words), len(body) - len(words), zlib.crc32(body)) + body
                )
                self._sound = stream.tell()
        except OSError as error:
            raise OutputError(f"{self.path} cannot be written: {error.strerror}.") from None

    def remove(self) -> None:
        """And those of other studies to the same output that nobody has resumed for long."""
        for path in self.output.parent.glob(f"{glob.escape(self.output.name)}.{'?' * 16}.journal"):
            with suppress(OSError):
                if path == self.path or time.time() - path.stat().st_mtime > ABANDONED:
                    path.unlink()
