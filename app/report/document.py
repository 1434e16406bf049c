"""A printable page, built from plain text. Everything that it is given is escaped."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from app.figures.style import FONT, Figure
from app.language import language, number
from app.report.drawing import drawn

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = f"""
@page {{ size: A4; margin: 14mm 16mm; }}
body {{ max-width: 46rem; margin: 2rem auto; padding: 0 1rem; color: #1b2a38; font: 10.5pt/1.45 {FONT};
  overflow-wrap: anywhere; print-color-adjust: exact; -webkit-print-color-adjust: exact; }}
h1 {{ margin: 0; font-size: 1.7em; }}
h2 {{ margin: 1.4em 0 0.4em; border-bottom: 2px solid #0a66a0; font-size: 1.15em; break-after: avoid; }}
p {{ margin: 0.45em 0; }}
.subtitle {{ margin-top: 0; color: #566573; font-size: 1.1em; }}
.status {{ margin: 0.5em 0; padding: 0.3em 0.8em; border-left: 6px solid #566573; background: #eef2f5; }}
.status.safe {{ border-color: #14724a; background: #e3f4eb; }}
.status.caution {{ border-color: #8a5600; background: #fdf3dc; }}
.status.danger {{ border-color: #b3361b; background: #fbe9e4; }}
p.status {{ break-inside: avoid; }}
.status p {{ margin: 0.2em 0; }}
.headline {{ font-size: 1.15em; font-weight: 650; }}
h1.part {{ margin-top: 2em; break-before: page; font-size: 1.4em; }}
td small {{ color: #566573; white-space: nowrap; }}
.compact table {{ font-size: 0.72em; }}
.compact td small {{ display: block; white-space: normal; }}
.compact :is(th, td) {{ padding: 0.05em 0.3em; line-height: 1.2; }}
figure.wide {{ display: block; width: auto; margin: 0.3em 0; }}
.small {{ color: #566573; font-size: 0.85em; }}
.warning {{ padding: 0.4em 0.8em; border-left: 3px solid #8a5600; background: #fdf3dc; }}
.table {{ margin: 0.7em 0; overflow-x: auto; break-inside: avoid; }}
table {{ width: 100%; border-collapse: collapse; font-size: 0.88em; overflow-wrap: break-word; }}
th, td {{ padding: 0.2em 0.5em; border-bottom: 1px solid #dde4ea; text-align: left; }}
th {{ border-color: #566573; vertical-align: bottom; }}
.numeric {{ font-variant-numeric: tabular-nums; text-align: right; }}
td.numeric {{ white-space: nowrap; }}
.good {{ color: #14724a; }}
.bad {{ color: #b3361b; }}
figure {{ display: inline-block; width: 49%; min-width: 17rem; margin: 0.5em 1% 0.5em 0; vertical-align: top;
  break-inside: avoid; }}
figcaption {{ font-weight: 650; }}
.key {{ display: inline-flex; align-items: center; gap: 0.3em; margin-right: 0.8em; font-size: 0.78em; }}
.key svg {{ flex: none; }}
a {{ color: #0a66a0; font-size: 0.7em; word-break: break-all; }}
@media print {{ h1.part {{ margin-top: 0; }}
  body {{ font-size: 9.5pt; max-width: none; margin: 0; padding: 0; }}
  .table {{ overflow: visible; }} }}
"""


def _cell(content: Any) -> Mapping[str, Any]:
    if isinstance(content, float):
        return {"text": number(content, 4), "numeric": True}
    return content if isinstance(content, Mapping) else {"text": str(content)}


def _detail(cell: Mapping[str, Any]) -> str:
    return f" <small>({escape(cell['detail'])})</small>" if cell.get("detail") else ""


class Document:
    def __init__(self, title: str, subtitle: str) -> None:
        self._title = f"{title}: {subtitle}"
        self._parts = [f"<h1>{escape(title)}</h1>"]
        self.paragraph(subtitle, "subtitle")

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str, look: str = "") -> None:
        if text.strip():
            self._parts.append(f'<p class="{look}">{escape(text)}</p>')

    def new_page(self, title: str) -> None:
        self._parts.append(f'<h1 class="part">{escape(title)}</h1>')

    def status(self, look: str, word: str, headline: str, details: str) -> None:
        lines = f'<p class="headline">{escape(word.upper())}. {escape(headline)}</p><p>{escape(details)}</p>'
        self._parts.append(f'<div class="status {look}">{lines}</div>')

    def fact(self, label: str, text: str, look: str = "") -> None:
        marked = f' class="{look}"' if look else ""
        self._parts.append(f"<p{marked}><strong>{escape(label)}.</strong> {escape(text)}</p>")

    def wide_figure(self, title: str, figure: Figure) -> None:
        picture = drawn(figure, title, 210, 680)
        self._parts.append(f'<figure class="wide"><figcaption>{escape(title)}</figcaption>{picture}</figure>')

    def link(self, address: str) -> None:
        self._parts.append(f'<p><a href="{escape(address)}">{escape(address)}</a></p>')

    def table(self, headings: Sequence[Any], rows: Sequence[Sequence[Any]], compact: bool = False) -> None:
        """Cells are as for `data_table`."""
        cells = [list(map(_cell, row)) for row in (headings, *rows)]
        numeric = [any(cell.get("numeric") for cell in column) for column in zip(*cells, strict=True)]

        def line(row: Sequence[Mapping[str, Any]], tag: str) -> str:
            return "<tr>{}</tr>".format("".join(
                f'<{tag} class="{"numeric" * right} {cell.get("tone", "")}">'
                f'{escape(cell.get("mark", ""))} {escape(cell["text"])}{_detail(cell)}</{tag}>'
                for cell, right in zip(row, numeric, strict=True)
            ))  # fmt: skip

        head, body = line(cells[0], "th"), "".join(line(row, "td") for row in cells[1:])
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        self._parts.append(f'<div class="table{" compact" * compact}">{table}</div>')

    def figures(self, figures: Mapping[str, Figure], height: int = 200) -> None:
        """Two to a row, each under its title."""
        shown = (
            f"<figure><figcaption>{escape(title)}</figcaption>{drawn(figure, title, height)}</figure>"
            for title, figure in figures.items()
        )
        self._parts.append(f"<div>{''.join(shown)}</div>")

    def html(self) -> bytes:
        head = (
            '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            f"<title>{escape(self._title)}</title><style>{_STYLE}</style>"
        )
        body = "\n".join(self._parts)
        page = f'<html lang="{language()}"><head>{head}</head><body><main>\n{body}\n</main></body></html>'
        return f"<!doctype html>\n{page}".encode(errors="replace")
