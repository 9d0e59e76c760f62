import pytest

import wrsnopt

# Customer 1 is 1.414 away and closes at 1.4. Customers 2 and 3 share a place, and one service fits.
FILE = """4 1 3 1
0 0
  0 0.00 0.00 0.00 0.00 0 0 0 14
  1 1.00 1.00 0.00 5.00 1 1 1 0 1.4
  2 3.00 0.00 6.00 7.00 1 2 1 2 0 5
  3 3.00 0.00 6.00 9.00 1 1 1 4 4
"""


@pytest.mark.parametrize(("truncate", "score"), [(1, 14), (None, 9)])
def test_truncation_decides_what_is_in_time(tmp_path, truncate, score):
    (tmp_path / "o.txt").write_text(FILE)
    instance = wrsnopt.import_instance("charging-path", tmp_path / "o.txt", truncate=truncate)
    assert wrsnopt.solve(instance).objective == score


@pytest.mark.parametrize(("end", "words"), [(-5, "line 6"), (FILE.index("  3 3.00"), "cut off")])
def test_a_cut_file_is_refused(tmp_path, end, words):
    (tmp_path / "o.txt").write_text(FILE[:end])
    with pytest.raises(wrsnopt.InputError, match=words):
        wrsnopt.import_instance("charging-path", tmp_path / "o.txt")


def test_the_header_may_have_a_line_for_each_day(tmp_path):
    (tmp_path / "o.txt").write_text(FILE.replace("0 0\n", "500 200\n" * 4, 1))
    assert (
        wrsnopt.solve(wrsnopt.import_instance("charging-path", tmp_path / "o.txt")).objective == 14
    )
