"""Which sheet of a workbook holds the orders, and which their places."""

import re

from planning.errors import InputError, did_you_mean
from planning.files.columns import ColumnMatcher
from planning.files.draft import DayDraft
from planning.files.options import ReadOptions
from planning.files.tables import CellValue, HeadedRows, HeaderFit, Row, headed_rows, header_of
from planning.files.vocabulary import squeezed
from planning.files.workbook import open_sheets

DEPOT_WORDS = ("depot", "dépôt", "warehouse", "hub")
ORDERS_TITLE = re.compile(r"order|deliver|shipment|job|request", re.IGNORECASE)
FLEET_TITLE = re.compile(rf"\W*({'|'.join(DEPOT_WORDS)}|vehicle|fleet|truck|van|driver)s?\W*", re.IGNORECASE)
CONSTRAINTS = {"demand", "ready", "due", "window"}


def order_sheet(draft: DayDraft, options: ReadOptions, matcher: ColumnMatcher, fit: HeaderFit) -> HeadedRows:
    """The table of orders. The sheets that it does not come from are noted in the draft as unread."""
    with open_sheets(draft.file) as sheets:
        headers = {title: header_of(sheet.rows(), fit) for title, sheet in sheets.items()}
        visible = {title: header for title, header in headers.items() if sheets[title].is_visible}
        title = (
            _named(draft, options.sheet, list(sheets)) if options.sheet else _likeliest(draft, visible, matcher, fit)
        )
        table, used = headed_rows(draft.file, headers[title], sheets[title].rows()), [title]
        with_places = [other for other, header in visible.items() if fit(header.cells)[0]]
        for other in [] if fit(table.header.cells)[0] else with_places:
            places = headed_rows(draft.file, headers[other], sheets[other].rows())
            if joined := _joined(draft, table, places, other, matcher):
                table, used = joined, [title, other]
                break
    draft.kind += f", sheet {title!r}" + "".join(f" with places from {other!r}" for other in used[1:])
    unread = [other for other, header in headers.items() if header.cells and other not in used]
    for other in unread:
        draft.leave_unread(f"{'' if other in visible else 'hidden '}sheet {other!r}")
    if len(used) > 1:
        draft.warn(f"the orders were read from the sheet {title!r}, and their places from {used[1]!r}.")
    if unread and not options.sheet:
        others = ", ".join(map(repr, unread))
        draft.warn(f"the sheet {title!r} was read, and not {others}. Choose another with --sheet.")
    return table


def _named(draft: DayDraft, name: str, titles: list[str]) -> str:
    for title in titles:
        if title.strip().casefold() == name.strip().casefold():
            return title
    raise InputError(f"{draft.file}: has no sheet {name!r}, only {', '.join(titles)}.{did_you_mean(name, titles)}")


def _likeliest(draft: DayDraft, headers: dict[str, Row], matcher: ColumnMatcher, fit: HeaderFit) -> str:
    if not headers:
        raise InputError(f"{draft.file}: has no visible sheet: name one with --sheet")
    fields = {title: matcher.fields(header.cells) for title, header in headers.items()}
    titles = [title for title in headers if len(fields[title]) > 1 and not FLEET_TITLE.fullmatch(title)] or list(
        headers
    )
    placed = [title for title in titles if fit(headers[title].cells)[0]]
    if len(placed) == 1 and not ORDERS_TITLE.search(placed[0]):  # it may list customers, and another their orders
        lacking = CONSTRAINTS - fields[placed[0]]
        orders = [title for title in titles if ORDERS_TITLE.search(title) and fields[title] & lacking]
        placed = orders or placed
    if len(placed) > 1:
        raise InputError(
            f"{draft.file}: the sheets {', '.join(map(repr, placed))} all hold orders: choose with --sheet"
        )
    return placed[0] if placed else max(titles, key=lambda title: len(fields[title]))


def _joined(
    draft: DayDraft, orders: HeadedRows, places: HeadedRows, title: str, matcher: ColumnMatcher
) -> HeadedRows | None:
    """The orders with the columns of their customers' rows in `places`, if both tables name them under one heading."""
    ours, theirs = ([squeezed(cell) for cell in table.header.cells] for table in (orders, places))
    keys = [word for word in theirs if word in ours and matcher.fields([word]) == {"id"}]
    if not keys or FLEET_TITLE.fullmatch(title):
        return None
    key = min(keys, key=lambda word: word == "id")  # each table may have an `id` of its own
    by_name: dict[str, list[Row]] = {}
    for row in places.rows:
        by_name.setdefault(str(_cell(row, theirs.index(key))).casefold(), []).append(row)
    added = [index for index, word in enumerate(theirs) if word not in ours]

    def extended(row: Row, place: Row) -> Row:
        return Row(row.line, [*(_cell(row, index) for index in range(len(ours))), *(_cell(place, i) for i in added)])

    rows, names = [], [str(_cell(row, ours.index(key))) for row in orders.rows]
    for name in set(DEPOT_WORDS) & by_name.keys() - {name.casefold() for name in names}:
        place = by_name[name][0]
        shared = [_cell(place, theirs.index(word)) if word in theirs else "" for word in ours]
        cells = ["depot" if matcher.fields([word]) == {"id"} else cell for word, cell in zip(ours, shared, strict=True)]
        rows.append(extended(Row(orders.header.line, cells), place))
    for row, name in zip(orders.rows, names, strict=True):
        if len(found := by_name.get(name.casefold(), [])) == 1:
            rows.append(extended(row, found[0]))
        else:
            cause = f"{name!r} needs one row in the sheet {title!r} for its place, but has {len(found)}"
            draft.line_fault(row.line, f"{cause}. To read that sheet alone, add --sheet {title!r}")
    return HeadedRows(extended(orders.header, places.header), rows)


def _cell(row: Row, index: int) -> CellValue:
    return row.cells[index] if index < len(row.cells) else ""
