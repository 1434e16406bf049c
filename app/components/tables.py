"""Tables on the screen and as CSV."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.components.widgets import Node, widget
from app.figures.arrays import unpacked
from app.figures.style import Figure, unescaped
from app.language import _, exact, number
from app.language.numbers import separators
from app.wording.glossary import explanation
from engine.arrays import Floats

_PREVIEW_ROWS = 60
_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


@dataclass(frozen=True)
class Table:
    """Cells are numbers, text or None."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def csv(self) -> bytes:
        """As a spreadsheet in the reader's language expects it: with a decimal comma, semicolons divide."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter="," if separators()[0] == "." else ";")
        writer.writerows([_csv_cell(cell) for cell in row] for row in (self.headings, *self.rows))
        return text.getvalue().encode("utf-8-sig")

    def preview(self) -> dict[str, Any]:
        """At most a screenful or two of rows, evenly spread."""
        count = len(self.rows)
        shown = np.linspace(0, count - 1, min(count, _PREVIEW_ROWS)).round().astype(int)
        caption = _("{shown} of {count} rows. The CSV file has them all.", shown=len(shown), count=count)
        return {
            "headings": list(self.headings),
            "rows": [[_screen_cell(cell, 5) for cell in self.rows[index]] for index in shown],
            "caption": caption if len(shown) < count else "",
        }


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_SIGNS) or cell[:1] in ("\t", "\r") else cell
    return "" if cell is None or math.isnan(cell) else exact(cell)


def _screen_cell(cell: Any, digits: int) -> Any:
    if isinstance(cell, float):
        return {"text": number(cell, digits), "numeric": True}
    return "" if cell is None else cell if isinstance(cell, dict) else str(cell)


def cell(
    text: str, *, help: str = "", tone: str = "", numeric: bool = False, mark: str = "", detail: str = ""
) -> dict[str, Any]:
    """A cell or heading with an explanation, a tone (good, warning, bad, faint), a sign or small print."""
    return {"text": text, "help": help, "tone": tone, "numeric": numeric, "mark": mark, "detail": detail}


def stability_cell(stable: bool | None) -> dict[str, Any]:
    if stable is None:
        return cell(_("Undecided"), help=explanation("undecided"), mark="◐")
    if stable:
        return cell(_("Stable"), help=explanation("stable"), mark="●")
    return cell(_("Unstable"), help=explanation("unstable"), mark="○")


def button_cell(button: Node) -> dict[str, Any]:
    """A cell that holds a `controls.button`."""
    return {"button": button["props"]}


def data_table(
    label: str, headings: Sequence[Any], rows: Sequence[Sequence[Any]], *, digits: int = 4
) -> Node:
    """Cells are floats, text, None or `cell`s. It is one component, so it is quick to redraw."""
    shown = [[_screen_cell(each, digits) for each in row] for row in rows]
    return widget("Table", label=label, headings=list(headings), rows=shown)


def grid_table(headings: Sequence[str], x: Floats, y: Floats, *layers: np.ndarray) -> Table:
    """One row for each cell of a map. `layers[k][j, i]` lies at `x[i]`, `y[j]`."""
    columns = [each.ravel().tolist() for each in (*np.meshgrid(x, y), *layers)]
    return Table(headings, list(zip(*columns, strict=True)))


def figure_table(figure: Figure) -> Table:
    """The points of a figure's lines, markers and bars."""
    layout = figure["layout"]
    axes = [
        axis
        for axis in "xyz"
        if any(axis in trace and trace.get("type") != "heatmap" for trace in figure["data"])
    ]
    titles = [layout.get("scene", layout).get(f"{a}axis", {}).get("title", {}).get("text", a) for a in axes]
    rows = [
        [unescaped(trace.get("name", "")), *(unescaped(v) if isinstance(v, str) else v for v in point)]
        for trace in figure["data"]
        if trace.get("type") != "heatmap" and all(axis in trace for axis in axes)
        for point in zip(*(unpacked(trace[axis]) for axis in axes), strict=False)
    ]
    return Table([_("Series"), *map(unescaped, titles)], rows)
