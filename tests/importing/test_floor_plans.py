"""Floor plans: every wall counts once, and on one level."""

import itertools
import json

import numpy as np
import pytest

import wrsnopt
from wrsnopt.core.walls import passing, segments_of


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]


def walls_of(rings, kind="Polygon", properties=(), **settings):
    features = [
        {
            "type": "Feature",
            "properties": own,
            "geometry": {"type": kind, "coordinates": [ring] if kind == "Polygon" else ring},
        }
        for ring, own in itertools.zip_longest(rings, properties)
    ]
    plan = {"type": "FeatureCollection", "features": features}
    return wrsnopt.import_instance(
        "source-placement", [[0, 0], [9, 9]], walls=plan, **{"loss_db": 5} | settings
    ).walls


def loss(walls, a, b):
    return -10 * np.log10(passing(segments_of(walls), *a, *np.transpose([b]))[0])


@pytest.mark.parametrize("gap", [0, 0.2])
@pytest.mark.parametrize("with_wall_polygons", [False, True])
@pytest.mark.parametrize("angle", [0, 0.7])
def test_rooms_in_a_bond_lose_as_much_as_their_centre_lines(gap, with_wall_polygons, angle):
    """The rooms of one row end in the middle of those of the next."""
    rng, turn = (
        np.random.default_rng(1),
        np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]),
    )
    cells = [(4 * k + 2 * (row % 2), 3 * row) for row in range(3) for k in range(4)]
    rings = [box(x + gap / 2, y + gap / 2, x + 4 - gap / 2, y + 3 - gap / 2) for x, y in cells]
    if gap and with_wall_polygons:
        rings += [
            box(x - gap / 2, y + gap / 2, x + gap / 2, y + 3 - gap / 2) for x, y in cells if x > 2
        ]
    walls = walls_of(
        [(np.array(ring) @ turn + rng.uniform(-0.003, 0.003, 2)).tolist() for ring in rings]
    )
    for (x, y), (u, v) in itertools.combinations(cells, 2):
        if y == v or (x == u and v == y + 6 and x > 2) or (abs(x - u) == 2 and v == y + 3):
            shift = (u - x) / 2 if v == y + 3 else 0.5
            a, b = (
                (x + 2 + shift, y + 1.5),
                (u + 2 - shift * (v == y + 3) + shift * (v != y + 3), v + 1.5),
            )
            crossed = abs(x - u) / 4 if y == v else (v - y) / 3
            assert loss(walls, a @ turn, b @ turn) == pytest.approx(5 * crossed)
    for (x, y), way in itertools.product(cells, rng.uniform(0, 7, 20)):
        far = np.array([x + 2 + 99 * np.cos(way), y + 1.5 + 99 * np.sin(way)])
        assert loss(walls, np.array([x + 2, y + 1.5]) @ turn, far @ turn) >= 4.99, "a room leaks"


def test_a_thin_outline_is_one_wall_also_for_what_hangs_on_its_faces():
    corner = [[0, 0], [5, 0], [5, 5], [4.8, 5], [4.8, 0.2], [0, 0.2], [0, 0]]
    walls = walls_of([corner])
    assert [
        loss(walls, *ends) for ends in (((2, 0), (2, 3)), ((2, 0.2), (2, -3)), ((3, 3), (7, 3)))
    ] == pytest.approx([5] * 3)
    assert loss(walls_of([corner], wall_thickness=0), (3, 3), (7, 3)) == pytest.approx(10)


def test_lines_that_lie_on_each_other_count_once_and_those_beside_each_other_get_a_warning(caplog):
    lines = [[[4, 0], [4, 4]], [[4, 6], [4, 2]], [[7, 0], [7, 4]], [[7.2, 0], [7.2, 4]]]
    walls = walls_of(lines, "LineString", [{"loss_db": 3}, {"loss_db": 8}])
    assert [loss(walls, (3, y), (5, y)) for y in (1, 3, 5)] == pytest.approx([3, 8, 8])
    assert loss(walls, (6, 1), (8, 1)) == pytest.approx(10)
    assert "both faces" in caplog.text


def test_walls_that_share_nothing_stay_as_they_are():
    rings = [box(0, 0, 4, 4), box(5, 0, 9, 4), box(6, 6, 6.4, 6.4)]
    assert [json.loads(json.dumps(wall.points)) for wall in walls_of(rings)] == rings


@pytest.mark.parametrize(
    "levels",
    [
        [{"level": "0"}, {"level": "1"}, {"level": "0;1"}, {}],
        [{"Floor": 0}, {"Floor": 1.0}, {"Floor": "0-2"}, {"Floor": None}],
        [{"other_tags": f'"indoor"=>"wall","level"=>"{k}"'} for k in "01"]
        + [{"level": 0, "repeat_on": "1"}, {}],
    ],
)
def test_storeys_are_not_stacked(levels):
    lines = [[[x, 0], [x, 4]] for x in (1, 3, 5, 7)]
    with pytest.raises(wrsnopt.InputError, match=r"levels 0.* 1.*--set level=0"):
        walls_of(lines, "LineString", levels)
    assert [wall.points[0][0] for wall in walls_of(lines, "LineString", levels, level=1)] == [
        3,
        5,
        7,
    ]
    with pytest.raises(wrsnopt.InputError, match="no walls are on '9'"):
        walls_of(lines, "LineString", levels, level=9)


def test_the_level_also_chooses_the_sensors(imported, caplog):
    text = "id,x,y,floor\na,0,0,1\nb,5,5,2\nc,9,0,2\n"
    assert len(imported(text, "source-placement").sensors) == 3
    assert "several levels" in caplog.text
    assert [sensor.id for sensor in imported(text, "source-placement", level=2).sensors] == [
        "b",
        "c",
    ]


def test_openstreetmap_walls_are_told_to_convert_their_lines(tmp_path):
    (tmp_path / "plan.osm").write_text("<?xml version='1.0'?><osm version='0.6'></osm>")
    with pytest.raises(wrsnopt.InputError, match=r"ogr2ogr.*FILE lines"):
        wrsnopt.import_instance("source-placement", [[0, 0], [9, 9]], walls=tmp_path / "plan.osm")
