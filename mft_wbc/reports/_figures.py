"""What every figure shares. No backend is chosen and no display is needed."""

import base64
import io
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_WIDTH, _ROW_HEIGHT, _LEFT, _TOP, _BOTTOM = 11, 1.7, 1.15, 0.55, 0.45  # inches
_LETTER_WIDTH = 0.008
"""In inches, for each point of the font's size."""
_MOST_IN_LEGEND = 12

styled: Any = matplotlib.rc_context(
    {
        "text.parse_math": False,  # a name with dollar signs stays a name
        "font.size": 9,
        "axes.titlesize": 10,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "grid.color": "#e6e6e6",
        "lines.linewidth": 0.9,
        "legend.frameon": False,
    }
)
"""A decorator for functions that draw."""


def new_figure(rows: int, columns: int, row_height: float, **options: Any) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(_WIDTH, rows * row_height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def stacked_figure(rows: int, widths: tuple[int, ...] = (1,)) -> tuple[Figure, np.ndarray]:
    """Rows of plots over time. Its margins are fixed, since a layout engine would double the time to draw so many."""
    height = _ROW_HEIGHT * rows + _TOP + _BOTTOM
    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(_LEFT / _WIDTH, _BOTTOM / height, top=1 - _TOP / height, wspace=0.2, hspace=0.12)
    return figure, figure.subplots(rows, len(widths), squeeze=False, sharex="col", width_ratios=widths)


def add_legends(figure: Figure, axes: Iterable[Axes]) -> None:
    """To the right of a stacked figure, which makes room for them."""
    longest = 0
    for axis in axes:
        lines = [*axis.lines, *axis.patches]
        named = {name: line for line in lines if not (name := str(line.get_label())).startswith("_child")}
        if 0 < len(named) <= _MOST_IN_LEGEND:
            size = 8 if len(named) < 9 else 6
            axis.legend(named.values(), named, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=size)
            longest = max(longest, *(size * len(line) for name in named for line in name.split("\n")))
    figure.subplots_adjust(right=1 - min(0.55 + _LETTER_WIDTH * longest, _WIDTH / 3) / _WIDTH)


@styled
def save_png(figure: Figure, target: Path | IO[bytes]) -> None:
    figure.set_dpi(130)
    FigureCanvasAgg(figure).print_png(target, metadata={"Software": None})  # savefig would draw it twice


def data_url(figure: Figure) -> str:
    buffer = io.BytesIO()
    save_png(figure, buffer)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
