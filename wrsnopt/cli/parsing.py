"""The values of `--set` and `--columns`."""

import json
import re
from collections.abc import Collection
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import quoted

_WORDS = {"true": True, "false": False, "null": None, "none": None}


def settings(pairs: list[str] | None, reserved: Collection[str] = ()) -> dict[str, Any]:
    """`reserved` names have a flag of their own."""
    values: dict[str, Any] = {}
    for pair in pairs or ():
        name, text = _split("--set", pair, "NAME=VALUE")
        if name in reserved:
            raise InputError(f"--set {name}: use {_flag(name)} instead")
        values[name] = text if name == "name" else _value(text)
    return values


def columns(flag: str, text: str | None) -> dict[str, str | int]:
    pairs = re.split(r",(?=\s*\w+\s*=)", text.strip(", ")) if text else []
    roles: dict[str, str | int] = {}
    for role, column in (_split(flag, pair, "ROLE=COLUMN") for pair in pairs):
        if roles.setdefault(role.lower(), column) != column:
            raise InputError(f"{flag}: {role} is given two columns; keep one")
    return roles


def _flag(name: str) -> str:
    return (
        "the argument"
        if name in ("instance", "problem", "sensors")
        else f"--{name.replace('_', '-')}"
    )


def _split(flag: str, pair: str, form: str) -> tuple[str, str]:
    name, _, text = (part.strip() for part in pair.partition("="))
    if not (name and text):
        raise InputError(f"{flag} {quoted(pair)}: write it as {form}")
    return name, text


def _value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    for read in (int, float, json.loads, _numbers):
        try:
            return read(text)
        except (ValueError, RecursionError):
            continue
    return text


def _numbers(text: str) -> list[float]:
    return [float(part) for part in text.strip("()").split(",")]
