"""Writes CSV that spreadsheets open safely."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from wrsnopt.core.output import PathLike, write_bytes


def write_csv(
    path: PathLike, records: Sequence[dict[str, Any]], columns: Sequence[str] = ()
) -> None:
    """Excel needs a byte-order mark to read other scripts, so a file that has them gets one."""
    names = list(dict.fromkeys([*columns, *(name for record in records for name in record)]))
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_as_text, names))
    writer.writerows([_as_text(record.get(name)) for name in names] for record in records)
    text = stream.getvalue()
    write_bytes(
        path, text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")
    )


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    is_risky = isinstance(cell, str) and cell.lstrip(" ").startswith(
        ("=", "+", "-", "@", "\t", "\r", "\n")
    )
    return f"'{cell}" if is_risky else cell
