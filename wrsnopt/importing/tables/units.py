"""The units that people put in headers, and their conversion."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

import numpy as np

from wrsnopt.core.arrays import Floats

DEGREES = ("°", "deg", "degree", "度")

DemandKind = Literal["power", "energy"]
"""What a problem means by a sensor's `demand`."""


def _sizes(*rows: tuple[float, str]) -> dict[str, float]:
    """The size of each unit in ours. A row holds a size, and all names of that unit."""
    return {name: size for size, names in rows for name in names.split()}


LENGTH = _sizes(
    (1.0, "m metre meter 米"),
    (1e3, "km kilometre kilometer 千米 公里"),
    (1e-2, "cm 厘米"),
    (1e-3, "mm 毫米"),
    (0.3048, "ft feet foot"),
    (0.9144, "yd yard"),
    (1609.344, "mi mile"),
    (1852.0, "nmi"),
)
POWER = _sizes(
    (1.0, "w watt 瓦"),
    (1e3, "kw kilowatt 千瓦"),
    (1e-3, "mw milliwatt 毫瓦"),
    (1e-6, "uw μw microwatt 微瓦"),
    (1e-9, "nw nanowatt"),
)
ENERGY = _sizes(
    (1.0, "j joule 焦 焦耳"),
    (1e3, "kj 千焦"),
    (1e-3, "mj 毫焦"),
    (1e-6, "uj μj"),
    (3600.0, "wh 瓦时"),
    (3.6, "mwh"),
    (3.6e6, "kwh"),
)
TIME = _sizes(
    (1.0, "s sec second 秒"),
    (1e-3, "ms millisecond 毫秒"),
    (1e-6, "us μs"),
    (1e-9, "ns"),
    (60.0, "min minute 分钟"),
    (3600.0, "h hr hrs hour 小时"),
    (86_400.0, "d day 天"),
    (604_800.0, "week"),
)
POWER |= {
    f"{energy}/{time}": joules / seconds
    for energy, joules in ENERGY.items()
    for time, seconds in TIME.items()
}
_RATE = {
    f"{prefix}{bits}/s": size * factor
    for prefix, size in (("", 1.0), ("k", 1e3), ("m", 1e6))
    for bits, factor in (("bit", 1), ("byte", 8))
}
ANGLE = dict.fromkeys(DEGREES, 1.0) | {"rad": 180 / math.pi, "radian": 180 / math.pi}
_DECIBELS = {"dbm": 1e-3, "dbw": 1.0}
_KINDS = {
    "metres": (LENGTH, "x y z radius"),
    "watts": (POWER, "drain power"),
    "joules": (ENERGY, "energy battery_max battery_min"),
    "seconds": (TIME, "time request_time charge_time"),
    "bit/s": (_RATE, "rate"),
    "degrees": (ANGLE, "heading azimuth"),
}
_UNITS = {role: units for units, roles in _KINDS.values() for role in roles.split()}
OUR_UNIT = {role: name for name, (_, roles) in _KINDS.items() for role in roles.split()}
_UNCONVERTIBLE = ("amp", "ampere", "ma", "ua", "μa", "mah", "ah", "%", "percent", "db", "mv")
_ALL_UNITS = {*LENGTH, *POWER, *ENERGY, *TIME, *ANGLE, *_DECIBELS, *_UNCONVERTIBLE}
# Outside brackets, these are more often part of a name.
_ALL_UNITS -= {"d", "yd"}
_DATA_RATE = re.compile(
    r"(.+?)(?: in |[ _/,(\[-]+)([km]?)(b|bits?|bytes?)(ps|[/_]s(?:ec)?|[ _]per[ _]s(?:ec(?:ond)?)?)[)\]]?",
    re.IGNORECASE,
)
_LAST_WORD = r"(.+?)(?: in |[ _/,-]+)([^ _/,-]+)"
_MEGA_OR_MILLI = re.compile(r"(?<![A-Za-z])M(J|W[Hh])(?![A-Za-z])")
_LEAST_ENERGY = re.compile(r"(battery|batt|energy|e)[ _-]min")
"""Here the last word means a minimum, and not minutes."""


class SplitHeader(NamedTuple):
    """A header's name and unit, both in lower case."""

    name: str
    unit: str
    is_marked: bool
    """Brackets or its form make it plain that this is a unit."""


def split_unit(cell: str) -> SplitHeader:
    text = unicodedata.normalize("NFKC", cell[:200]).strip()
    # The case of the b tells bits from bytes, so a data rate is read before case is lost.
    if rate := _DATA_RATE.fullmatch(text):
        name, prefix, amount, per_second = rate.groups()
        is_bytes = amount.casefold().startswith("byte") or (
            amount == "B" and not per_second.isupper()
        )
        return SplitHeader(
            name.casefold(), f"{prefix.lower()}{'byte' if is_bytes else 'bit'}/s", True
        )
    text = _with_unit_apart(text).casefold()
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[【]([^()\[\]]*)[)\]】]", text):
        return SplitHeader(bracketed[1], plain_unit(bracketed[2]), True)
    if ratio := re.fullmatch(rf"{_LAST_WORD}(?:[ _]per[ _]|[/_])([^ _/,-]+)", text):
        name, above, below = ratio.groups()
        if is_unit(above) and (plain_unit(below) in TIME or plain_unit(above) in ENERGY):
            return SplitHeader(name, plain_unit(f"{above}/{below}"), True)
    suffixed = re.fullmatch(_LAST_WORD, text)
    if suffixed and is_unit(suffixed[2]) and not _LEAST_ENERGY.fullmatch(text):
        return SplitHeader(suffixed[1], plain_unit(suffixed[2]), False)
    return SplitHeader(text, "", False)


def _with_unit_apart(title: str) -> str:
    """'功耗mW', 'drainMw' and 'drain {mW} avg' all get their unit in brackets, at the end."""
    if bracketed := re.fullmatch(r"(.+?)[(\[{]([^()\[\]{}]+)[)\]}](.*)", title):
        before, inside, after = bracketed.groups()
        ends_in_brackets = not after or after.endswith((")", "]"))
        must_move = is_unit(inside) and (not ends_in_brackets or "{" in title)
        return f"{before}{after} ({inside})" if must_move else title
    # The unit 'jph' is joules per hour.
    title = re.sub(r"(?i)(?<=[ _])([mk]?j)p([hs])$", r"\1/\2", title)
    joined = re.fullmatch(
        r"(.*[一-鿿])([a-zA-Zμ/]+)|([^ _/]*?[a-z]{3})([A-Z][a-zA-Z]{1,2}|[mk][WJ]h?)", title
    )
    if not joined:
        return title
    name, unit = filter(None, joined.groups())
    is_known = plain_unit(unit) in (*POWER, *ENERGY, "ma", "mah", "km")
    return f"{name} ({unit})" if is_known else title


def is_unit(cell: str) -> bool:
    unit, _, per = plain_unit(cell.strip("()[]")).partition("/")
    return unit in _ALL_UNITS and (not per or per in TIME)


def mega_or_milli(text: str) -> str | None:
    """The text's MJ or MWh, if it has one. A table's units are read in any case, so that M becomes milli."""
    found = _MEGA_OR_MILLI.search(text)
    return found[0] if found else None


def is_power_unit(unit: str) -> bool:
    return plain_unit(unit) in POWER or plain_unit(unit) in _DECIBELS


def measured_as(role: str, demand_kind: DemandKind) -> str:
    """The role whose units this one has. The functions below take that."""
    return demand_kind if role == "demand" else role


def unit_factor(role: str, unit: str) -> float | None:
    """What turns the unit into metres, seconds, watts or joules. It is None if the unit does not fit the role."""
    return _UNITS[role].get(unit) if unit and role in _UNITS else 1.0


def in_watts(values: Floats, unit: str) -> Floats | None:
    """The values in watts, or None if the unit is not one of power."""
    unit = plain_unit(unit)
    with np.errstate(over="ignore"):
        if unit in _DECIBELS:
            return _DECIBELS[unit] * 10 ** (values / 10)
        return values * POWER[unit] if unit in POWER else None


def converted(values: Floats, role: str, unit: str) -> Floats | None:
    """The values in our unit for the role, or None if they cannot be converted."""
    if unit and _UNITS.get(role) is POWER:
        return in_watts(values, unit)
    factor = unit_factor(role, unit)
    return None if factor is None else values * factor


def plain_unit(text: str) -> str:
    """The spelling that our tables use: 'Joules per Hour' becomes 'joule/hour', and 'J h-1' becomes 'j/h'."""
    unit = unicodedata.normalize("NFKC", text).casefold().strip()
    unit = re.sub(r"^(in |单位:?)", "", unit)
    unit = re.sub(r"[ _]per[ _]|[ ·*.](?=[a-z]+\^?[-−]1$)", "/", unit)
    parts = re.sub(r"(/[a-z]+)\^?[-−]1$", r"\1", unit).replace(" ", "").split("/")
    return "/".join(part.removesuffix("s") if len(part) > 3 else part for part in parts)
