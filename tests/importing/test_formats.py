"""Documents, traces, arrays, maps and archives."""

import gzip
import io
import json
import pickle
import struct
import zipfile

import numpy as np
import pytest
from pyogrio import raw
from scipy.io import savemat

import wrsnopt
from tests.importing.shapes import DEGREES, POINTS, ids, is_at, points, tracks
from wrsnopt.importing.formats import archives, arrays, gis

PATH = "charging-path"
RECORDS = [{"id": name, "x": x, "y": y} for name, (x, y) in zip("abc", POINTS, strict=True)]
XS, YS = map(list, zip(*POINTS, strict=True))
MOVES = [[(0, 0, 0), (10, 30, 0), (20, 30, 40)], [(0, 100, 50), (20, 100, 90)]]


def written(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


NAMED = [
    json.dumps({"count": 3, "items": RECORDS}),
    json.dumps({"data": {"area": [400, 400], "stations": RECORDS}}),
    json.dumps({"links": [[0, 1]] * 9, "targets": [[1, 2]] * 9, "nodes": RECORDS}),
    json.dumps({r["id"]: {"x": r["x"], "y": r["y"]} for r in RECORDS}),
    json.dumps({"nodes": {r["id"]: [r["x"], r["y"]] for r in RECORDS}}),
    json.dumps({r["id"]: {"position": {"y": r["y"], "x": r["x"]}} for r in RECORDS}),
    json.dumps(
        {"nodes": [{"id": r["id"], "pos": [r["x"], r["y"]], "hops": [1, 2]} for r in RECORDS]}
    ),
    json.dumps({"id": list("abc"), "x": XS, "y": YS, "size": [1, 2]}),
    json.dumps({name: {k: r[name] for k, r in enumerate(RECORDS)} for name in RECORDS[0]}),
    json.dumps({"columns": list(RECORDS[0]), "data": [list(r.values()) for r in RECORDS]}),
    "\n".join(map(json.dumps, RECORDS)),
    "usual: &u {y: 20}\nnodes:\n  - {<<: *u, id: a, x: 10}\n  - id: b\n    x: 40\n    y: 25\n  - {id: c, x: 30, y: 60}",
    "# field\na: !!python/tuple [10, 20]\nb: [40, 25]\nc:\n- 30\n- 60\n",
    written(
        np.save,
        np.array(
            [tuple(r.values()) for r in RECORDS], dtype=[("id", "U1"), ("x", "f4"), ("y", "i8")]
        ),
    ),
    written(
        savemat,
        {
            "S": np.array(
                [tuple(r.values()) for r in RECORDS], dtype=[(n, "O") for n in ("id", "xd", "yd")]
            )
        },
    ),
    gzip.compress(json.dumps(RECORDS).encode()),
    zipped(readme_txt="hello", net_json=json.dumps(RECORDS)),
]
UNNAMED = [
    written(np.save, np.array(POINTS)),
    written(np.save, np.asfortranarray(np.transpose(POINTS), dtype=">f4")),
    written(np.savez_compressed, x=XS, y=YS, seed=3),
    written(savemat, {"side": 100, "nodes": np.transpose(POINTS)}, do_compression=True),
    written(savemat, {"X": XS, "Y": YS}, format="4"),
]


@pytest.mark.parametrize("number", range(len(NAMED + UNNAMED)))
def test_the_same_sensors_in_many_documents(imported, number):
    instance = imported((NAMED + UNNAMED)[number], name="data.mat")
    assert points(instance) == POINTS
    assert ids(instance) == (list("abc") if number < len(NAMED) else ["s1", "s2", "s3"])


def test_one_document_gives_sensors_sites_or_the_list_that_is_named(imported, tmp_path):
    content = json.dumps({"sensors": POINTS, "sites": POINTS[:2], "targets": POINTS[1:]})
    instance = imported(content, "source-placement", sites=tmp_path / "data")
    assert (points(instance), len(instance.sites)) == (POINTS, 2)
    assert points(imported(content, sheet="targets")) == POINTS[1:]


def test_yaml_keeps_ids_as_they_are_typed(imported):
    assert ids(imported("007: [1, 2]\nNO: [30, 40]\n1_0: [50, 6]\n")) == ["007", "NO", "1_0"]


NS_2 = """# nodes: 2
$node_(1) set X_ 100.0
$node_(1) set Y_ 50.0
$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(0) set Z_ 0
$god_ set-dist 0 1 1
$ns_ at 10.0 "$node_(0) setdest 30.0 40.0 4.0"
$ns_ at 0.0 "$node_(0) setdest 90.0 0.0 3.0"
$ns_ at 0.0 "$node_(1) setdest 100.0 90.0 2.0"
"""
SUMO = "<fcd-export>{}</fcd-export>".format(
    "".join(
        f'<timestep time="{t}"><{kind} id="{k}" x="{x}" y="{y}" speed="1"/></timestep>'
        for k, kind in enumerate(("vehicle", "person"))
        for t, x, y in MOVES[k]
    )
)
BONNMOTION = "".join(" ".join(map(str, np.ravel(track))) + "\n" for track in MOVES)
NESTED = json.dumps(
    {
        "nodes": [
            {"id": k, "path": [dict(zip("txy", f, strict=True)) for f in m]}
            for k, m in enumerate(MOVES)
        ]
    }
)


@pytest.mark.parametrize(
    "content", [NS_2, SUMO, BONNMOTION, gzip.compress(BONNMOTION.encode()), NESTED], ids=len
)
def test_traces(imported, content):
    assert tracks(imported(content, PATH)) == {"0": MOVES[0], "1": MOVES[1]}
    if content != NESTED:
        assert points(imported(content)) == [(0, 0), (100, 50)]


def test_an_ns_2_node_waits_jumps_and_stays_to_the_end(imported):
    more = '$ns_ at 25 "$node_(0) set X_ 7"\n$ns_ at 25 "$node_(0) set Y_ 8"\n$ns_ at 30 "$node_(0) setdest 7 18 1"\n'
    found = tracks(imported(NS_2 + more, PATH))
    assert found["0"][3:] == [(24.999, 30, 40), (25, 7, 8), (30, 7, 8), (40, 7, 18)]
    assert found["1"][-1] == (40, 100, 90)


def test_geolife(imported):
    top = "Geolife trajectory\r\nWGS 84\r\nAltitude is in Feet\r\nReserved 3\r\n0,2,255,My Track,0,0,2,8421376\r\n0\r\n"
    rows = "48.2,11.6,0,9,45413.99,2024-05-01,23:59:00\r\n48.201,11.6,0,9,45414.0,2024-05-02,00:01:00\r\n"
    ((first, last),) = tracks(imported(top + rows, PATH)).values()
    assert np.subtract(last, first) == pytest.approx((120, 0, 111.2), abs=0.1)


def test_an_untimed_track_is_skipped_aloud(imported, caplog):
    fix = '<trkpt lat="48.2" lon="11.6{0}"><time>2024-05-01T08:0{0}:00Z</time></trkpt>'.format
    track = "<trk><name>{}</name><trkseg>{}</trkseg></trk>".format
    content = f"""<gpx>{track("drawn", '<trkpt lat="48" lon="11"/>')}{track("walked", fix(0) + fix(1))}</gpx>"""
    assert ids(imported(content, PATH)) == ["walked"]
    assert "track 'drawn': no times" in caplog.text


def kml(*marks):
    inner = "".join(f"<Placemark><name>{name}</name>{shape}</Placemark>" for name, shape in marks)
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="gx"><Folder>{inner}</Folder></kml>'
    )


def test_maps_of_points(imported):
    shapes = [{"type": "Point", "coordinates": [o, a]} for a, o in DEGREES]
    collections = [{"type": "GeometryCollection", "geometries": [shape]} for shape in shapes]
    features = [{"type": "Feature", "geometry": shape} for shape in collections]
    marks = kml(
        *((a, f"<Point><coordinates>\n{o}, {a},0</coordinates></Point>") for a, o in DEGREES)
    )
    documents = (
        {"type": "GeometryCollection", "geometries": shapes},
        {"type": "FeatureCollection", "features": features},
    )
    for content in (marks, zipped(doc_kml=marks, icon_png="x"), *map(json.dumps, documents)):
        assert is_at(imported(content), DEGREES)


def test_a_kml_track_keeps_its_times(imported):
    fixes = "".join(
        f"<when>2024-05-01T08:0{k}:00Z</when><gx:coord>11.6{k} 48.2 0</gx:coord>" for k in range(3)
    )
    found = tracks(imported(kml(("walk", f"<gx:Track>{fixes}</gx:Track>")), PATH))
    assert [fix[0] for fix in found["walk"]] == [0, 60, 120]


def write_layer(path, places, crs, **options):
    shapes = np.array([struct.pack("<bIdd", 1, 1, *place) for place in places], dtype=object)
    columns = [np.array(list("aé丙"), dtype=object), np.array([0.5, np.nan, 0.25])]
    raw.write(path, shapes, columns, ["name", "drain"], geometry_type="Point", crs=crs, **options)


def test_shapefiles_and_geopackages(imported, tmp_path, monkeypatch):
    write_layer(
        tmp_path / "net.shp", [place[::-1] for place in DEGREES], "EPSG:4326", encoding="UTF-8"
    )
    parts = {f"net_{path.suffix[1:]}": path.read_bytes() for path in tmp_path.glob("net.*")}
    for instance in (
        wrsnopt.import_instance("charging-rounds", tmp_path / "net.shp"),
        imported(zipped(**parts)),
    ):
        assert is_at(instance, DEGREES)
        assert (ids(instance), instance.sensors[2].drain) == (list("aé丙"), 0.25)
    utm = np.add(POINTS, (500_000, 5e6))
    write_layer(tmp_path / "net.gpkg", utm + 9, "EPSG:32632", layer="old")
    write_layer(tmp_path / "net.gpkg", utm, "EPSG:32632", layer="new")
    package = (tmp_path / "net.gpkg").read_bytes()
    assert np.array_equal(points(imported(package, sheet="new")), utm)
    with pytest.raises(wrsnopt.InputError, match="GeoPackage is damaged"):
        imported(package[:3000])
    monkeypatch.setattr(gis, "find_spec", lambda _: None)
    with pytest.raises(wrsnopt.InputError, match=r"wrsnopt\[gis\]"):
        imported(package)


ALIASES = "a0: &a0 [1, 2]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(12)
)
CHAIN = "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}]\n" for k in range(99))
REFUSED = {
    "aliases repeat": ALIASES,
    "nested over 64": CHAIN,
    "nest(ed|ing)": "a: " + "[" * 100_000,
    "no finished anchor": "a: &a [*a]\n",
    "given twice": "a: [1, 2]\na: [3, 4]\n",
    "XML is nested": "<kml>" + "<Folder>" * 1000,
    "only links": "<kml><NetworkLink/></kml>",
    "no track has times": '<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>',
    "<svg>": "<svg/>",
    "unpacks to over": gzip.compress(bytes(2**21)),
    "it unpacks to": zipped(a_csv=bytes(2**21)),
    "another archive": zipped(a_zip=zipped(a_csv="1,2")),
    "choose one by --sheet": zipped(a_csv="1,2", b_csv="1,2"),
    "archive is damaged": zipped(a_csv="1,2")[:40],
    "pickled": written(np.save, np.array([{}]), allow_pickle=True),
    "Python pickle": pickle.dumps(POINTS),
    "shorter than its header": written(np.save, np.zeros((99, 2)))[:200],
    "more than 1,000 values": written(np.save, np.zeros((999, 2))),
    "several lists": written(np.save, np.ones((4, 3, 2))),
    "MATLAB file is damaged": written(savemat, {"a": np.ones((9, 2))})[:-20],
    "-v7": b"MATLAB 7.3 MAT-file" + bytes(600),
    "Parquet": b"PAR1\x15\x04" + bytes(9),
    "git lfs": "version https://git-lfs.github.com/spec/v1\nsize 12\n",
    "no first position": NS_2.replace("$node_(1) set Y_ 50.0", ""),
    "line 10": NS_2[:-5],
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_read_is_named(imported, words, monkeypatch):
    monkeypatch.setattr(archives, "MOST_UNPACKED", 2**20)
    monkeypatch.setattr(arrays, "MOST_NUMBERS", 1000)
    with pytest.raises(wrsnopt.InputError, match=words):
        imported(REFUSED[words], PATH if "times" in words else "charging-rounds")
