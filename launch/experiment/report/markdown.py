"""A report's text and tables as Markdown."""

import re
from collections.abc import Iterable

from launch.experiment.report.document import Document, Table, TableCell, one_line


def markdown(report: Document) -> str:
    parts = [f"# {_text(report.title)}", *(f"> {_text(caution)}" for caution in report.cautions)]
    parts.append("\n".join(f"- {name}: {_text(fact)}" for name, fact in report.facts.items()))
    for section in report.sections:
        parts.append(f"## {_text(section.title)}")
        for block in section.blocks:
            if isinstance(block, str):
                parts.append(_text(block))
            elif isinstance(block, Table):
                parts += [f"### {_text(block.title)}", _table(block), _text(block.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _table(table: Table) -> str:
    rule = ["---" if column < table.labels else "--:" for column in range(len(table.header))]
    return "\n".join(map(_row, [table.header, rule, *table.rows]))


def _row(cells: Iterable[TableCell]) -> str:
    return f"| {' | '.join(map(_text, cells))} |"


def _text(text: TableCell) -> str:
    return re.sub(r"[\\`*_\[\]|&~$]|<(?! )", r"\\\g<0>", one_line(text))
