"""Reads a column of demands that are energies, and refuses one that is a power."""

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.importing.columns.cell_units import number_and_unit, values_with_units
from wrsnopt.importing.columns.sensor_table import SensorTable
from wrsnopt.importing.tables.units import is_power_unit, mega_or_milli
from wrsnopt.importing.tables.vocabulary import names_a_power

POWER_IS_NO_DEMAND = (
    "but this problem's demand is an energy. Multiply the power by the seconds that a charge must last, "
    "and name that column 'demand (J)'"
)


def energy_demands(sheet: SensorTable, stated_decimal: str | None) -> Floats:
    """The demands in joules, with NaN for empty cells."""
    table = sheet.table
    column = sheet.roles["demand"]
    title = f"column {table.title(column)}"
    is_called_power = names_a_power(table.heading(column)) and not sheet.is_stated("demand")
    if is_called_power or any(map(is_power_unit, sheet.unit("demand").split(" or "))):
        raise _power_refused(sheet, title)
    _require_plain_prefix(title, table.heading(column))
    for row, cell in enumerate(table.cells(column)):
        _, unit = number_and_unit(cell)
        if not unit:
            continue
        if is_power_unit(unit):
            raise _power_refused(sheet, table.place(row, column))
        _require_plain_prefix(table.place(row, column), unit)
    return values_with_units(sheet, "demand", stated_decimal)


def _power_refused(sheet: SensorTable, place: str) -> InputError:
    return InputError(
        f"{place}: this is a power, {POWER_IS_NO_DEMAND}. Or leave it unused, with "
        f"{sheet.option('demand', None)}"
    )


def _require_plain_prefix(place: str, text: str) -> None:
    if unit := mega_or_milli(text):
        raise InputError(
            f"{place}: the M of {unit} may mean mega or milli; write mJ or mWh, or convert it to kJ"
        )
