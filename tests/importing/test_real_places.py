"""Importing walls, installed transmitters and mount points."""

import json
from pathlib import Path

import numpy as np
import pytest

import wrsnopt

SENSORS = {"x": [0, 10, 20], "y": [0, 12, 3]}


def geojson(*geometries, **properties):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": kind, "coordinates": points},
        }
        for kind, points in geometries
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def imported(tmp_path, name, text, problem="source-placement", sensors=SENSORS, **fields):
    (tmp_path / "file").write_text(text, "utf-8")
    return wrsnopt.import_instance(problem, sensors, **{name: tmp_path / "file"}, **fields)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("x1,y1,x2,y2,loss_db\n8,0,8,7.5,5", {}),
        (
            "name;Start X (cm);End X (cm);Start Y (cm);End Y (cm);Loss (dB)\nhall;800;800;0;750;5,0",
            {},
        ),
        ("x_from,y_from,x_to,y_to,attenuation\n8,0,8,7.5,", {"loss_db": 5}),
        ("8 0 8 7.5 5", {}),
        ("x1,y1,x2,y2,loss_db\ncm,cm,cm,cm,-\n800,0,800,750,5", {}),
        (geojson(("LineString", [[8, 0, 3], [8, 7.5, 3]]), ("Point", [1, 1]), loss_db=5), {}),
        (geojson(("MultiLineString", [[[8, 0], [8, 7.5]]])), {"loss_db": 5}),
    ],
)
def test_the_forms_of_a_wall(tmp_path, text, fields):
    (wall,) = imported(tmp_path, "walls", text, **fields).walls
    assert (wall.points, wall.loss_db) == (((8, 0), (8, 7.5)), 5)


def test_a_polygon_is_closed_and_walls_pass_from_python(tmp_path):
    walls = imported(
        tmp_path, "walls", geojson(("Polygon", [[[0, 0], [5, 0], [5, 5]]]), loss=3)
    ).walls
    assert walls[0].points == ((0, 0), (5, 0), (5, 5), (0, 0))
    for given in (walls, [walls[0].to_dict()]):
        assert wrsnopt.import_instance("directional-placement", SENSORS, walls=given).walls == walls


@pytest.mark.parametrize(
    "text",
    [
        "lat1,lon1,lat2,lon2,loss_db\n48.1,11.5,48.1001,11.5002,4",
        geojson(("LineString", [[11.5, 48.1], [11.5002, 48.1001]]), loss_db=4),
    ],
)
def test_walls_in_degrees_lie_where_the_sensors_do(tmp_path, text):
    instance = imported(
        tmp_path, "walls", text, sensors={"lat": [48.1, 48.1001], "lon": [11.5, 11.5002]}
    )
    assert np.array(instance.walls[0].points) == pytest.approx(
        np.array([(s.x, s.y) for s in instance.sensors])
    )


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("walls", "x1,y1,x2,y2\n8,0,8,7", "line 2: the wall has no loss_db"),
        ("walls", "x1,y1,x2,y2,loss_db\n8,0,8,7,5\n8,0,8,0,5", "line 3: .*two different points"),
        ("walls", "x1,y1,x2,y2,loss_db\n8,0,8,,5", "line 2: a coordinate is missing"),
        ("walls", "x1,y1,x2,y2,loss_db\n8,0,8,7,-5", "line 2: loss_db"),
        ("walls", "x,y\n8,0", "x1, y1, x2, y2"),
        ("walls", "x1,y1,x2,y2\n", "no walls"),
        (
            "walls",
            "lat1,lon1,lat2,lon2,loss_db\n48,11,48,12,5",
            "in degrees and the sensors in metres",
        ),
        (
            "walls",
            geojson(("LineString", [[11.5, 48.1], [11.5002, 48.1001]]), loss_db=4),
            "degrees",
        ),
        ("walls", "x1,y1,x2,y2,loss_db\n5008,0,5008,7,5", "away from all the sensors"),
        ("walls", geojson(("LineString", [1, 2]), loss_db=4), "feature 1 is malformed"),
        ("walls", geojson(("Point", [1, 2])), "no feature is a line"),
        ("installed", "x,y\n3,3", "line 2: the transmitter has no power"),
    ],
)
def test_bad_files_are_named(tmp_path, name, text, words):
    with pytest.raises(wrsnopt.InputError, match=f"file: .*{words}"):
        imported(tmp_path, name, text)


@pytest.mark.parametrize(
    ("problem", "text", "fields", "expected"),
    [
        ("source-placement", "id,x,y,power (mW)\na,3,4,500\na,3,4,500", {}, {"power": 0.5}),
        ("source-placement", "x,y,power_dBm\n3,4,30", {}, {"power": 1}),
        ("source-placement", "x,y\n3,4", {"power": 3}, {"power": 3}),
        ("source-placement", "x,y,P\n3,4,2", {"installed_columns": {"power": "P"}}, {"power": 2}),
        ("directional-placement", "x,y,heading (deg)\n3,4,45", {}, {"heading": 45}),
        ("directional-placement", "x,y,azimuth\n3,4,180", {}, {"heading": 270}),
    ],
)
def test_installed_transmitters(tmp_path, problem, text, fields, expected):
    assert (
        imported(tmp_path, "installed", text, problem, **fields).installed[0].to_dict()
        == {"x": 3, "y": 4} | expected
    )


def test_mount_points_widen_the_region_and_other_problems_refuse_walls(cli):
    Path("s.csv").write_text("x,y\n0,0\n10,12")
    Path("c.csv").write_text("id,x,y\npost,-2,5")
    Path("w.csv").write_text("x1,y1,x2,y2,loss_db\n8,0,8,7,5")
    cli(
        "import",
        "directional-placement",
        "s.csv",
        "--sites",
        "c.csv",
        "--set",
        "heading_error=2",
        "-o",
        "i.json",
    )
    instance = wrsnopt.read("i.json")
    assert (instance.region.x_min, instance.sites[0].id, instance.heading_error) == (-2, "post", 2)
    refused = cli("import", "charging-rounds", "s.csv", "--walls", "w.csv", "-o", "i.json")
    assert (refused.status, "--walls" in refused.err) == (2, True)
