"""Tables that could be read wrongly without a word."""

import json
import re
import unicodedata

import numpy as np
import pyproj
import pytest

import wrsnopt
from tests.importing.shapes import DEGREES, POINTS, ids, is_at, points, tracks

PATH = "charging-path"
TWO_TRACKS = {"A": [(0, 0, 0), (60, 30, 0)], "B": [(30, 100, 50), (120, 100, 90)]}


@pytest.mark.parametrize("columns", [{}, {"drain": 3}])
@pytest.mark.parametrize(
    ("header", "watts"),
    [
        ("drain (J/h)", 0.001),
        ("drain_J_per_h", 0.001),
        ("drain J/min", 0.06),
        ("drain [mJ/s]", 0.0036),
        ("drain (J·s-1)", 3.6),
        ("energy consumption (Wh/day)", 0.15),
        ("avg_consumption_mW", 0.0036),
        ("能量消耗速率（焦/小时）", 0.001),
        ("drain_dBm", 10**-2.64),
    ],
)
def test_a_unit_is_converted_however_its_column_is_found(imported, header, watts, columns):
    instance = imported(f"x,y,{header}\n0,0,3.6\n9,9,3.6\n", columns=columns)
    assert instance.sensors[0].drain == pytest.approx(watts)


@pytest.mark.parametrize("problem", ["charging-rounds", "charging-schedule"])
@pytest.mark.parametrize(
    ("header", "cells", "is_doubtful"),
    [
        ("drain (MJ/day)", "50", True),
        ("DRAIN_MJ_PER_H", "50", True),
        ("energy (MWh)", "900", True),
        ("energy,unit", "900,MWh", True),
        ("energy (mWh)", "900", False),
        ("DRAIN (MW)", "50", False),
    ],
)
def test_a_capital_m_that_may_mean_mega_gets_a_warning(
    imported, caplog, problem, header, cells, is_doubtful
):
    imported(f"id,x,y,{header}\nMJ,0,0,{cells}\nb,9,9,{cells}\n", problem)
    assert ("is read as milli" in caplog.text) == is_doubtful


@pytest.mark.parametrize("unit", ["mA/h", "J", "furlongs"])
def test_a_unit_that_is_no_power_is_never_passed_over(imported, caplog, unit):
    with pytest.raises(wrsnopt.InputError, match="cannot be converted to watts"):
        imported(f"x,y,drain ({unit})\n0,0,3.6\n9,9,1\n")
    assert (
        imported(f"x,y,use ({unit})\n0,0,3.6\n9,9,1\n", columns={"drain": 3}).sensors[0].drain
        == 3.6
    )
    assert "taken as watts" in caplog.text
    assert imported(f"x,y,能量消耗 ({unit})\n0,0,3.6\n9,9,1\n").sensors[0].drain != 3.6
    assert "may be the drain" in caplog.text


ROWS = "n1,10,20,0.2\n{},1,2,{}\nn2,40,25,0.3\nn3,30,60,0.4\n"


@pytest.mark.parametrize("problem", ["charging-rounds", "charging-schedule"])
@pytest.mark.parametrize(
    ("content", "fields"),
    [
        *(
            ("id,x,y,drain\n" + ROWS.format(*row), {})
            for row in [
                ("Base Station", "/"),
                ("sink", "-"),
                ("DEPOT_0", "inf"),
                ("数据中心", ""),
                ("0 (BS)", "0"),
            ]
        ),
        ("id,x,y,drain\n" + ROWS.format("hut", ""), {"station": "hut"}),
        ("id,x,y,drain\n" + ROWS.format("7", ""), {"station": 7}),
        ("id,x,y,kind\n" + re.sub(r"0\.\d", "sensor", ROWS.format("n0", "sink")), {}),
        ("NODE_COORD_SECTION\n1 10 20\n2 1 2\n3 40 25\n4 30 60\nDEPOT_SECTION\n 2\n -1\nEOF\n", {}),
        ("NODE_COORD_SECTION\n5 10 20\n6 40 25\n7 30 60\nDEPOT_SECTION\n1 2\n-1\nEOF\n", {}),
        (json.dumps({"sink": {"y": 2, "x": 1}, "nodes": POINTS}), {}),
    ],
)
def test_the_station_is_no_sensor(imported, problem, content, fields):
    instance = imported(content, problem, **fields)
    assert (points(instance), instance.station.to_dict()) == (POINTS, {"x": 1, "y": 2})


def test_a_row_stays_a_sensor_on_request_or_without_a_station(imported, caplog):
    content = "id,x,y,drain\n" + ROWS.format("base", "0.1")
    assert len(imported(content, station="none").sensors) == 4
    assert len(imported(content, "source-placement").sensors) == 4
    assert "station=base leaves it out" in caplog.text
    assert points(imported(content, "source-placement", station="base")) == POINTS
    assert imported(content, PATH).start.to_dict() == {"x": 1, "y": 2}
    assert len(imported("id,x,y\nstation 1,0,0\nstation 2,9,9\n").sensors) == 2
    with pytest.raises(wrsnopt.InputError, match="no row has the id 'bsae'"):
        imported(content, station="bsae")


def test_a_sink_beside_a_depot_takes_the_traffic(imported):
    instance = imported("id,x,y,rate\ndepot,0,0,\nsink,900,0,\na,800,0,1000\n", "charging-schedule")
    assert instance.station.x == 0
    assert instance.sensors[0].drain == pytest.approx(1000 * (50e-9 + 0.0013e-12 * 100**4))


@pytest.mark.parametrize(
    "content",
    [
        "{x},{y},2024-05-0{day},{clock}",
        "day,clock,x,y\n2024-05-0{day},{clock},{x},{y}",
        "date,time,x,y\n2024050{day},{clock},{x},{y}",
        "date_id,time,x,y\n0{day}/05/2024,{clock},{x},{y}",
        "time,x,y\n{clock},{x},{y}",
    ],
)
def test_midnight_cuts_no_track(imported, content):
    *header, row = content.split("\n")
    fixes = [(1, "23:59:00"), (1, "23:59:30"), (2, "00:00:30"), (2, "00:01:00")]
    rows = [row.format(day=d, clock=c, x=200 + 10 * k, y=300) for k, (d, c) in enumerate(fixes)]
    columns = {} if header else {"x": 1, "y": 2}
    (track,) = tracks(
        imported("\n".join(header + rows), PATH, columns=columns, date_order="dmy")
    ).values()
    assert track == [(0, 200, 300), (30, 210, 300), (90, 220, 300), (120, 230, 300)]


def test_ids_that_only_look_alike(imported, caplog):
    name = unicodedata.normalize("NFD", "Zoé")
    found = tracks(imported(f"id,t,x,y\n{name},0,0,0\nZoé\u200b,5,9,0\nzoé,0,7,7\n", PATH))
    assert found == {"Zoé": [(0, 0, 0), (5, 9, 0)], "zoé": [(0, 7, 7)]}
    assert "differ only in case" in caplog.text


@pytest.mark.parametrize(
    ("code", "lon", "lat", "is_true"),
    [
        (3395, 10, 60, False),
        (3857, 10, 60, False),
        (4087, 10, 60, False),
        (2263, -74, 40.7, False),
        (32632, 10, 60, True),
        (32632, 30, 40, False),
        (27700, -2, 53, True),
    ],
)
def test_a_projection_is_judged_by_its_scale(imported, code, lon, lat, is_true):
    geodesics = pyproj.Geod(ellps="WGS84")
    corners = [geodesics.fwd(lon, lat, 90 * k, 30)[:2] for k in range(3)]
    project = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    shape = {"type": "MultiPoint", "coordinates": [project(*corner) for corner in corners]}
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    esri = [{"geometry": dict(zip("xy", point, strict=True))} for point in shape["coordinates"]]
    wall = shape | {"type": "LineString", "crs": crs}
    for document in (shape | {"crs": crs}, {"spatialReference": {"wkid": code}, "features": esri}):
        instance = imported(json.dumps(document), "source-placement", walls=wall, loss_db=3)
        assert np.hypot(*np.subtract(*points(instance)[::2])) == pytest.approx(60, rel=1e-3)
        assert (instance.projection is None) == is_true
        assert np.allclose(instance.walls[0].points, points(instance), rtol=0, atol=1e-3)


def test_a_header_may_name_the_projection(imported):
    instance = imported("x_3857,y_3857\n1113195,8399738\n1113215,8399738\n")
    assert np.hypot(*np.subtract(*points(instance))) == pytest.approx(10.03, abs=0.01)


def test_sites_are_on_the_tracks_where_a_grid_would_miss_them(imported, caplog):
    corners = np.random.default_rng(0).uniform(0, 50_000, (12, 2, 2)).round()
    rows = (
        f"v{k},{t},{x},{y}\n"
        for k, ends in enumerate(corners)
        for t, (x, y) in zip((0, 9e4), ends, strict=True)
    )
    content = "id,t,x,y\n" + "".join(rows)
    assert wrsnopt.solve(imported(content, PATH), "greedy").objective == 12
    imported(content, PATH, spacing=5000)
    assert "No site is within the radius" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('run,nodes,sink\n0,"(10,20),(40,25),(30,60)","(500,500)"\n', "whole network"),
        (
            'run,nodes,a,b\n0,"[[1, 2], [4, 5], [3, 6]]",7,8\n1,"[[2, 2], [4, 5], [3, 6]]",9,8\n',
            "whole network",
        ),
        ("x1,y1,x2,y2,x3,y3\n10,20,40,25,30,60\n11,21,41,26,31,61\n", "whole network"),
        (" ".join(map(str, range(12))) + "\n" + "7 " * 12, "whole network"),
        ("name,x,y\na,500,500\nb,500,500\n", "one point"),
    ],
)
def test_an_absurd_reading_is_refused(imported, content, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        imported(content)


FIXES = [("A", 0, 0, 0), ("A", 60, 30, 0), ("B", 30, 100, 50), ("B", 120, 100, 90)]


def table_of_fixes(header, time):
    return f"{header}\n" + "".join(f"{name},{time(t)},{x},{y}\n" for name, t, x, y in FIXES)


@pytest.mark.parametrize(
    ("title", "time"),
    [
        ("tracked_at", lambda t: f"2024-05-01T08:0{t // 60}:{t % 60:02}+02"),
        ("gps_fix_timestamp", lambda t: 1_714_550_400 + t),
        ("seen", lambda t: 1000 * (1_714_550_400 + t)),
        ("采集时间", lambda t: f"2024/5/1 8:0{t // 60}:{t % 60:02}"),
        ("sim_time_elapsed_min", lambda t: t / 60),
    ],
)
def test_times_are_found_by_their_cells(imported, title, time):
    assert tracks(imported(table_of_fixes(f"collar_id,{title},x,y", time), PATH)) == TWO_TRACKS


def test_a_table_without_times_is_told_to_say_so(imported):
    with pytest.raises(wrsnopt.InputError, match="x=1,y=2,time=none"):
        imported("206 171 0.24 10557\n17 333 0.11 9001\n450 20 0.35 10100\n90 95 0.2 8000\n", PATH)


def test_a_date_of_installation_makes_no_track(imported):
    content = "name,put_up,x,y\na,2020-01-05 10:00,10,20\nb,2021-03-07 11:00,40,25\nc,2022-01-01 09:00,30,60\n"
    assert [track[0] for track in tracks(imported(content, PATH)).values()] == [
        (0, *p) for p in POINTS
    ]


@pytest.mark.parametrize(
    "content",
    [
        table_of_fixes("id,when,x,y", float),
        table_of_fixes("", lambda t: f"2024-05-01 08:0{t // 60}:{t % 60:02}"),
        table_of_fixes("who,when,a,b", float),
        table_of_fixes("", float),
    ],
)
def test_the_remedy_that_is_printed_gives_the_right_tracks(imported, content):
    with pytest.raises(wrsnopt.InputError) as refusal:
        imported(content, PATH)
    remedy = re.search(r"--columns '?([^ .']+)", str(refusal.value))[1]
    assert (
        tracks(imported(content, PATH, columns=dict(p.split("=") for p in remedy.split(","))))
        == TWO_TRACKS
    )


@pytest.mark.parametrize(
    "header",
    [
        "节点,节点纬度,节点经度",
        "ESTACION,LATITUD,LONGITUD",
        "Ort,Breitengrad,Längengrad",
        "Имя,Широта,Долгота",
        "id,gps lat,gps long",
    ],
)
def test_compound_and_foreign_headers(imported, header):
    instance = imported(
        f"{header}\n" + "".join(f"n{k},{a},{o}\n" for k, (a, o) in enumerate(DEGREES))
    )
    assert is_at(instance, DEGREES)
    assert ids(instance) == ["n0", "n1", "n2"]


@pytest.mark.parametrize(
    "top",
    [
        "# x (m), y(m)\n",
        "% x y\n",
        "X coord   Y coord\n",
        "node x;node y\n",
        "made in 2020, with 3 nodes, on 400 by 400\n",
        "3 400 400 1\n",
    ],
)
def test_a_header_or_preamble_wider_than_the_rows(imported, top):
    assert points(imported(top + "".join(f"{x} {y}\n" for x, y in POINTS))) == POINTS


def test_solomons_layout(imported):
    content = (
        "R9\n\nVEHICLE\nNUMBER     CAPACITY\n  25         200\n\nCUSTOMER\n"
        "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME\n \n"
        " 0  1  2  0  0  100  0\n 1 10 20  4  0  50  5\n 2 40 25  6  0  70  5\n 3 30 60  9  0  10  5\n"
    )
    rounds = imported(content)
    assert (ids(rounds), points(rounds), rounds.station.x) == (["1", "2", "3"], POINTS, 1)
    assert wrsnopt.solve(imported(content, PATH, horizon=110)).objective == 10


@pytest.mark.parametrize(
    "form",
    [
        "{d}º {m}' {s:.1f}'' {h}",
        "{h}{d}°{m}′{s:.1f}″",
        "{d} {m} {s:.1f} {h}",
        "{d}:{m}:{s:04.1f}{h}",
        "{d}d{m}m{s:.1f}s{h}",
        "{h} {d}° {minutes:.3f}’",
        "{word}{d}度{m}分{s:.1f}秒",
        "{sign}{d}˚{m}´{s:.1f}”",
    ],
)
@pytest.mark.parametrize(
    "layout", ["id;lat;lon\nn{k};{lat};{lon}", "n{k}\t{lon}\t{lat}", "id|where\nn{k}|{lat}, {lon}"]
)
def test_degrees_minutes_and_seconds(imported, form, layout):
    def typed(value, letter, word):
        m, s = divmod(round(abs(value) % 1 * 3600, 3), 60)
        parts = {"d": int(abs(value)), "m": int(m), "s": s, "minutes": m + s / 60}
        return form.format(h=letter, word=word, sign="-" * (value < 0), **parts)

    *header, row = layout.split("\n")
    rows = [
        row.format(k=k, lat=typed(a, "N", "北纬"), lon=typed(o, "W", "西经"))
        for k, (a, o) in enumerate(DEGREES)
    ]
    if "sign" in form and "lat" not in "".join(header):  # nothing tells which is the latitude
        with pytest.raises(wrsnopt.InputError):
            imported("\n".join(header + rows))
    else:
        assert is_at(imported("\n".join(header + rows)), DEGREES)


def test_degrees_in_three_columns(imported):
    content = (
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n48,12,0,-11,36,0\n48,12,3.6,-11,36,7.2\n"
    )
    assert is_at(imported(content), DEGREES[:2])


@pytest.mark.parametrize(
    ("cell", "words"), [("11°36'W", "is a lon, not a lat"), ("48°72'N", "not a finite")]
)
def test_an_impossible_angle_is_refused(imported, cell, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        imported(f"lat,lon\n48.1,11\n{cell},11.1\n")


def test_an_energy_below_battery_min_names_that_field(imported):
    with pytest.warns(wrsnopt.WrsnoptWarning, match="battery_min"):
        instance = imported("x,y,energy\n0,0,100\n9,9,900\n")
    assert "below battery_min" in wrsnopt.solve(instance).message


@pytest.mark.parametrize("comment", ["// north\n", "/* north\n field */", "# north\n"])
def test_a_comment_in_json_is_named(imported, tmp_path, comment):
    with pytest.raises(wrsnopt.InputError, match=r"line 1.*comment"):
        imported(comment + json.dumps({"nodes": POINTS}))
    with pytest.raises(wrsnopt.InputError, match=r"line 1.*comment"):
        wrsnopt.read(tmp_path / "data")
