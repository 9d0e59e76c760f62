"""NumPy's .npy and .npz, and MATLAB's .mat, as lists and dictionaries. Nothing is unpickled."""

import io
import logging
import math
import struct
import zlib
from typing import Any

import numpy as np

from wrsnopt.core.errors import InputError
from wrsnopt.files.documents import MOST_NESTING, too_deep
from wrsnopt.importing.formats.archives import MOST_UNPACKED, SourceFile, too_large
from wrsnopt.importing.formats.guarded import in_own_process

MOST_NUMBERS = 5_000_000
_NPY, _MAT, _COMPRESSED = b"\x93NUMPY", b"MATLAB 5.0", 15
_log = logging.getLogger("wrsnopt")


def recognises(file: SourceFile) -> bool:
    is_old_mat = file.name.lower().endswith(".mat") and b"\0" in file.content[:4]
    return (
        file.content.startswith((_NPY, _MAT))
        or is_old_mat
        or (not file.content and bool(file.parts))
    )


def read(file: SourceFile) -> Any:
    if file.content.startswith(_NPY):
        return _upright(_plain(_from_npy(file.content), [MOST_NUMBERS]))
    if not file.content:
        room = [MOST_NUMBERS]
        return _upright(
            {name: _plain(_from_npy(content), room) for name, content in file.parts.items()}
        )
    return _upright(in_own_process(from_mat, "MATLAB file", {"data.mat": file.content}))


def _from_npy(content: bytes) -> np.ndarray:
    stream, forms = io.BytesIO(content), np.lib.format
    try:
        is_first_version = forms.read_magic(stream) == (1, 0)
        shape, _, kind = (
            forms.read_array_header_1_0 if is_first_version else forms.read_array_header_2_0
        )(stream)
        if kind.hasobject:
            raise InputError(
                "the array holds pickled Python objects, which could run any code; save plain numbers, "
                "as by numpy.save(file, numpy.array(rows, dtype=float))"
            )
        if math.prod(shape) * max(kind.itemsize, 1) > len(content) or max(shape, default=0) > len(
            content
        ):
            raise ValueError("it is shorter than its header says")
        return np.load(io.BytesIO(content), allow_pickle=False)
    except InputError:
        raise
    except Exception as error:  # a header's faults surface from tokenize, ast and numpy alike
        raise InputError(f"the NumPy file is damaged ({error}); save it again") from None


def from_mat(folder: Any) -> Any:
    """Runs in a process of its own."""
    from scipy.io import loadmat

    _require_modest((folder / "data.mat").read_bytes())
    variables = loadmat(folder / "data.mat", simplify_cells=True)
    if any(type(value).__name__ == "MatlabOpaque" for value in variables.values()):
        raise InputError(
            "it holds a MATLAB table or object; save that by writetable(T, 'sensors.csv')"
        )
    return _plain(
        {name: value for name, value in variables.items() if not name.startswith("__")},
        [MOST_NUMBERS],
    )


def _require_modest(content: bytes) -> None:
    at, left, order = 128, MOST_UNPACKED, "<" if content[126:128] == b"IM" else ">"
    while content.startswith(_MAT) and at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind == _COMPRESSED:
            left -= len(zlib.decompressobj().decompress(content[at + 8 : at + 8 + size], left + 1))
        if left < 0:
            raise too_large()
        at += 8 + size


def _plain(value: Any, room: list[int], depth: int = 0) -> Any:
    """`room` holds how many more values are allowed."""
    if depth > MOST_NESTING:
        raise too_deep()
    # An array with no values may still have any number of empty rows.
    room[0] -= math.prod(max(1, n) for n in value.shape) if isinstance(value, np.ndarray) else 1
    if room[0] < 0:
        raise InputError(
            f"the arrays hold more than {MOST_NUMBERS:,} values; save only the positions"
        )
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.names:
            fields: Any = value
            return {name: _plain(fields[name], room, depth + 1) for name in value.dtype.names}
        if value.dtype.kind in "biuf":
            # By way of text, or the float32 0.1 would become 0.10000000149.
            return (
                value.astype(str).astype(float) if value.dtype == np.float32 else value
            ).tolist()
        if value.dtype.kind == "c":  # MATLAB's habit for points of the plane
            return np.stack([value.real, value.imag], axis=-1).astype(float).tolist()
        value = (value if value.dtype.kind in "OSV" else value.astype(str)).tolist()
    elif hasattr(value, "_fieldnames"):
        value = {name: getattr(value, name) for name in value._fieldnames}
    if isinstance(value, dict):
        return {name: _plain(item, room, depth + 1) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, room, depth + 1) for item in value]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str | int | float) else None


def _upright(value: Any) -> Any:
    """An array often has a row of all the x, and one of all the y."""
    if isinstance(value, dict):
        return {name: _upright(item) for name, item in value.items()}
    if not (
        isinstance(value, list) and value and all(isinstance(row, list) and row for row in value)
    ):
        return value
    rows, columns = len(value), len(value[0])
    is_wide = columns > 2 if rows == 2 else 2 < rows <= 5 and columns > 2 * rows
    if is_wide and len(set(map(len, value))) == 1 and not isinstance(value[0][0], list):
        _log.warning(
            "An array has %d rows of %d, and was read with a sensor in each column.", rows, columns
        )
        return [list(row) for row in zip(*value, strict=True)]
    return value
