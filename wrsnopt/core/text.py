"""Small pieces of wording that messages share."""

import difflib
import math
from collections.abc import Iterable


def listing(names: Iterable[object], most: int = 12, joiner: str = "and") -> str:
    """'a, b and c', cut short after `most` names."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def named(noun: str, ids: Iterable[str], most: int = 20) -> str:
    """'sensor a', or 'sensors a and b'."""
    names = list(ids)
    return f"{noun}{'' if len(names) == 1 else 's'} {listing(names, most)}"


def closest(word: str, choices: Iterable[str]) -> str | None:
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the likely one, or else all of them."""
    choices = list(choices)
    if match := closest(word, choices):
        return f"did you mean '{match}'?"
    return f"choose from {listing(choices, most=30, joiner='or')}" if choices else "there are none"


def quoted(value: object, most: int = 60) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= most else f"{text[: most - 3]}..."


def rounded_up(value: float, digits: int = 3) -> float:
    """For a remedy: a short number that is still enough."""
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return math.ceil(value / step) * step


def duration(seconds: float, is_exact: bool = False) -> str:
    """In the unit that a person would choose. An exact one gives the seconds too."""
    for unit, size in (("days", 86_400), ("hours", 3600)):
        if seconds >= 2 * size:
            rough = f"{seconds / size:,.4g} {unit}"
            return f"{seconds:,.0f} s ({rough})" if is_exact else rough
    return f"{seconds:.6g} s"
