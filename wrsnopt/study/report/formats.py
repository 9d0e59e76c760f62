"""Tables as terminal text and Markdown. Users' names stay plain text in each."""

import io
import re

from rich import box
from rich.console import Console
from rich.table import Column
from rich.table import Table as RichTable
from rich.text import Text

from wrsnopt.study.report.table import ReportTable


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def terminal(table: ReportTable) -> str:
    columns = (
        Column(Text(name), justify="left" if k < table.text_columns else "right")
        for k, name in enumerate(table.header)
    )
    shown = RichTable(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in table.rows:
        shown.add_row(*(Text(one_line(cell)) for cell in row))
    stream = io.StringIO()
    Console(file=stream, width=200, color_system=None).print(shown)
    return f"\n{table.caption}\n" + "".join(
        f"{line.rstrip()}\n" for line in stream.getvalue().splitlines()
    )


def markdown(conflicts: list[str], tables: list[ReportTable]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", one_line(text))

    def line(
        cells: list[str], row: int = -1, bold: frozenset[tuple[int, int]] = frozenset()
    ) -> str:
        texts = (
            f"**{escaped(c)}**" if (row, k) in bold else escaped(c) for k, c in enumerate(cells)
        )
        return f"| {' | '.join(texts)} |\n"

    parts = [f"**Conflict:** {escaped(conflict)}\n" for conflict in conflicts]
    for table in (part for whole in tables for part in whole.parts()):
        rule = "|" + "".join(
            ":--|" if k < table.text_columns else "--:|" for k in range(len(table.header))
        )
        body = "".join(line(cells, row, table.bold) for row, cells in enumerate(table.rows))
        legend = "".join(f"- {escaped(note)}\n" for note in table.legend)
        parts.append(f"## {escaped(table.caption)}\n\n{line(table.header)}{rule}\n{body}\n{legend}")
    return "\n".join(parts)
