"""An instance from a table of sensors."""

from typing import Any

from wrsnopt.files.survey import Survey
from wrsnopt.problems.charging_rounds.generate import PAPER_SENSORS, PHYSICS, Setting


def build(survey: Survey) -> dict[str, Any]:
    paper = Setting()

    def usual_drain(sensors: int) -> float:
        """The paper's mean, scaled down as the generator does for a larger network."""
        mean = (paper.min_drain + paper.max_drain) / 2
        return float(f"{mean * min(1, PAPER_SENSORS / sensors):.3g}")

    sensors = survey.sensors({"drain": usual_drain, "energy": None, "request_time": None})
    lone, survey.lead_point = survey.lead_point, None
    default = (
        (survey.middle(), "the middle of the area") if lone is None else (lone, "the first line")
    )
    station = survey.point("station", *default)
    fields = survey.settings.paper(paper.model_dump(include=PHYSICS))
    return fields | {"station": station, "sensors": sensors}
