"""MATLAB's file format of level 5, as far as structs, cells, doubles and texts go.

SciPy writes text as UTF-8 but counts its characters, which Octave takes for a count of bytes and
so cuts the text short. Here it is UTF-16, as MATLAB writes it.
"""

import struct
import zlib
from collections.abc import Iterator, Mapping

import numpy as np

LONGEST_FIELD = 63
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _COMPRESSED, _UTF16, _UTF32 = 1, 5, 6, 9, 14, 15, 17, 18
_CELL, _STRUCT, _CHAR, _DOUBLES = 1, 2, 4, 6


def mat_file(variables: Mapping[str, object]) -> Iterator[bytes]:
    yield b"MATLAB 5.0 MAT-file, written by gdyn".ljust(116) + bytes(8) + b"\0\1IM"
    for name, value in variables.items():
        packed = zlib.compress(_matrix(value, name))
        yield struct.pack("<II", _COMPRESSED, len(packed)) + packed


def _element(kind: int, content: bytes) -> bytes:
    if 0 < len(content) <= 4:
        return struct.pack("<HH4s", kind, len(content), content)
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def _matrix(value: object, name: str = "") -> bytes:
    kind, shape, parts = _content(value)
    head = (
        _element(_UINT32, struct.pack("<II", kind, 0)),
        _element(_INT32, struct.pack(f"<{len(shape)}i", *shape)),
        _element(_INT8, name.encode()),
    )
    return _element(_MATRIX, b"".join([*head, *parts]))


def _content(value: object) -> tuple[int, tuple[int, ...], list[bytes]]:
    if isinstance(value, Mapping):
        width = LONGEST_FIELD + 1
        fields = b"".join(field.encode().ljust(width, b"\0") for field in value)
        names = [_element(_INT32, struct.pack("<i", width)), _element(_INT8, fields)]
        return _STRUCT, (1, 1), [*names, *map(_matrix, value.values())]
    if isinstance(value, str):
        # Readers differ on whether a pair of UTF-16 units counts as one character or as two.
        kind, codec = (
            (_UTF32, "utf-32-le") if max(value, default="") > "\uffff" else (_UTF16, "utf-16-le")
        )
        return (
            _CHAR,
            (int(bool(value)), len(value)),
            [_element(kind, value.encode(codec, "replace"))],
        )
    array = np.asarray(value)
    shape = (*array.shape, 1, 1)[: max(2, array.ndim)]
    if array.dtype == object:
        return _CELL, shape, [_matrix(cell) for cell in array.ravel("F")]
    # Arithmetic on MATLAB's integers rounds and saturates, so every number is a double.
    return _DOUBLES, shape, [_element(_DOUBLE, array.astype("<f8").tobytes("F"))]
