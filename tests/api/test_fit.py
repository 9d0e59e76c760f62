import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

import wrsnopt

METRES = np.array([0.3, 0.5, 1, 1.5, 2, 3, 4.5])
WATTS = 4.32e-4 / (METRES + 0.2316) ** 2


def write(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    Path("m.csv").write_text("\n".join(filter(None, [header, *rows])), "utf-8")
    return "m.csv"


@pytest.mark.parametrize(
    ("header", "columns", "flags"),
    [
        ("distance,power", (METRES, WATTS), ()),
        ("distance (m),power (mW)", (METRES, WATTS * 1e3), ()),
        ("distance_cm,received_power_uW", (METRES * 100, WATTS * 1e6), ()),
        ("P [µW],d", (WATTS * 1e6, METRES), ()),
        ("trial,dist,rssi_dbm", (range(7), METRES, 10 * np.log10(WATTS * 1e3)), ()),
        ("distance,power (mW)\n0.1,n/a", (METRES, WATTS * 1e3), ()),
        ("Bench 4\ndistance,power\ncm,mW", (METRES * 100, WATTS * 1e3), ()),
        ("m,mW", (METRES, WATTS * 1e3), ()),
        ("距离（米）,功率（毫瓦）", (METRES, WATTS * 1e3), ()),
        ("", (METRES, 10 * np.log10(WATTS * 1e3)), ("--unit", "dBm")),
        ("a,b,c", (range(7), 3 * WATTS, METRES), ("--columns", "distance=c,power=2", "--sent", 3)),
    ],
)
def test_exact_measurements_give_back_their_constants(cli, header, columns, flags):
    found = json.loads(cli("fit", write(header, *columns), "--json", *flags).out)
    assert (found["alpha"], found["beta"]) == pytest.approx((4.32e-4, 0.2316), rel=1e-6)
    assert found["residual_db"] < 1e-5


@pytest.mark.parametrize("seed", range(5))
def test_noisy_measurements_agree_with_another_fitter(seed):
    metres = np.linspace(0, 20, 40)
    levels = 10 * np.log10(100 / (metres + 10) ** 2) + np.random.default_rng(seed).normal(
        0, 0.5, 40
    )
    expected, _ = curve_fit(
        lambda d, a, b: 10 * np.log10(a / (d + b) ** 2), metres, levels, (100, 10)
    )
    fitted = wrsnopt.fit({"distance": metres, "power": levels}, unit="dBW")
    assert (fitted.alpha, fitted.beta) == pytest.approx(expected, rel=1e-4)
    assert 0.3 < fitted.residual_db < 0.7


def test_the_summary_and_the_picture(cli):
    outcome = cli("fit", write("d,power (W)", [*METRES, 9], [*WATTS, 0]), "--plot", "fit.svg")
    assert "--set alpha=0.000432 --set beta=0.2316" in outcome.out
    assert "Skipped line 9" in outcome.err
    assert Path("fit.svg").stat().st_size > 1000


def test_a_fall_that_is_too_steep_is_reported():
    with pytest.warns(wrsnopt.WrsnoptWarning, match="faster"):
        assert wrsnopt.fit(np.column_stack([METRES, METRES**-3])).beta == 0


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("d,power\n1,-10\n2,-16", (), "--unit dBm"),
        ("d,power\n1,1\n2,2\n3,3", (), "does not fall"),
        ("d,power\n1,1\n1,2", (), "two different distances"),
        ("d,power (V)\n1,2\n2,1", (), "unit 'v'"),
        ("d,power (mW)\n1,2\n2,1", ("--unit", "W"), "says otherwise"),
        ("d,power\n1,2\n-2,1", (), "line 3, column d"),
        ("a,b,c\n1,2,3\n2,1,3", (), "--columns"),
        ("d,power\n", (), "a distance and a power"),
    ],
)
def test_bad_measurements_are_named(cli, text, flags, words):
    Path("m.csv").write_text(text)
    outcome = cli("fit", "m.csv", *flags)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
