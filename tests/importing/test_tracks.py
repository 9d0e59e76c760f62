import pandas as pd
import pytest

import wrsnopt

TRACKS = {"a": ((0, 0, 0), (90, 30, 0)), "b": ((30, 0, 10), (86_400, 0, 40))}


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "tracks").write_text(text, encoding="utf-8")
        return wrsnopt.import_instance("charging-path", tmp_path / "tracks", **options)

    return load


def table(times, header="id,time,x,y"):
    """The rows come in no order."""
    return f"{header}\nb,{times[3]},0,40\na,{times[2]},30,0\nb,{times[1]},0,10\na,{times[0]},0,0\n"


def stamps(day, next_day, zone=""):
    return [
        f"{day}10:00:00{zone}",
        f"{day}10:00:30{zone}",
        f"{day}10:01:30{zone}",
        f"{next_day}10:00:00{zone}",
    ]


def tracks(instance):
    return {sensor.id: sensor.track for sensor in instance.sensors}


@pytest.mark.parametrize(
    "times",
    [
        [0, 30, 90, 86_400],
        [1.7e9 + t for t in (0, 30, 90, 86_400)],
        [int(1.7e12) + 1000 * t for t in (0, 30, 90, 86_400)],
        [int(1.7e15) + 10**6 * t for t in (0, 30, 90, 86_400)],
        [int(1.7e18) + 10**9 * t for t in (0, 30, 90, 86_400)],
        [20240228100000, 20240228100030, 20240228100130, 20240229100000],
        ["0 days 00:00:00", "0 days 00:00:30", "0 days 00:01:30", "1 days 00:00:00"],
        stamps("2024-02-28 ", "2024-02-29 ", ".000"),
        stamps("2024-02-28T", "2024-02-29T", "Z"),
        ["2024-02-28T12:00:00+02:00", *stamps("2024-02-28T", "2024-02-29T", "Z")[1:]],
        stamps("28/02/2024 ", "29/02/2024 "),
        stamps("2/29/24 ", "3/1/24 ", " AM"),
        stamps("2024/2/28 ", "2024/2/29 "),
        stamps("28-Feb-2024 ", "29-Feb-2024 "),
        stamps("2024年2月28日 ", "2024年2月29日 "),
        ["0:00:00", "0:00:30", "0:01:30", "24:00:00"],
    ],
    ids=lambda times: str(times[0]),
)
def test_times_in_any_form(load, times):
    instance = load(table(times))
    assert (tracks(instance), instance.horizon) == (TRACKS, 86_400)


def test_day_or_month_first_is_asked(load):
    text = table(stamps("01/02/2024 ", "02/02/2024 "))
    with pytest.raises(wrsnopt.InputError, match="--date-order dmy or --date-order mdy"):
        load(text)
    assert tracks(load(text, date_order="dmy")) == TRACKS
    assert load(text, date_order="mdy").horizon == 31 * 86_400


def test_a_data_frame_with_timestamps():
    rows = [
        (name, pd.Timestamp("2024-01-01") + pd.Timedelta(seconds=t), x, y)
        for name in TRACKS
        for t, x, y in TRACKS[name]
    ]
    assert (
        tracks(
            wrsnopt.import_instance(
                "charging-path", pd.DataFrame(rows, columns=["id", "t", "x", "y"])
            )
        )
        == TRACKS
    )


def test_movebank(load, caplog):
    instance = load(
        "event-id,visible,timestamp,location-long,location-lat,tag-local-identifier,individual-local-identifier\n"
        "1,true,2020-05-01 10:00:00.000,8.9,47.7,t1,Stork\n"
        "2,true,2020-05-01 10:05:00.000,,,t1,Stork\n"
        "3,true,2020-05-01 10:10:00.000,8.91,47.7,t2,Stork\n"
        "4,true,2020-05-01 10:10:00.000,8.91,47.7,t2,Stork\n"
    )
    assert [fix[0] for fix in tracks(instance)["Stork"]] == [0, 600]
    assert "line 3: no position" in caplog.text
    assert "line 5: an earlier row" in caplog.text


def test_a_vehicle_feed_whose_id_is_the_row(load, caplog):
    instance = load("id,vehicle_id,time,x,y\n1,bus,0,0,0\n2,bus,10,5,0\n3,tram,0,9,9\n")
    assert list(tracks(instance)) == ["bus", "tram"]
    assert "--columns id=id" in caplog.text


def test_gpx_tracks(load):
    fixes = "".join(
        f'<trkpt lat="1" lon="1.000{k}"><time>2024-01-01T00:00:0{k}Z</time></trkpt>' for k in (0, 5)
    )
    instance = load(f"<gpx><trk><name>dog</name><trkseg>{fixes}</trkseg></trk></gpx>")
    assert [fix[0] for fix in tracks(instance)["dog"]] == [0, 5]
    assert wrsnopt.solve(instance).objective == 1


def test_without_times_sensors_rest(load):
    assert tracks(load("id,x,y\na,1,2\nb,30,4\n", horizon=50))["b"] == ((0, 30, 4), (50, 30, 4))


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([0, 30, "soon", 99], "line 3, column time"),
        (stamps("2024-02-28 ", "2024-02-30 "), "line 2, column time"),
        ([0, 30, 0, 99], "sensor 'a' in two places"),
    ],
)
def test_bad_times_are_refused_with_their_place(load, times, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        load(table(times))


def test_a_spreadsheets_day_numbers_are_pointed_out(load, caplog):
    text = table([45_365.25 + t / 86_400 for t in (0, 30, 90, 86_400)])
    load(text)
    assert "time_scale=86400" in caplog.text
    assert tracks(load(text, time_scale=86_400)) == TRACKS


def test_another_kind_of_space_does_not_split_a_track(load):
    instance = load("id,time,x,y\nbus 1,0,0,0\nbus\N{NO-BREAK SPACE}1,5,9,0\nbus  1,7,9,9\n")
    assert [(sensor.id, len(sensor.track)) for sensor in instance.sensors] == [("bus 1", 3)]


@pytest.mark.parametrize(
    ("header", "day", "next_day"),
    [
        ("gps_date,gps_time", "2024-02-28,", "2024-02-29,"),
        ("Date,UTC_Time", "2024-02-28,", "2024-02-29,"),
        ("year,month,day,time", "2024,2,28,", "2024,2,29,"),
    ],
)
def test_the_date_may_stand_apart_under_any_name(load, header, day, next_day):
    assert tracks(load(table(stamps(day, next_day), f"id,{header},x,y"))) == TRACKS


def test_a_given_scale_replaces_the_headers_unit(load):
    text = table([0, 30_000, 90_000, 86_400_000], "id,time (ms),x,y")
    assert tracks(load(text)) == tracks(load(text, time_scale=0.001)) == TRACKS


def test_row_numbers_as_ids_are_pointed_out(load, caplog):
    load("id,time,x,y\n1,0,0,0\n2,5,9,0\n")
    assert "id=none" in caplog.text


@pytest.mark.parametrize("row", ["true,1,5,91,181", "false,1,5,56,13"])
def test_fixes_marked_as_bad_are_skipped_aloud(load, caplog, row):
    instance = load(f"visible,id,time,lat,lon\ntrue,1,0,55.7,12.6\n{row}\ntrue,1,9,55.701,12.6\n")
    assert [fix[0] for fix in instance.sensors[0].track] == [0, 9]
    assert "Skipped line 3" in caplog.text


def test_bare_degrees_are_never_proposed_as_metres(load):
    with pytest.raises(wrsnopt.InputError, match="id=1,time=2,lon=3,lat=4"):
        load("1,2008-02-02 15:36:08,116.51172,39.92123\n1,2008-02-02 15:46:08,116.51135,39.93883\n")


@pytest.mark.parametrize(
    "text",
    [
        "Latitude (°S),Longitude (°W)\n33.9,70.6\n33.901,70.6\n",
        "Latitude,N/S,Longitude,E/W\n33.9,S,70.6,W\n33.901,S,70.6,W\n",
    ],
)
def test_hemispheres_beside_the_numbers(load, text):
    centre = load(text).projection
    assert (centre.lat, centre.lon) == pytest.approx((-33.9, -70.6), abs=1e-3)
