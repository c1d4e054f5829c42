"""What every figure shares. No backend is chosen and no display is needed."""

import base64
import io
from pathlib import Path
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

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
    figure = Figure(figsize=(11, rows * row_height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


@styled
def save_png(figure: Figure, target: Path | IO[bytes]) -> None:
    figure.savefig(target, format="png", dpi=130, metadata={"Software": None})


def data_url(figure: Figure) -> str:
    buffer = io.BytesIO()
    save_png(figure, buffer)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
