"""Reads JSON documents, strictly."""

import json
import re
from collections import Counter
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike
from wrsnopt.core.text import quoted
from wrsnopt.core.version import FILE_FORMAT
from wrsnopt.files.text import decode, read_bytes

MOST_NESTING = 64
_COMMENTS = re.compile(r"\A\s*(?:(?:(?://|#)[^\n]*+|/\*.*?\*/)\s*+)*+", re.DOTALL)


def read_json(path: PathLike, what: str) -> dict[str, Any]:
    """A JSON object in a format that this release knows. `what` names it in messages."""
    content = read_bytes(path)
    is_table = content.startswith(
        (b"PK", b"\x1f\x8b", b"\x93NUMPY", b"MATLAB", b"\0\0\x27\x0a", b"SQLite")
    )
    text = "" if is_table else decode(content)
    if not _COMMENTS.sub("", text[:100_000], count=1).startswith("{"):
        raise InputError(
            f"this is not {what}, which is a JSON object; 'wrsnopt import' reads tables"
        )
    data = parse_json(text)
    require_known_format(data)
    return data


def require_known_format(data: dict[str, Any]) -> None:
    stated = data.get("format", FILE_FORMAT)
    if isinstance(stated, bool) or not isinstance(stated, int | float) or stated < 1:
        raise InputError(f"format: must be {FILE_FORMAT}, not {quoted(stated)}")
    if stated > FILE_FORMAT:
        raise InputError(
            f"format: {quoted(stated)} is from a later release, and this one reads up to "
            f"{FILE_FORMAT}; upgrade wrsnopt"
        )


def looks_like_json(opening: str) -> bool:
    """Also if comments come first, so that the message can name them."""
    return bool(re.match(r"\{|\[\s*[{\[]", _COMMENTS.sub("", opening, count=1)))


def too_deep() -> InputError:
    return InputError(f"lists and objects are nested over {MOST_NESTING} deep; flatten them")


def parse_json(text: str) -> Any:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise too_deep() from None
    except json.JSONDecodeError as error:
        is_cut = not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip())
        remedy = "the file seems cut off; copy or write it again" if is_cut else "mend the JSON"
        place = f"line {error.lineno}, column {error.colno}"
        if text.startswith(("//", "/*", "#"), error.pos):
            raise InputError(f"{place}: JSON does not allow a comment; remove it") from None
        raise InputError(f"{place}: {error.msg.removesuffix(' at')}; {remedy}") from None
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise InputError("a number has thousands of digits; shorten it") from None
    if _depth(data) > MOST_NESTING:
        raise too_deep()
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        owner = f" in the entry with id {quoted(data['id'])}" if "id" in data else ""
        raise InputError(f"the field {quoted(name)} is given twice{owner}; keep one")
    return data


def _depth(data: Any) -> int:
    level, depth = [data], 0
    while level := [item for item in level if type(item) in (dict, list)]:
        level = [
            child for item in level for child in (item.values() if type(item) is dict else item)
        ]
        depth += 1
    return depth
