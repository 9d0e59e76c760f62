"""Batteries, hours and travel times on their way in, and the work order on its way out and back."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import wrsnopt

SENSORS = "id,x,y,drain\na,100,0,0.01\nb,0,100,0.02\n"
TIMES = ((0, 60, 120), (90, 0, 180), (150, 30, 0))


@pytest.fixture
def imported(cli):
    def load(sensors=SENSORS, *arguments):
        Path("sensors.csv").write_text(sensors)
        flags = "--set", "station=0,0", "-o", "farm.json", *arguments
        outcome = cli("import", "charging-schedule", "sensors.csv", *flags)
        outcome.instance = wrsnopt.read("farm.json") if outcome.status == 0 else None
        return outcome

    return load


@pytest.mark.parametrize(
    ("titles", "cells", "size", "energy"),
    [
        ("battery (Wh),charge (%)", "2,50", 7200, 3600),
        ("capacity (kJ),soc", "7.2,25%", 7200, 1800),
        ("battery_max,energy", "7200,900", 7200, 900),
        ("battery (%)", "50", None, 5400),
        ("battery (Wh)", "2", None, 7200),
    ],
)
def test_sizes_and_charges(imported, titles, cells, size, energy):
    outcome = imported(f"id,x,y,drain,{titles}\na,1,2,0.01,{cells}\n")
    (sensor,) = outcome.instance.sensors
    assert (sensor.battery_max, sensor.energy) == (size, pytest.approx(energy))
    assert ("battery's size" in outcome.out) == (titles == "battery (Wh)")


def test_settings_take_units_and_hours(imported):
    settings = (
        "horizon=3d",
        "battery_max=2Wh",
        "hours=22:00-06:00",
        "days=Sat-Sun",
        "start_date=2027-04-09T12:00",
    )
    instance = imported(SENSORS, *(part for text in settings for part in ("--set", text))).instance
    assert (instance.horizon, instance.battery_max) == (3 * 86_400, 7200)
    assert (np.array(instance.shifts) / 3600).tolist() == [[34, 42], [58, 66]]


@pytest.mark.parametrize("setting", ["horizon=3Wh", "hours=8 to late", "days=Mon-Fri"])
def test_a_setting_that_cannot_be_read_is_named(imported, setting):
    outcome = imported(SENSORS, "--set", setting)
    assert outcome.status == 2
    assert setting.partition("=")[0] in outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "minutes,b,depot,a\na,3,1.5,0\nb,0,2.5,0.5\ndepot,2,0,1\n",
        "from;to;time (min)\nhome;a;1\nhome;b;2\na;home;1,5\na;b;3\nb;home;2,5\nb;a;0,5\n",
        "0,60,120\n90,0,180\n150,30,0\n",
        json.dumps({"code": "Ok", "durations": TIMES}),
    ],
    ids=["square", "rows", "bare", "osrm"],
)
def test_each_form_of_travel_times(imported, text):
    Path("times").write_text(text)
    assert imported(SENSORS, "--travel-times", "times").instance.travel_times == TIMES


def test_the_places_of_osrm_are_found_by_their_positions(tmp_path):
    spots, order = [(8.0, 50.0), (8.01, 50.0), (8.0, 50.01)], [2, 0, 1]
    ways = [{"location": spots[k]} for k in order]
    answer = {
        "durations": np.array(TIMES)[np.ix_(order, order)].tolist(),
        "sources": ways,
        "destinations": ways,
    }
    table = {
        "id": ["station", "a", "b"],
        "lon": [8, 8.01, 8],
        "lat": [50, 50, 50.01],
        "drain": [0, 1, 1],
    }
    assert (
        wrsnopt.import_instance("charging-schedule", table, travel_times=answer).travel_times
        == TIMES
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("s,depot,a\ndepot,0,1\na,1,0\n", "no times for sensor b"),
        ("from,to,time\ndepot,a,1\ndepot,b,-2\n", "from the station to b is -2"),
        ("from,to,time\ndepot,a,1\ndepot,a,2\na,b,1\n", "line 3"),
        ("from,to,distance (m)\ndepot,a,1\na,b,1\n", "no time"),
        ('{"durations": [[0, 1], [1, 0]]}', "3 rows of 3"),
    ],
)
def test_wrong_travel_times_are_named(imported, text, words):
    Path("times").write_text(text)
    outcome = imported(SENSORS, "--travel-times", "times")
    assert outcome.status == 2
    assert words in outcome.err


@pytest.fixture
def checked(cli):
    """Checks a work order, after `edit` has changed its rows."""
    instance = wrsnopt.generate(
        "charging-schedule",
        2,
        sensors=6,
        drains="uniform",
        horizon=9e5,
        hours="8-18",
        start_date="2027-04-05",
        detour=2,
    )
    instance.write("farm.json")
    wrsnopt.export_plan(instance, wrsnopt.solve(instance, "search", iterations=500), "order.csv")

    def check(edit):
        rows = list(csv.DictReader(Path("order.csv").read_text("utf-8-sig").splitlines()))
        edit(rows)
        with Path("edited.csv").open("w", newline="") as file:
            csv.writer(file).writerows([rows[0].keys(), *(row.values() for row in rows)])
        outcome = cli("check", "farm.json", "edited.csv")
        return outcome.status, outcome.out + outcome.err, rows

    return check


def test_a_work_order_has_dates_and_minutes(checked):
    status, _, rows = checked(lambda rows: None)
    assert status == 0
    for row in rows:
        day, seconds = divmod(round(float(row["time"]) / 60) * 60, 86_400)
        assert row["clock"].endswith(
            f"2027-04-{5 + day:02} {seconds // 3600:02}:{seconds // 60 % 60:02}"
        )
        assert float(row["minutes"]) == pytest.approx(float(row["stay"]) / 60, abs=0.05)


def test_a_spreadsheet_that_rounds_is_named_as_the_cause(checked):
    def round_down(rows):
        for row in rows:
            row |= {name: f"{float(row[name]):.0f}" for name in ("time", "stay")}

    status, text, _ = checked(round_down)
    assert status == 1
    assert "rounded to 1 s" in text


def test_a_violation_names_its_vehicle_and_line(checked):
    status, text, _ = checked(lambda rows: rows[1].update(time=rows[0]["time"], clock=""))
    assert status == 1
    assert "line 3: round 1 (vehicle 1) reaches" in text
    assert "rounded" not in text


def test_an_edit_of_the_clock_alone_is_noticed(checked):
    status, text, _ = checked(lambda rows: rows[1].update(clock="Mon 2027-04-05 01:00"))
    assert status == 2
    assert "Only time counts" in text


def test_a_square_table_may_have_remarks_and_heads_in_another_case(tmp_path):
    (file := tmp_path / "times.csv").write_text(
        "minutes,STATION,A,Remarks,\nstation,0,1,gate,\na,2,0,,\n"
    )
    instance = wrsnopt.import_instance(
        "charging-schedule",
        {"id": ["a"], "x": [9], "y": [0]},
        drain=0.01,
        station=[0, 0],
        travel_times=file,
    )
    assert instance.travel_times == ((0, 60), (120, 0))
