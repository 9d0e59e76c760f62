"""What all charts share: each method's colour and marker, the frame and the legend."""

from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure

from wrsnopt.files import figures
from wrsnopt.study.planning import RunSetup
from wrsnopt.study.scores import grouped

Chart = tuple[str, Figure]
"""The caption begins with the chart's name."""

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vPX<>*h"
_MOST_COLUMNS = 4


class Styles:
    """The few settings of one method among others differ only in their dashes."""

    def __init__(self, setups: Iterable[RunSetup]) -> None:
        families = grouped(
            {setup.label: setup for setup in setups}.values(), lambda setup: setup.family
        )
        self._places = {family: (number, 0) for number, family in enumerate(families)}
        self._colours = len(families) if len(families) > 1 else 0
        for number, own in enumerate(families.values()):
            if len(families) > 1 and len(own) <= len(_DASHES):
                self._places |= {setup.label: (number, dash) for dash, setup in enumerate(own)}

    def __call__(self, name: str) -> dict[str, Any]:
        """Hollow markers show where lines coincide, and tell them apart in print."""
        if name not in self._places:
            self._places[name], self._colours = (self._colours, 0), self._colours + 1
        number, dash = self._places[name]
        return {
            "color": figures.PALETTE[number % len(figures.PALETTE)],
            "marker": _MARKERS[number % len(_MARKERS)],
            "ls": _DASHES[dash],
            "lw": 1.3,
            "ms": 5,
            "mfc": "none",
        }


def new_figure(panels: int = 1) -> tuple[Figure, list[Any]]:
    rows = -(-panels // _MOST_COLUMNS)
    columns = -(-panels // rows)
    figure = Figure(figsize=(2.6 + 2.2 * columns, 1.1 + 2.5 * rows), layout="constrained")
    all_axes = list(figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).flat)
    for axes in all_axes:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in all_axes[panels:]:
        axes.remove()
    return figure, all_axes[:panels]


def with_legend(figure: Figure, lines: dict[str, Any]) -> Figure:
    names = [name if len(name) < 50 else f"{name[:24]}…{name[-24:]}" for name in lines]
    columns = max(1, int(14 * figure.get_figwidth() / (8 + max(map(len, names)))))
    place: Any = {"loc": "outside lower center", "ncols": columns, "frameon": False, "fontsize": 8}
    legend = figure.legend(list(lines.values()), ["."] * len(lines), **place)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(**figures.verbatim(name))
    figure.set_figheight(figure.get_figheight() + 0.17 * ((len(names) - 1) // columns))
    return figure
