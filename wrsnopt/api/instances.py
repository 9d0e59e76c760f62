"""Where instances come from: JSON, a generator, or the user's own tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wrsnopt import problems
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.instance import Instance
from wrsnopt.core.output import PathLike
from wrsnopt.core.record import Record, Whole
from wrsnopt.core.text import listing
from wrsnopt.files import catalogue
from wrsnopt.files.documents import read_json, require_known_format
from wrsnopt.files.formats import is_path
from wrsnopt.files.settings import Settings
from wrsnopt.files.survey import Survey
from wrsnopt.files.table import Reading

InstanceLike = Instance | PathLike | Mapping[str, Any]


class _Seed(Record):
    seed: Whole


def read(source: InstanceLike) -> Any:
    """The instance in a JSON file, in a dictionary of the same form, or in the library by name."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return _parse(dict(source))
    if not is_path(source):
        raise InputError(f"expected an instance or its file, not {type(source).__name__}")
    with blame(source):
        return _parse(read_json(catalogue.resolve(source), "an instance"))


def schema(problem: str) -> dict[str, Any]:
    """The JSON Schema of a problem's instances. Rules that span fields are beyond it."""
    described = problems.find(problem).instance_type.model_json_schema()
    described["required"].insert(0, "problem")
    described["properties"]["$schema"] = {"type": "string"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **described}


def _parse(data: dict[str, Any]) -> Instance:
    data.pop("$schema", None)  # for editors
    require_known_format(data)
    if "problem" not in data:
        raise InputError(f"the field 'problem' is missing; add {listing(problems.NAMES, 9, 'or')}")
    if "plan" in data and "status" in data:
        raise InputError("this is a result, not an instance; the instance comes first")
    return problems.find(data["problem"]).instance_type.parse(data)


def generate(problem: str, /, seed: int = 0, **fields: Any) -> Any:
    """A random instance: the paper's setting but for `fields`. Sensors and sites are counts."""
    found = problems.find(problem)
    generator = found.part("generate")
    seed = _Seed.parse({"seed": seed}).seed
    name = fields.pop("name", f"{problem}-seed{seed}")
    data = generator.generate(generator.Setting.parse(fields), np.random.default_rng(seed))
    return found.instance_type.parse({"name": name, **data})


def import_instance(
    problem: str,
    sensors: Any,
    sites: Any = None,
    *,
    columns: Mapping[str, str | int] | None = None,
    site_columns: Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    **fields: Any,
) -> Any:
    """An instance from a file, an array or a data frame of sensors, and perhaps one of sites.

    `columns` maps roles to columns, by name or by number from 1. `fields` replace the paper's
    values; a per-sensor field takes one number, or one for each sensor. What was used, skipped
    and assumed goes to the logger "wrsnopt".
    """
    found = problems.find(problem)
    shared = {"encoding": encoding, "decimal": decimal}
    own = {"columns": columns or {}, "sheet": sheet, "date_order": date_order}
    reading = Reading.parse(shared | own)
    site_reading = Reading.parse(shared | {"columns": site_columns or {}})
    survey = Survey(sensors, reading, sites, site_reading, Settings(fields))
    name = survey.settings.get("name", Path(sensors).stem if is_path(sensors) else None)
    data = found.part("importer").build(survey)
    survey.finish()
    with blame(survey.source):
        return found.instance_type.parse({"name": name, "projection": survey.projection, **data})
