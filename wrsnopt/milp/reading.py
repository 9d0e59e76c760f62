"""Reads .lp and .mps files, by HiGHS's reader."""

import re
import tempfile
import zlib
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from wrsnopt.core.errors import InputError
from wrsnopt.files.text import MOST_BYTES
from wrsnopt.milp.plain import PlainModel
from wrsnopt.milp.program import Program


def read_model(name: str, suffix: str, content: bytes) -> PlainModel:
    """The model as it stands in the file, which may be gzipped. Solvers get it unscaled."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"model{suffix}")
        file.write_bytes(text := _whole_text(content, suffix))
        is_read = highs.readModel(str(file)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    if not (is_read and lp.num_col_):
        raise InputError(f"this is no readable {suffix} file; export it again")
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    if kinds.max() > 1 or highs.getHessianNumNz():
        raise InputError(
            "the model has quadratic terms or semi-continuous variables; only MILPs will do"
        )
    columns = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
    is_marked = _is_marked_maximize(text, suffix)
    program = Program(
        cost=np.array(lp.col_cost_) * (-1 if is_marked and _is_from_pulp_4(text) else 1),
        offset=lp.offset_,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize or is_marked,
        matrix=sparse.csc_array(columns, shape=(lp.num_row_, lp.num_col_), dtype=float).tocsr(),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        integer=kinds == 1,
    )
    names = lp.col_names_ or [f"x{column}" for column in range(lp.num_col_)]
    model = PlainModel.of(name, program, names, units=None)
    return model.model_copy(update={"has_sense_in_comment": is_marked})


def _is_marked_maximize(text: bytes, suffix: str) -> bool:
    """PuLP, and the writers that follow it, give an .mps file's sense only in a comment."""
    if suffix != ".mps":
        return False
    head = re.split(rb"(?im)^ROWS\b", text, maxsplit=1)[0]
    has_section = re.search(rb"(?im)^OBJSENSE?\b", head)
    return not has_section and bool(re.search(rb"(?im)^\*\s*SENSE\s*:\s*MAX", head))


def _is_from_pulp_4(text: bytes) -> bool:
    """Under the same comment, it also negates the objective. Only its numbers tell: 1e0, not 1e+00."""
    return bool(re.search(rb"\d\.\d{12}e(\d|-\d\b)", text))


def _whole_text(content: bytes, suffix: str) -> bytes:
    """HiGHS would solve whatever part of a cut-off file it got."""
    if content.startswith(b"\x1f\x8b"):
        try:
            content = zlib.decompressobj(wbits=31).decompress(content, MOST_BYTES)
        except zlib.error:
            raise InputError("the compressed file is damaged; copy it again") from None
    last_word = b"end" if suffix == ".lp" else b"endata"
    if last_word not in content[-2000:].lower().split():
        raise InputError(f"it does not end with {last_word.upper().decode()}, so it may be cut off")
    return content.removeprefix(b"\xef\xbb\xbf")
