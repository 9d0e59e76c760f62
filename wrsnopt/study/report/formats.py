"""Tables as terminal text, Markdown and LaTeX. Users' names stay plain text in each."""

import io
import re

from rich import box
from rich.console import Console
from rich.table import Column
from rich.table import Table as RichTable
from rich.text import Text

from wrsnopt.study.report.tables import Table

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a row's end, these would be read as its optional arguments.
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "–": "--",
}


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def terminal(table: Table) -> str:
    columns = (
        Column(Text(name), justify="left" if k < table.text_columns else "right")
        for k, name in enumerate(table.header)
    )
    shown = RichTable(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in table.rows:
        shown.add_row(*(Text(_one_line(cell)) for cell in row))
    stream = io.StringIO()
    Console(file=stream, width=200, color_system=None).print(shown)
    return f"\n{table.title}\n" + "".join(
        f"{line.rstrip()}\n" for line in stream.getvalue().splitlines()
    )


def markdown(conflicts: list[str], tables: list[Table]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", _one_line(text))

    def line(cells: list[str]) -> str:
        return f"| {' | '.join(map(escaped, cells))} |\n"

    parts = [f"**Conflict:** {escaped(conflict)}\n" for conflict in conflicts]
    for table in tables:
        rule = "|" + "".join(
            ":--|" if k < table.text_columns else "--:|" for k in range(len(table.header))
        )
        parts.append(
            f"## {escaped(table.title)}\n\n{line(table.header)}{rule}\n{''.join(map(line, table.rows))}"
        )
    return "\n".join(parts)


def latex(tables: list[Table]) -> str:
    def escaped(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in _one_line(text))

    def line(cells: list[str]) -> str:
        return " & ".join(map(escaped, cells)) + " \\\\\n"

    parts = ["% Needs \\usepackage{booktabs}.\n"]
    for table in tables:
        alignment = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
        parts.append(
            f"\\begin{{table}}\n\\centering\n\\caption{{{escaped(table.title)}}}\n"
            f"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{line(table.header)}\\midrule\n"
            f"{''.join(map(line, table.rows))}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n"
        )
    return "\n".join(parts)
