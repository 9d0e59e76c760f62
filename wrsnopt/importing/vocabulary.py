"""What people call their columns, and the units they put in headers."""

import math
import re
import unicodedata

import numpy as np

from wrsnopt.core.arrays import Floats

# For each role, the likeliest name first.
NAMES: dict[str, list[str]] = {
    "x": [
        "x",
        "xm",
        "xcoord",
        "xcoordinate",
        "xlocation",
        "xloc",
        "xpos",
        "xposition",
        "posx",
        "positionx",
        "coordx",
        "locationx",
        "pointx",
        "easting",
        "east",
        "utmeasting",
        "utmx",
        "x坐标",
        "坐标x",
        "横坐标",
        "x轴",
        "x位置",
        "东坐标",
    ],
    "y": [
        "y",
        "ym",
        "ycoord",
        "ycoordinate",
        "ylocation",
        "yloc",
        "ypos",
        "yposition",
        "posy",
        "positiony",
        "coordy",
        "locationy",
        "pointy",
        "northing",
        "north",
        "utmnorthing",
        "utmy",
        "y坐标",
        "坐标y",
        "纵坐标",
        "y轴",
        "y位置",
        "北坐标",
    ],
    "lat": [
        "lat",
        "latitude",
        "locationlat",
        "decimallatitude",
        "gpslat",
        "gpslatitude",
        "latdd",
        "纬度",
        "緯度",
        "北纬",
    ],
    "lon": [
        "lon",
        "longitude",
        "lng",
        "long",
        "locationlong",
        "locationlon",
        "decimallongitude",
        "gpslon",
        "gpslongitude",
        "londd",
        "经度",
        "經度",
        "东经",
    ],
    "position": [
        "latlon",
        "latlng",
        "latlong",
        "latitudelongitude",
        "lonlat",
        "lnglat",
        "longlat",
        "longitudelatitude",
        "xy",
        "location",
        "position",
        "coordinates",
        "coords",
        "geopoint",
        "geopoint2d",
        "geolocation",
        "geometry",
        "geom",
        "thegeom",
        "wkt",
        "point",
        "gps",
        "坐标",
        "位置",
        "经纬度",
    ],
    "z": [
        "z",
        "zm",
        "zcoord",
        "zlocation",
        "zpos",
        "posz",
        "height",
        "altitude",
        "alt",
        "elevation",
        "ele",
        "高度",
        "海拔",
        "z坐标",
    ],
    "id": [
        "individuallocalidentifier",
        "sensorid",
        "nodeid",
        "moteid",
        "vehicleid",
        "deviceid",
        "animalid",
        "siteid",
        "stationid",
        "trackid",
        "id",
        "sensor",
        "node",
        "mote",
        "vehicle",
        "device",
        "animal",
        "individual",
        "site",
        "station",
        "taglocalidentifier",
        "mmsi",
        "mac",
        "name",
        "label",
        "track",
        "编号",
        "节点编号",
        "传感器编号",
        "节点",
        "传感器",
        "名称",
        "车辆编号",
        "序号",
        "uid",
        "objectid",
        "fid",
        "code",
        "no",
        "nr",
        "number",
        "index",
    ],
    "time": [
        "time",
        "timestamp",
        "t",
        "datetime",
        "seconds",
        "sec",
        "secs",
        "epoch",
        "unixtime",
        "timeutc",
        "basedatetime",
        "recordedattime",
        "gpstime",
        "date",
        "frame",
        "时间",
        "时刻",
        "时间戳",
        "日期",
    ],
    "demand": ["demand", "powerdemand", "requiredpower", "需求", "功率需求", "需求功率"],
    "weight": ["weight", "priority", "权重"],
    "drain": [
        "drain",
        "consumption",
        "powerconsumption",
        "consumptionrate",
        "功耗",
        "能耗",
        "耗电率",
        "消耗功率",
    ],
    "energy": [
        "energy",
        "residualenergy",
        "remainingenergy",
        "initialenergy",
        "能量",
        "电量",
        "剩余能量",
    ],
    "rate": [
        "rate",
        "datarate",
        "bitrate",
        "datagenerationrate",
        "数据率",
        "数据速率",
        "数据产生率",
    ],
    "request_time": ["requesttime", "请求时间"],
    "charge_time": ["chargetime", "servicetime", "充电时间"],
    "power": ["power", "txpower", "transmitpower", "outputpower", "eirp", "功率", "发射功率"],
    "heading": ["heading", "direction", "orientation", "朝向", "方向"],
    "azimuth": ["azimuth", "bearing", "compass", "方位角"],
}
SPECIAL_ROLES = ("power", "heading", "azimuth", "rate")
"""A column has one of these roles only where it is asked for."""

_LENGTH = {"m": 1.0, "metre": 1.0, "meter": 1.0, "米": 1.0, "km": 1e3, "千米": 1e3, "公里": 1e3}
_LENGTH |= {"cm": 1e-2, "厘米": 1e-2, "mm": 1e-3, "毫米": 1e-3, "ft": 0.3048, "feet": 0.3048}
_POWER = {"w": 1.0, "watt": 1.0, "瓦": 1.0, "j/s": 1.0, "kw": 1e3, "mw": 1e-3, "毫瓦": 1e-3}
_POWER |= {"uw": 1e-6, "μw": 1e-6, "微瓦": 1e-6, "nw": 1e-9}
_ENERGY = {"j": 1.0, "joule": 1.0, "焦": 1.0, "kj": 1e3, "mj": 1e-3, "wh": 3600.0, "mwh": 3.6}
_TIME = {"s": 1.0, "sec": 1.0, "second": 1.0, "秒": 1.0, "ms": 1e-3, "min": 60.0, "minute": 60.0}
_TIME |= {
    "us": 1e-6,
    "μs": 1e-6,
    "ns": 1e-9,
    "分钟": 60.0,
    "h": 3600.0,
    "hour": 3600.0,
    "小时": 3600.0,
}
_RATE = {
    f"{prefix}{bits}/s": size * factor
    for prefix, size in (("", 1.0), ("k", 1e3), ("m", 1e6))
    for bits, factor in (("bit", 1), ("byte", 8))
}
DEGREES = ("°", "deg", "degree", "度")

_UNITS = {"x": _LENGTH, "y": _LENGTH, "z": _LENGTH, "demand": _POWER, "drain": _POWER}
_UNITS |= {"energy": _ENERGY, "time": _TIME, "request_time": _TIME, "charge_time": _TIME}
_ANGLE = dict.fromkeys(DEGREES, 1.0) | {"rad": 180 / math.pi, "radian": 180 / math.pi}
_UNITS |= {"rate": _RATE, "power": _POWER, "heading": _ANGLE, "azimuth": _ANGLE}
_DECIBELS = {"dbm": 1e-3, "dbw": 1.0}
_UNCONVERTIBLE = ("dbm", "dbw", "ma", "ua", "μa", "mah", "%", "db")
_ALL_UNITS = {*_LENGTH, *_POWER, *_ENERGY, *_TIME, *_ANGLE, *_UNCONVERTIBLE}
_DATA_RATE = re.compile(
    r"(.+?)(?: in |[ _/,(\[-]+)([km]?)(b|bits?|bytes?)(ps|[/_]s(?:ec)?|[ _]per[ _]s(?:ec(?:ond)?)?)[)\]]?",
    re.IGNORECASE,
)
_ROLE_OF = {name: role for role, names in NAMES.items() for name in names}


def split_header(cell: str) -> tuple[str, str]:
    """'X (km)' and 'x_km' both become ('x', 'km')."""
    text = unicodedata.normalize("NFKC", cell).strip()
    # The case of the b tells bits from bytes, so a data rate is read before case is lost.
    if rate := _DATA_RATE.fullmatch(text[:200]):
        is_bytes = rate[3].casefold().startswith("byte") or (
            rate[3] == "B" and not rate[4].isupper()
        )
        return _plain(rate[1].casefold()), f"{rate[2].lower()}{'byte' if is_bytes else 'bit'}/s"
    text = text.casefold()
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", text[:200]):
        return _plain(bracketed[1]), _unit(bracketed[2])
    suffixed = re.fullmatch(r"(.+?)(?: in |[ _/,-]+)([^ _/,-]+)", text[:200])
    if suffixed and is_unit(suffixed[2]) and _plain(suffixed[1]) in _ROLE_OF:
        return _plain(suffixed[1]), _unit(suffixed[2])
    return _plain(text), ""


def role_of(cell: str) -> str | None:
    name, _ = split_header(cell)
    if name in _ROLE_OF:
        return _ROLE_OF[name]
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:200]).casefold())
    for role, endings in (("lat", ("lat", "latitude")), ("lon", ("lon", "lng", "longitude"))):
        if any(word in endings for word in words):
            return role
    if (words[-1:] and words[-1] in ("id", "identifier", "name")) or name.endswith(
        ("编号", "名称")
    ):
        return "id"
    if len(words) == 2 and words[-1] in ("x", "y", "time", "timestamp"):
        return _ROLE_OF[words[-1]]
    return None


def rank(cell: str, role: str) -> int:
    """Lower for the names that are likelier to mean the role."""
    name, names = split_header(cell)[0], NAMES[role]
    if name in names:
        is_vague = role == "id" and names.index(name) >= names.index("序号")
        return names.index(name) + (2000 if is_vague else 0)
    return 1000 + (not name.endswith("id"))


def is_called_id(cell: str) -> bool:
    """Unlike 'site' or 'name', which may well repeat."""
    return rank(cell, "id") < 1000 and split_header(cell)[0].endswith(("id", "编号"))


def is_unit(cell: str) -> bool:
    return _unit(cell.strip("()[]")) in _ALL_UNITS


def unit_factor(role: str, unit: str) -> float | None:
    """To metres, seconds, watts or joules; None if the unit is not one of the role's."""
    return _UNITS[role].get(unit) if unit and role in _UNITS else 1.0


def in_watts(values: Floats, unit: str) -> Floats | None:
    """None if the unit is not one of power."""
    unit = _unit(unit)
    with np.errstate(over="ignore"):
        if unit in _DECIBELS:
            return _DECIBELS[unit] * 10 ** (values / 10)
        return values * _POWER[unit] if unit in _POWER else None


def name_and_unit(cell: str) -> tuple[str, str]:
    """As `split_header`, for names that have no role."""
    name, unit = split_header(cell)
    last = re.fullmatch(r"(.+?)(?: in |[ _/,-]+)([^ _/,-]+)", cell[:200].casefold().strip())
    if not unit and last and is_unit(last[2]):
        return _plain(last[1]), _unit(last[2])
    return name, unit


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def _unit(text: str) -> str:
    unit = (
        unicodedata.normalize("NFKC", text).casefold().strip().removeprefix("in ").replace(" ", "")
    )
    return unit.removesuffix("s") if len(unit) > 3 else unit
