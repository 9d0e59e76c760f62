"""The data of a source placement, and its plans."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wrsnopt.core.instance import MOST_PLACES, Instance, Named, Place, SomeNamed
from wrsnopt.core.record import Coordinate, Count, Id, NonNegative, Positive, Record
from wrsnopt.core.text import counted, listing
from wrsnopt.core.walls import Walls

# Closer than this to a site, with beta 0, a sensor's gain is beyond computing with.
_TOUCHING = 1e-9


class SourceSensor(Place):
    demand: NonNegative
    """The power that it must harvest, in watts."""


class InstalledSource(Record):
    """It is there already, and counts in neither `sources` nor the total power."""

    x: Coordinate
    y: Coordinate
    power: NonNegative


class SourcePlacement(Instance):
    """Choose at most `sources` sites and a power for each, to meet every demand with the least.

    A sensor at distance d from a source of power P harvests alpha·P/(d + beta)².
    """

    problem: Literal["source-placement"] = "source-placement"
    sources: Count
    alpha: Positive
    beta: NonNegative
    max_power: Positive | None = None
    sensors: Named[SourceSensor]
    sites: SomeNamed[Place]
    walls: Walls = ()
    installed: Annotated[tuple[InstalledSource, ...], Field(max_length=MOST_PLACES)] = ()

    later_fields = ("walls", "installed")

    @model_validator(mode="after")
    def _gains_are_finite(self) -> Self:
        if self.beta < _TOUCHING:
            sites = {(round(s.x, 9), round(s.y, 9)): "an installed source" for s in self.installed}
            sites |= {(round(s.x, 9), round(s.y, 9)): f"site {s.id}" for s in self.sites}
            for sensor in self.sensors:
                if site := sites.get((round(sensor.x, 9), round(sensor.y, 9))):
                    raise ValueError(
                        f"beta: sensor {sensor.id} stands on {site} and would harvest "
                        "infinite power; raise beta, or move one of them"
                    )
        return self

    @property
    def plan_type(self) -> "type[SourcePlan]":
        return SourcePlan


class Source(Record):
    site: Id
    power: Annotated[float, Field(strict=True)]


class SourcePlan(Record):
    sources: tuple[Source, ...]

    def __str__(self) -> str:
        powers = (f"{source.site} at {source.power:.4g} W" for source in self.sources)
        return f"{counted(len(self.sources), 'source')}: {listing(powers)}".removesuffix(": ")
