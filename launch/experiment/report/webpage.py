"""A report as one HTML file that needs nothing else."""

import base64
import html
from collections.abc import Iterable

from launch.experiment.report.document import Block, Document, FigurePair, Table, TableCell, one_line
from launch.experiment.report.figures import draw

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2329; background: white; max-width: 70rem; margin: 2rem auto;
       padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #c9d1d9 }
h3, summary, figcaption { font-size: 1rem; font-weight: 600; margin: 1.5rem 0 .4rem }
summary { cursor: pointer; margin-top: 1rem }
nav a { margin-right: 1rem; white-space: nowrap; display: inline-block; color: #0060a0 }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1rem 1rem }
dt, .note, .published { color: #59636e }
dd { margin: 0; overflow-wrap: anywhere }
.caution { background: #fff4d6; border-left: 4px solid #e69f00; padding: .5rem .8rem }
.note { font-size: .87rem; margin: .4rem 0 }
.published { font-size: .85em }
.wide .published { display: block }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: right; vertical-align: top; border-bottom: 1px solid #e4e8ec }
th { vertical-align: bottom; border-bottom-color: #59636e }
td { white-space: nowrap }
.label { text-align: left }
.prose { white-space: normal; min-width: 14rem; overflow-wrap: anywhere }
figure { margin: 0 }
img { width: 100% }
"""
LONGEST_UNBROKEN = 32  # characters in a label
MOST_NARROW_COLUMNS = 6  # with more, a published figure stands below ours


def webpage(report: Document) -> str:
    facts = "".join(f"<dt>{_text(name)}</dt><dd>{_text(fact)}</dd>" for name, fact in report.facts.items())
    links = "".join(f'<a href="#s{n}">{_text(section.title)}</a>' for n, section in enumerate(report.sections))
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f'<link rel="icon" href="data:,"><title>{_text(report.title)}</title><style>{STYLE}</style>',
        f"<h1>{_text(report.title)}</h1>",
        *(f'<p class="caution">{_text(caution)}</p>' for caution in report.cautions),
        f"<dl>{facts}</dl>",
        f"<nav>{links}</nav>" if len(report.sections) > 1 else "",
    ]
    for n, section in enumerate(report.sections):
        lines += [f'<h2 id="s{n}">{_text(section.title)}</h2>', *map(_block, section.blocks)]
    return "\n".join([*lines, "</html>\n"])


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{_text(block)}</p>"
    title = _text(block.title)
    if not isinstance(block, Table):
        image = f'<img alt="{title}" src="data:image/svg+xml;base64,{base64.b64encode(draw(block)).decode()}">'
        return f"<figure><figcaption>{title}</figcaption>{image}</figure>"
    rows = "\n".join([_row("th", block.header, block.labels), *(_row("td", row, block.labels) for row in block.rows)])
    kind = "scroll wide" if len(block.header) > MOST_NARROW_COLUMNS else "scroll"
    body = f'<div class="{kind}"><table>{rows}</table></div><p class="note">{_text(block.note)}</p>'
    return f"<details><summary>{title}</summary>{body}</details>" if block.detail else f"<h3>{title}</h3>{body}"


def _row(tag: str, cells: Iterable[TableCell], labels: int) -> str:
    parts = []
    for column, cell in enumerate(cells):
        kind = "" if column >= labels else ' class="label prose"' if len(cell) > LONGEST_UNBROKEN else ' class="label"'
        if isinstance(cell, FigurePair):
            content = f'{_text(cell.ours)} <span class="published">({_text(cell.published)})</span>'
        else:
            content = _text(cell)
        parts.append(f"<{tag}{kind}>{content}</{tag}>")
    return f"<tr>{''.join(parts)}</tr>"


def _text(text: str) -> str:
    return html.escape(one_line(text))
