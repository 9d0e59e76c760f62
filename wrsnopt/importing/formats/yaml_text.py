"""YAML as lists, dictionaries and text. No tag runs any code, and aliases cannot multiply it without limit."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import quoted
from wrsnopt.files.documents import MOST_NESTING, too_deep

MOST_VALUES, MOST_REPEATED = 5_000_000, 500_000
_ENTRY = r"""(- |-$|["']?\w[^,;\t:]*:( |$))"""
_NULLS = ("", "~", "null", "Null", "NULL")


class _Node(NamedTuple):
    value: Any
    size: int
    """With every alias written out."""
    height: int


def recognises(opening: str, name: str) -> bool:
    lines = [
        line
        for line in opening.split("\n")[:40]
        if line.strip() and not line.lstrip().startswith("#")
    ]
    lines = lines[:-1] if len(lines) > 5 else lines
    is_shaped = all(re.match(rf"---|%YAML| *{_ENTRY}| +[\[\]{{}}]|[\]}}]", line) for line in lines)
    # Lines such as 'n1: 10 20' are YAML too, but they are meant as a table.
    is_nested = any(re.search(r"^\s*-( |$)|:\s*($|[\[{!&#])", line) for line in lines)
    return name.lower().endswith((".yaml", ".yml")) or (is_shaped and is_nested)


def parse(text: str) -> Any:
    import yaml

    if max(text.count(","), text.count("\n")) > MOST_VALUES:
        raise InputError(f"the YAML has over {MOST_VALUES:,} values; save the sensors as CSV")
    try:
        return _Builder(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))).document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise InputError(
            f"{place}the YAML is malformed ({getattr(error, 'problem', error)}); mend it"
        ) from None


class _Builder:
    """PyYAML's own loaders recurse without a limit, and would turn the id 007 into 7 and NO into False."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events, self._anchors = events, dict[str, _Node]()
        self._values = self._repeated = 0

    def document(self) -> Any:
        starts = (event for event in self._events if type(event).__name__ == "DocumentStartEvent")
        documents = [self._node(next(self._events), 0).value for _ in starts]
        return documents[0] if len(documents) == 1 else documents

    def _node(self, event: Any, depth: int) -> _Node:
        kind, self._values = type(event).__name__, self._values + 1
        if kind == "AliasEvent":
            if event.anchor not in self._anchors:
                raise InputError(
                    f"line {event.start_mark.line + 1}: the alias *{event.anchor} has no finished anchor"
                )
            node = self._anchors[event.anchor]
            self._repeated += node.size
        elif kind == "ScalarEvent":
            value = None if event.value in _NULLS and not event.style else event.value
            node = _Node(value, 1 + len(event.value) // 100, 0)
        else:
            node = self._collection(event, depth)
        if self._values > MOST_VALUES or self._repeated > MOST_REPEATED:
            raise InputError(
                f"the YAML has over {MOST_VALUES:,} values, or its aliases repeat over {MOST_REPEATED:,}; "
                "save the sensors as CSV"
            )
        if depth + node.height > MOST_NESTING:
            raise too_deep()
        if kind != "AliasEvent" and event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _collection(self, start: Any, depth: int) -> _Node:
        if depth >= MOST_NESTING:
            raise too_deep()
        values, size, height = [], 1, 0
        while not type(event := next(self._events)).__name__.endswith("EndEvent"):
            node = self._node(event, depth + 1)
            values.append(node.value)
            size, height = size + node.size, max(height, node.height)
        if type(start).__name__ == "SequenceStartEvent":
            return _Node(values, size, height + 1)
        own: dict[str, Any] = {}
        for key, value in zip(map(str, values[::2]), values[1::2], strict=True):
            if key in own:
                raise InputError(
                    f"line {start.start_mark.line + 1}: {quoted(key)} is given twice from here on; keep one"
                )
            own[key] = value
        merged = own.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            own |= (
                {key: value for key, value in defaults.items() if key not in own}
                if isinstance(defaults, dict)
                else {}
            )
        return _Node(own, size, height + 1)
