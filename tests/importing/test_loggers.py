"""What collars and loggers write, and rows and columns that only look like sensors' data."""

import pytest

import wrsnopt
from tests.importing.shapes import ids, points

PATH, SCHEDULE = "charging-path", "charging-schedule"


def times(instance):
    return [fix[0] for fix in instance.sensors[0].track]


def collar(header, cells):
    return f"id,{header},lat,lon\n" + "".join(
        f"cow,{cell},48.2{k:02},11.6\n" for k, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("time", ["065930", "070000", "070030"], [0, 30, 60]),
        ("time", ["123045", "123115", "123145", "123215"], [0, 30, 60, 90]),
        ("time (hhmmss)", ["95959.5", "100000.5"], [0, 1]),
        ("date,time", ["240531,235930", "240601,000030"], [0, 60]),
        ("date,time", ["310524,120000", "010624,120000"], [0, 86_400]),
        ("date,time", ["2024-05-31,235930", "2024-06-01,000030"], [0, 60]),
        ("time", ["0", "30", "100", "130"], [0, 30, 100, 130]),
        ("time", ["100000", "100100", "100200"], [0, 100, 200]),
        ("time (s)", ["123045", "123115", "123145"], [0, 70, 100]),
        ("Date & Time [GMT]", ["45413.25", "45414"], [0, 64_800]),
        ("time (UTC+8)", ["1700000000", "1700000060"], [0, 60]),
        ("Timestamp (Europe/Paris)", ["10", "70"], [0, 60]),
    ],
)
def test_times(imported, header, cells, seconds):
    assert times(imported(collar(header, cells), PATH)) == seconds


def test_times_that_may_be_packed_get_a_warning(imported, caplog):
    imported(collar("time", ["123045", "123059"]), PATH)
    assert "hhmmss" in caplog.text


@pytest.mark.parametrize(
    ("header", "fixes", "kept"),
    [
        ("lat,lon", ("48.2,11.6", "48.3,11.7"), 2),
        ("x,y", ("500000,4500000", "500100,4500000"), 2),
        ("x,y", ("40,50", "45,50"), 3),
        ("lat,lon", ("0.01,0.02", "0.02,0.01"), 3),
    ],
)
def test_a_fix_at_0_0_has_failed_unless_the_others_are_near(imported, header, fixes, kept):
    assert (
        len(times(imported(f"time,{header}\n0,{fixes[0]}\n30,0,0\n60,{fixes[1]}\n", PATH))) == kept
    )


def test_numbered_degrees_beat_a_cell_that_looks_like_a_position(imported):
    text = "id\ttime\tlat1\tlon1\tlat2\tlon2\tfreq\n" + "".join(
        f"7\t{k}\t48.2{k}\t11.6\t21.5\t-40.2\t401 65001{k}.5\n" for k in (1, 2)
    )
    assert imported(text, PATH).projection.lon == 11.6


@pytest.mark.parametrize(
    "preamble", ["1,2,3\n", "Report,,\nAccuracy,0.1,0.1\nSmallest,-90,-180\nLargest,90,180\n"]
)
def test_numbers_above_the_header(imported, preamble):
    assert ids(imported(preamble + "id,x,y\n7,0,0\n9,5,5\n")) == ["7", "9"]


@pytest.mark.parametrize(
    "text",
    [
        "\0\0\0\0id,x,y\na,0,0\n" + "\0" * 600 + "b,5,5\n\0\0",
        "id,x,y\0\0\0\r\na\0\0,0,0\0\0\r\nb\0\0,5,5\0\0\r\n",
        "id,x,y\na,0,0\nz,1,2\0\0\0\0007\nb,5,5\n",
    ],
)
def test_nul_padding(imported, text):
    instance = imported(text)
    assert (ids(instance), [tuple(point) for point in points(instance)]) == (
        ["a", "b"],
        [(0, 0), (5, 5)],
    )


def test_an_empty_kml_fix_and_a_sumo_person_with_a_vehicles_id(imported):
    whens = "".join(f"<when>2020-01-01T00:00:{k}0Z</when>" for k in range(3))
    track = f"<Track>{whens}<coord>10 50 0</coord><coord/><coord>10.001 50 0</coord></Track>"
    assert times(imported(f"<kml><Placemark>{track}</Placemark></kml>", PATH)) == [0, 20]
    steps = "".join(
        f'<timestep time="{t}"><vehicle id="0" x="{t}" y="0"/><person id="0" x="9" y="{t}"/>'
        '<vehicle id="1" x="5" y="5"/></timestep>'
        for t in (0, 9)
    )
    assert ids(imported(f"<fcd-export>{steps}</fcd-export>", PATH)) == [
        "vehicle 0",
        "person 0",
        "1",
    ]


@pytest.mark.parametrize(
    ("header", "energy"),
    [
        ("Initial energy (J),Current energy (J)", 900),
        ("Energy threshold (J),Battery energy (J)", 900),
        ("harvested_energy_J,minEnergy_now (V)", None),
        ("Energy request level (J),note", None),
        ("Initial energy (J),note", 5000),
    ],
)
def test_the_energy_is_what_the_battery_holds_now(imported, header, energy):
    assert (
        imported(f"x,y,drain,{header}\n0,0,0.02,5000,900\n9,9,0.02,5000,900\n", SCHEDULE)
        .sensors[0]
        .energy
        == energy
    )


def test_an_unknown_first_column_that_may_hold_the_ids_is_named(imported, caplog):
    imported("PUNKT;x;y\n7;0;0\n31;5;5\n")
    assert "id=PUNKT" in caplog.text


def test_a_count_shows_that_the_first_row_is_the_station(imported, caplog):
    rows = "250, 250\n110, 320\n440, 125\n330, 460\n"
    instance = imported("3\n" + rows, SCHEDULE)
    assert (len(instance.sensors), instance.station.x) == (3, 250)
    assert len(imported("4\n" + rows, SCHEDULE).sensors) == 4
    imported("5\n" + rows, SCHEDULE)
    assert "there are 5, but 4 rows follow" in caplog.text


def test_chargers_are_no_sensors(imported, caplog):
    text = "id,type,x,y\nn1,sensor,1,2\nn2,sensor,3,1\nBS,base station,2,2\nMC1,{},2,2\n"
    assert ids(imported(text.format("mobile charger"), SCHEDULE)) == ["n1", "n2"]
    assert ids(imported(text.format("other"), SCHEDULE)) == ["n1", "n2", "MC1"]
    assert "MC1 may be chargers" in caplog.text


def test_a_work_order_in_another_encoding_or_with_only_its_header(imported, cli, tmp_path):
    instance = imported("id,x,y,drain\nЮг,0,0,0.02\nСевер,90,90,0.001\n", SCHEDULE, horizon="8d")
    instance.write(site := tmp_path / "site.json")
    wrsnopt.export_plan(instance, wrsnopt.solve(instance, "edf"), order := tmp_path / "order.csv")
    text = order.read_text("utf-8-sig")
    order.write_bytes(text.encode("cp1251"))
    assert (
        cli("check", site, order).status,
        cli("check", site, order, "--encoding", "cp1251").status,
    ) == (1, 0)
    order.write_text(text.splitlines()[0])
    assert [fault.rule for fault in wrsnopt.check(instance, order).violations] == ["battery_min"]
