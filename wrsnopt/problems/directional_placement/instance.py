"""The data of a directional placement, and its plans."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wrsnopt.core.instance import Instance, Place, SomeNamed
from wrsnopt.core.record import Coordinate, Count, Fraction, NonNegative, Number, Positive, Record
from wrsnopt.core.text import counted, listing

MOST_CHARGERS = 100_000


class Region(Record):
    """Also accepted as four numbers, in this order."""

    x_min: Coordinate
    y_min: Coordinate
    x_max: Coordinate
    y_max: Coordinate

    @model_validator(mode="before")
    @classmethod
    def _from_numbers(cls, given: Any) -> Any:
        is_list = isinstance(given, list | tuple) and len(given) == 4
        return dict(zip(cls.model_fields, given, strict=True)) if is_list else given

    @model_validator(mode="after")
    def _is_not_inside_out(self) -> Self:
        if self.x_min > self.x_max or self.y_min > self.y_max:
            raise ValueError("x_min and y_min must not exceed x_max and y_max; swap them")
        return self


class DirectionalSensor(Place):
    demand: Positive
    """The watts beyond which it gains nothing."""
    weight: NonNegative = 1.0


class DirectionalPlacement(Instance):
    """Put at most `chargers` anywhere in the region, at any heading, for the best mean share.

    Each gives alpha/(d + beta)² to the sensors within `radius` and within angle/2 of its heading.
    """

    problem: Literal["directional-placement"] = "directional-placement"
    region: Region
    chargers: Annotated[Count, Field(le=MOST_CHARGERS)]
    angle: Annotated[Positive, Field(le=360)]
    radius: Annotated[Positive, Field(le=1e7)]
    alpha: Positive
    beta: Positive
    min_share: Fraction = 0.0
    sensors: SomeNamed[DirectionalSensor]

    @model_validator(mode="after")
    def _has_weight(self) -> Self:
        if not any(sensor.weight for sensor in self.sensors):
            raise ValueError("sensors: every weight is 0, so there is no mean; raise one")
        return self

    @property
    def plan_type(self) -> "type[DirectionalPlan]":
        return DirectionalPlan


class Charger(Record):
    x: Number
    y: Number
    heading: Number
    """Degrees, counter-clockwise from +x."""


class DirectionalPlan(Record):
    chargers: tuple[Charger, ...]

    def __str__(self) -> str:
        poses = (f"({c.x:.6g}, {c.y:.6g}) at {c.heading:.4g}°" for c in self.chargers)
        return f"{counted(len(self.chargers), 'charger')}: {listing(poses, 4)}".removesuffix(": ")
