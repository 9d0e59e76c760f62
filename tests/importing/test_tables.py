"""The same three sensors, as people and programs write them."""

import json
import logging
import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest

import wrsnopt

CLEAN = "id,x,y\na,1.5,20.25\nb,12.75,3.5\nc,25,18\n"
SENSORS = [("a", 1.5, 20.25), ("b", 12.75, 3.5), ("c", 25, 18)]


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        file = tmp_path / "sensors"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return wrsnopt.import_instance("source-placement", file, **options)

    return load


def sensors(instance):
    return [(sensor.id, sensor.x, sensor.y) for sensor in instance.sensors]


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "spaces with decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'id,x,y\na,"1,5","20,25"\nb,"12,75","3,5"\nc,25,18\n',
    "separator hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "title": "Survey 12, March 2024\n\n" + CLEAN,
    "title with spaces": "Survey 12 of 2024\n" + CLEAN.replace(",", " "),
    "comment and total": "# made by hand\n" + CLEAN + "Total,39.25,41.75\n",
    "no header": CLEAN.partition("\n")[2],
    "units": CLEAN.replace("id,x,y", "Node ID,X (m),Y [m]"),
    "units with spaces": CLEAN.replace("id,x,y", "ID,X (m),Y (m)").replace(",", " "),
    "units below": CLEAN.replace("y\n", "y\n,m,m\n"),
    "centimetres": "id,x_cm,y (cm)\na,150,2025\nb,1275,350\nc,2500,1800\n",
    "chinese in gbk": CLEAN.replace("id,x,y", "节点编号,横坐标（米）,纵坐标（米）").encode("gbk"),
    "other order and extras": 'y,note,id,z,x\n20.25,"old, 2 cm",a,1,1.5\n3.5,,b,2,12.75\n18,ok,c,1,25\n',
    "one cell": 'id,xy\na,"1.5, 20.25"\nb,"(12.75, 3.5)"\nc,"25, 18"\n',
    "records": json.dumps([dict(zip(("id", "x", "y"), sensor, strict=True)) for sensor in SENSORS]),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_reads_like_the_clean_file(load, variant):
    assert load(VARIANTS[variant]) == load(CLEAN)
    assert sensors(load(CLEAN)) == SENSORS


@pytest.mark.parametrize(
    ("name", "encoding"), [("传感器一", "gbk"), ("Zoë Müller", "cp1252"), ("µ°é", "cp1252")]
)
def test_ids_in_legacy_encodings(load, name, encoding):
    assert load(CLEAN.replace("a,", f"{name},").encode(encoding)).sensors[0].id == name


def test_a_workbook(load, tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title in ("nodes", "spare"):
        sheet = book.create_sheet(title)
        for row in (
            ["Survey"],
            [],
            [None, "ID", "X (m)", "Y (m)"],
            *([None, *sensor] for sensor in SENSORS),
        ):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert sensors(load((tmp_path / "book.xlsx").read_bytes())) == SENSORS
    assert "--sheet" in caplog.text


def test_tsplib(load):
    text = "NAME : t\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5e2 20\n2 3 4\nEOF\n"
    assert sensors(load(text)) == [("1", 150, 20), ("2", 3, 4)]
    with pytest.raises(wrsnopt.InputError, match="cut off"):
        load(text[: text.index("2 3 4")])
    assert load(
        text.replace("EUC_2D", "GEO").replace("1.5e2 20", "3.30 4")
    ).projection.lat == pytest.approx(3.25)


def test_arrays_and_data_frames():
    frame = pd.DataFrame(SENSORS, columns=["id", "x", "y"]).set_index("id")
    assert sensors(wrsnopt.import_instance("source-placement", frame)) == SENSORS
    points = frame.to_numpy(dtype=np.float32)
    instance = wrsnopt.import_instance(
        "source-placement", points, points[:2], demand=[1, 2, 3], sources=np.int64(2)
    )
    assert [(s.x, s.y, s.demand) for s in instance.sensors] == [
        (*s[1:], k) for k, s in enumerate(SENSORS, 1)
    ]
    assert (len(instance.sites), instance.sources) == (2, 2)


def test_what_was_used_skipped_and_assumed_is_said(load, caplog):
    caplog.set_level(logging.INFO)
    instance = load(
        "index,mac,x,y,z,demand (mW)\n0,a,1,2,3,5\n1,b,,,,\n2,c,40,5,6,\n", demand=0.25, spacing=13
    )
    assert [sensor.demand for sensor in instance.sensors] == [0.005, 0.25]
    assert sorted({site.x for site in instance.sites}) == [1, 14, 27, 40]
    for words in (
        "id=mac, x=x, y=y",
        "--columns id=index",
        "height z",
        "line 3: no position",
        "1 empty cell",
        "alpha=5",
    ):
        assert words in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("b,", "a,"), "line 3, column id: the id 'a' is repeated from line 2"),
        (CLEAN.replace("3.5", "NaN"), "line 3, column y: 'NaN' is not a finite number"),
        (CLEAN.replace("3.5", "1e999"), "line 3, column y"),
        (CLEAN[:-4], "line 4, column y: a coordinate is missing"),
        (CLEAN.replace("12.75", "12,75"), "line 3 has 4 cells"),
        (CLEAN.replace("a,", '"a,'), "line 2: a quote is not closed"),
        ("id\tx\ty\na\t1,250\t3\n", "--decimal"),
        ("id,x (furlong),y\na,1,2\n", "unit 'furlong' is unknown"),
        ("id,x,y,demand\na,1,2,-1\n", r"\(id 'a'\).demand: must be at least 0"),
        ("lat,lon\n144.9,-37.8\n", "--columns lat=lon,lon=lat"),
        ("x,y\n", "no rows of data"),
        (b"\x89\x90\r\n\x1a\n\0\0\0\rIHDR" * 9, "binary"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(load, content, words):
    with pytest.raises(wrsnopt.InputError, match=f"sensors: .*({words})"):
        load(content)


@pytest.mark.parametrize(
    ("problem", "content", "settled"),
    [
        (
            "charging-rounds",
            "250 250\n206 171 0.24 10557\n170 227 0.2 10594\n",
            "x=1,y=2",
        ),
        (
            "charging-path",
            "780\t1.0\t8.4\t3.5\n790\t1.0\t9.5\t3.7\n800\t1.0\t9.9\t4\n800\t2.0\t13\t5\n",
            "time=1,id=2,x=3,y=4",
        ),
        ("source-placement", "X,Y\n-118.31829,34.15497\n-118.23799,34.11621\n", "lon=X,lat=Y"),
    ],
)
def test_an_ambiguous_table_prints_the_option_that_settles_it(
    cli, tmp_path, problem, content, settled
):
    (tmp_path / "t.txt").write_text(content)
    refusal = cli("import", problem, "t.txt", "-o", "i.json")
    option = shlex.split(re.search(r"--columns [^\s;]+", refusal.err)[0])
    assert (refusal.status, option[1]) == (2, settled)
    assert cli("import", problem, "t.txt", "-o", "i.json", *option).status == 0
    instance = wrsnopt.read("i.json")
    assert len(instance.sensors) == 2
    assert problem != "charging-rounds" or instance.station.to_dict() == {"x": 250, "y": 250}


def test_a_distinct_column_is_the_id_before_a_name_that_repeats(load):
    instance = load("OBJECTID,Site,x,y\n1,park,0,0\n2,park,9,9\n")
    assert [sensor.id for sensor in instance.sensors] == ["1", "2"]
