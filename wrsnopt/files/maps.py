"""Writes a plan as CSV or GeoJSON, in the coordinates that the user's file had."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wrsnopt.core.arrays import positions
from wrsnopt.core.errors import InputError, warn
from wrsnopt.core.output import PathLike, write_json
from wrsnopt.core.projection import Projection
from wrsnopt.files.writing import write_csv

SUFFIXES = (".csv", ".geojson")


@dataclass(frozen=True)
class Feature:
    """A point, or a line through several places."""

    places: list[Any]
    properties: dict[str, Any]
    decimals: int = 9
    """Of its latitude and longitude. Nine are a tenth of a millimetre."""


def is_map(path: PathLike) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def write_map(path: PathLike, features: list[Feature], projection: Projection | None) -> None:
    """CSV holds the points, one to a row. GeoJSON holds the lines too."""
    if not is_map(path):
        raise InputError(f"{path}: a plan's file name ends in .csv or .geojson")
    if Path(path).suffix.lower() == ".csv":
        axes = ["lat", "lon"] if projection else ["x", "y"]
        rows = [
            feature.properties | dict(zip(axes, _coordinates(feature, projection)[0], strict=True))
            for feature in features
            if len(feature.places) == 1
        ]
        write_csv(path, rows, columns=() if rows else axes)
        return
    if projection is None:
        warn(f"the instance has no latitude and longitude, so {path} is in its own metres")
    write_json(
        path, {"type": "FeatureCollection", "features": [_geojson(f, projection) for f in features]}
    )


def _coordinates(feature: Feature, projection: Projection | None) -> list[list[float]]:
    points = positions(feature.places)
    return (
        projection.to_degrees(points).round(feature.decimals) if projection else points
    ).tolist()


def _geojson(feature: Feature, projection: Projection | None) -> dict[str, Any]:
    points = [point[::-1] if projection else point for point in _coordinates(feature, projection)]
    kind, coordinates = ("Point", points[0]) if len(points) == 1 else ("LineString", points)
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": feature.properties,
    }
