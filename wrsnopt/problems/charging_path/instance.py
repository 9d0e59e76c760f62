"""The data of a charging path, and its plans."""

import itertools
from collections import Counter
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_serializer, model_validator

from wrsnopt.core.instance import Instance, Named, Place, Point
from wrsnopt.core.record import Coordinate, Count, Id, NonNegative, Number, Positive, Record, Whole
from wrsnopt.core.text import counted, listing

MOST_CHARGERS = 1000

Fix = tuple[Coordinate, Coordinate, Coordinate]
"""A time, x and y."""


class PathSite(Place):
    charge_time: NonNegative | None = None
    """Replaces the instance's."""


class MovingSensor(Record):
    id: Id
    weight: NonNegative = 1.0
    track: Annotated[tuple[Fix, ...], Field(min_length=1)]
    """It moves straight from fix to fix, and exists only from the first to the last."""

    @field_validator("track")
    @classmethod
    def _times_rise(cls, track: tuple[Fix, ...]) -> tuple[Fix, ...]:
        for number, (before, fix) in enumerate(itertools.pairwise(track), 1):
            if fix[0] < before[0]:
                raise ValueError(
                    f"time goes backwards at fix {number}, from {before[0]:g} to {fix[0]:g}; "
                    "sort the fixes by time"
                )
            if fix[0] == before[0] and fix != before:
                raise ValueError(f"there are two positions at time {fix[0]:g}; keep one")
        return track


class ChargingPath(Instance):
    """Go from `start` to `end` by `horizon`, and charge the most weight of distinct sensors.

    A stop at a site charges every sensor within `radius` at that instant, then lasts `charge_time`.
    """

    problem: Literal["charging-path"] = "charging-path"
    start: Point
    end: Point
    speed: Positive
    horizon: Annotated[NonNegative, Field(le=1e9)]
    radius: NonNegative
    charge_time: NonNegative = 0.0
    sites: Named[PathSite]
    sensors: Named[MovingSensor]
    travel_times: tuple[tuple[NonNegative, ...], ...] | None = None
    """Over the start, the sites and the end. Replaces distance / speed."""
    chargers: Annotated[Count, Field(le=MOST_CHARGERS)] = 1
    """They are alike, and each has its own path."""

    later_fields: ClassVar[tuple[str, ...]] = ("chargers",)

    @model_validator(mode="after")
    def _matrix_fits(self) -> Self:
        size, matrix = len(self.sites) + 2, self.travel_times
        if matrix is not None and {len(matrix), *map(len, matrix)} != {size}:
            raise ValueError(
                f"travel_times: must be {size} rows of {size}: the start, each site, and the end"
            )
        return self

    def stay_at(self, site: PathSite) -> float:
        return self.charge_time if site.charge_time is None else site.charge_time

    @property
    def plan_type(self) -> "type[PathPlan]":
        return PathPlan


class Stop(Record):
    site: Id
    time: Number
    charged: tuple[Id, ...] = ()
    """The sensors that are first charged here."""
    charger: Whole = 1

    @model_serializer(mode="wrap")
    def _without_the_first_charger(self, serialize: Any) -> dict[str, Any]:
        return {
            name: value
            for name, value in serialize(self).items()
            if (name, value) != ("charger", 1)
        }


class PathPlan(Record):
    stops: tuple[Stop, ...]
    """Those of each charger are in order of time."""

    @property
    def chargers(self) -> list[int]:
        """The numbers of those that stop somewhere."""
        return sorted({stop.charger for stop in self.stops})

    @model_serializer(mode="wrap")
    def _with_all_chargers_or_none(self, serialize: Any) -> dict[str, Any]:
        data = serialize(self)
        for stop in data.get("stops", ()) if self.chargers != [1] else ():
            stop.setdefault("charger", 1)
        return data

    def __str__(self) -> str:
        sensors = counted(sum(len(stop.charged) for stop in self.stops), "sensor")
        if len(self.chargers) > 1:
            counts = Counter(stop.charger for stop in self.stops)
            parts = (f"{counted(counts[k], 'stop')} by charger {k}" for k in self.chargers)
            return f"{counted(len(self.stops), 'stop')}, {sensors}: {listing(parts, most=6)}"
        stops = listing((f"{stop.site} at {stop.time:.5g} s" for stop in self.stops), most=6)
        return f"{counted(len(self.stops), 'stop')}, {sensors}: {stops}".removesuffix(": ")
