"""The kinds of file that the other tests have, as other people lay them out."""

import gzip
import io
import json

import numpy as np
import pytest

import wrsnopt
from tests.importing.shapes import POINTS, ids, is_at, points, tracks

PATH = "charging-path"
RECORDS = [{"id": name, "x": x, "y": y} for name, (x, y) in zip("abc", POINTS, strict=True)]
MOVES = {"a": [(0, 1, 2), (5, 3, 2)], "b": [(0, 10, 2), (5, 30, 2)]}


def as_text(content):
    return content if isinstance(content, str) else json.dumps(content)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "sensors:\n  - (10, 20)\n  - (40, 25)\n  - (30, 60)\n",
        "field:\n  sensors:\n  - a: {x: 10, y: 20}\n  - b: {x: 40, y: 25}\n  - c: {x: 30, y: 60}\n",
        "n1: 10 20\nn2: 40 25\nn3: 30 60\n",
        str(POINTS),
        "Node ID X (m) Y (m) Residual Energy (kJ)\n1 10 20 5\n2 40 25 5\n3 30 60 5\n",
        "id,sink_x,sink_y,node_x,node_y\na,1,1,10,20\nb,1,1,40,25\nc,1,1,30,60\n",
        {"result": {"places": RECORDS}},
        {"E": [[1, 1]] * 9, "coords": POINTS},
        {"px": [10, 40, 30], "py": [20, 25, 60]},
        {"unit": "cm", "nodes": [[100 * x, 100 * y] for x, y in POINTS]},
        [{"pos": point, "links": [[0, 1], [1, 2]]} for point in POINTS],
        [{"name": "east", "nodes": RECORDS[:2]}, {"name": "west", "nodes": RECORDS[2:]}],
    ],
)
def test_the_same_sensors(imported, content):
    assert points(imported(as_text(content))) == POINTS


def test_complex_numbers_are_points(imported):
    assert points(imported(npy([complex(*point) for point in POINTS]))) == POINTS


@pytest.mark.parametrize(
    "content",
    [
        {"config": {"base_station": {"x": 5, "y": 6}}, "network": {"nodes": POINTS}},
        {"bs_x": 5, "bs_y": 6, "nodes": POINTS},
        {"sensors": [[k, *point] for k, point in enumerate(POINTS, 1)], "depot": [0, 5, 6]},
        {"nodes": [{"y": y, "x": x} for x, y in POINTS], "depot": [5, 6]},
        {"nodes": [*RECORDS, {"id": 7, "x": 5, "y": 6}], "sink_id": 7},
        "id,x,y,is_sink\n0,5,6,1\n1,10,20,0\n2,40,25,0\n3,30,60,0\n",
        "BS 5 6\n1 10 20\n2 40 25\n3 30 60\n",
    ],
)
def test_the_station_is_found(imported, content):
    instance = imported(as_text(content))
    assert (points(instance), instance.station.x, instance.station.y) == (POINTS, 5, 6)


def test_a_sink_beside_a_depot_is_kept(imported, caplog):
    content = json.dumps({"sink": [0, 1], "nodes": RECORDS, "charger": {"depot": [5, 6]}})
    assert imported(content, "charging-schedule").station.x == 5
    assert "The sink is the entry 'sink': 0, 1 m" in caplog.text


def test_a_station_among_fixes_is_the_start(imported):
    instance = imported("id,t,x,y\nbase,,5,6\na,0,0,0\na,10,10,0\n", PATH)
    assert (ids(instance), instance.start.x, instance.start.y) == (["a"], 5, 6)


@pytest.mark.parametrize("names", [("Central Station", "Zoo"), ("Station 99", "Station 100")])
def test_ordinary_places_stay_sensors(imported, names):
    assert ids(imported("name,x,y\n{},0,0\n{},10,20\n".format(*names))) == list(names)


def test_lists_beside_the_positions_are_columns(imported):
    instance = imported(json.dumps({"nodes": POINTS, "ids": list("abc"), "drain": [1, 2, 3]}))
    assert [(s.id, s.drain) for s in instance.sensors] == [("a", 1), ("b", 2), ("c", 3)]


def test_one_of_several_networks_must_be_chosen(imported):
    content = json.dumps([{"base": [5, k], "nodes": POINTS} for k in (6, 7)])
    with pytest.raises(wrsnopt.InputError, match=r"--sheet 1\.nodes"):
        imported(content)
    assert imported(content, sheet="2.nodes").station.y == 7


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("drain (mW) avg", "1"),
        ("功耗mW", "1"),
        ("drainMw", "1"),
        ("drain_Jph", "3.6"),
        ("drain_J_per_week", "604.8"),
        ("drain,unit", "3.6,J/h"),
    ],
)
def test_a_unit_is_not_lost(imported, header, cells):
    instance = imported(f"x,y,{header}\n1,2,{cells}\n", columns={"drain": 3})
    assert instance.sensors[0].drain == pytest.approx(1e-3)


@pytest.mark.parametrize(
    "form", ["# crs: EPSG:3395\nx,y\n{}\n{}\n", "x,y,srid\n{},3395\n{},3395\n"]
)
def test_a_table_may_state_its_crs(imported, form):
    west, east = points(imported(form.format("1000,8362698", "1100,8362698")))
    assert east[0] - west[0] == pytest.approx(50, abs=0.2)


@pytest.mark.parametrize(
    "content",
    [
        {
            name: dict(zip("txy", zip(*fixes, strict=True), strict=True))
            for name, fixes in MOVES.items()
        },
        [
            {
                "id": name,
                "x": 0,
                "y": 0,
                "track": [dict(zip("txy", fix, strict=True)) for fix in fixes],
            }
            for name, fixes in MOVES.items()
        ],
    ],
)
def test_fixes_within_a_record(imported, content):
    assert tracks(imported(json.dumps(content), PATH)) == MOVES


@pytest.mark.parametrize(
    ("header", "first", "second", "columns"),
    [
        ("date,hour", "2024-05-01,23", "2024-05-02,0", {}),
        ("date,time", "20240501,233000", "20240502,003000", {}),
        ("year,month,day,hour,minute", "2024,5,1,23,30", "2024,5,2,0,30", {"time": "minute"}),
        ("minutes", "0", "60", {"time": "minutes"}),
    ],
)
def test_a_time_in_parts(imported, header, first, second, columns):
    assert (
        imported(f"id,{header},x,y\na,{first},0,0\na,{second},5,5\n", PATH, columns=columns).horizon
        == 3600
    )


def test_tracks_with_no_known_name_for_id_or_time(imported):
    rows = "".join(f"{k % 2 + 1},2024-05-01 10:0{k // 2},{k},{2 * k}\n" for k in range(6))
    assert ids(imported(f"taxi,when,x,y\n{rows}", PATH)) == ["1", "2"]


def test_ns_2_with_other_variables(imported):
    content = "$n0 set X_ 0\n$n0 set Y_ 0\n$ns at 0 {$n0 setdest 30 40 5}\n"
    assert tracks(imported(content, PATH)) == {"0": [(0, 0, 0), (10, 30, 40)]}


def test_kml_folders_are_tracks_and_untimed_marks_are_skipped(imported, caplog):
    mark = "<Placemark>{}<Point><coordinates>11.5,48.10{}</coordinates></Point></Placemark>".format
    fixes = "".join(
        mark(f"<TimeStamp><when>2024-05-01T08:0{k}:00Z</when></TimeStamp>", k) for k in (0, 1)
    )
    folders = "".join(f"<Folder><name>{name}</name>{fixes}</Folder>" for name in "ab")
    assert ids(imported(f"<kml>{folders}{mark('<name>gate</name>', 2)}</kml>", PATH)) == ["a", "b"]
    assert "feature 5: no time" in caplog.text


@pytest.mark.parametrize("lat", ["37 deg 48 min 36 sec S", "37.48.36S", "3748.6S", "37S48'36"])
def test_more_forms_of_angles(imported, lat):
    assert is_at(imported(f"lat;lon\n{lat};145\n-37.8;145\n"), [(-37.81, 145), (-37.8, 145)])


def empty_rows():
    header = {"descr": "<f8", "fortran_order": False, "shape": (9000, 9000, 0)}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue() + bytes(9000)


WIDE = {f"k{k}": 1 for k in range(1900)}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: gzip.compress(b"1,2\n" * 2_000_000, 1), "unpacks to over 4 MiB"),
        (empty_rows, "more than"),
        (lambda: npy(np.array([[b"\xff", b"1"]])), "ambiguous"),
        (lambda: json.dumps([WIDE | {"fixes": [[1, 2]] * 9000}]), "cells"),
        (
            lambda: json.dumps(
                {k: {"0": 1} for k in (*WIDE, "y")} | {"x": dict.fromkeys(range(9000), 1)}
            ),
            "cells",
        ),
        (
            lambda: json.dumps(
                {
                    "type": "Feature",
                    "properties": WIDE,
                    "geometry": {"type": "MultiPoint", "coordinates": [[1, 2]] * 30_000},
                }
            ),
            "cells",
        ),
    ],
)
def test_a_small_file_cannot_stand_for_a_huge_table(imported, make, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        imported(make(), PATH)


def test_tracks_woven_into_one_are_pointed_out(imported, caplog):
    content = "collar,time,x,y\n" + "".join(f"K{k % 2},{k},{k},{900 * (k % 2)}\n" for k in range(6))
    imported(content, PATH)
    assert "--columns id=collar" in caplog.text
