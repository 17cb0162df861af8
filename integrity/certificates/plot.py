"""The certificate's plot: the governing hot spots' annual probabilities, each over its own target."""

import datetime
import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

COLOURS = ("#1f5f99", "#9a6200", "#1e7a46", "#6b4fa1", "#5b6670")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
SIZE_INCHES = (7.0, 2.5)


def governing_plot(lines: list[dict[str, Any]], as_of: datetime.date) -> bytes:
    """Return a PNG. Its lines go by their row in the table, which can show any script that a tag is written in."""
    figure = Figure(SIZE_INCHES, layout="constrained")
    axes = figure.subplots()
    for row, (line, colour, dash) in enumerate(zip(lines, COLOURS, _DASHES, strict=False), 1):
        label = line["tag"] if line["tag"].isascii() and len(line["tag"]) <= 16 else f"Row {row}"
        dates = np.array(line["dates"], "datetime64[D]")
        axes.plot(dates, line["values"], color=colour, linestyle=dash, linewidth=1.1, label=f" {label}")
    axes.axhline(1, color="#b3261e", linewidth=1, label=" Target")
    axes.axvline(np.datetime64(as_of), color="black", linewidth=0.6)  # type: ignore[arg-type]
    highest = max(max(line["values"]) for line in lines)
    axes.set(yscale="log", ylim=(min(1e-3, highest / 100), 3 * max(highest, 1)))
    axes.set_ylabel("Annual probability / target", fontsize=7.5)
    axes.tick_params(labelsize=7.5)
    axes.grid(color="#e6e9ec", linewidth=0.5)
    for text in figure.legend(loc="outside right center", fontsize=7.5, frameon=False).get_texts():
        text.set_parse_math(False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=200, metadata={"Software": None})
    return image.getvalue()
