"""Reading a day from a file of any format, which is told by its content."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from planning.errors import InputError
from planning.files.completion.day import apply_options, complete
from planning.files.completion.links import link_entries
from planning.files.completion.quantities import unify_coordinates, unify_costs, unify_loads, unify_speeds
from planning.files.completion.timescale import unify_times
from planning.files.draft import DayDraft, Fields
from planning.files.foreign.bent import is_bent, read_bent
from planning.files.foreign.cordeau import is_cordeau, read_cordeau
from planning.files.foreign.li_lim import is_li_lim, read_li_lim
from planning.files.foreign.solomon import is_solomon, read_solomon
from planning.files.foreign.vroom import is_vroom, read_vroom
from planning.files.foreign.vrplib import is_vrplib, read_vrplib
from planning.files.jsontext import read_json
from planning.files.native.dayfile import read_dayfile
from planning.files.native.fleet import settle_fleet
from planning.files.native.history import attach_history
from planning.files.native.matrix import attach_matrix
from planning.files.native.orders import read_orders
from planning.files.native.roads import attach_roads, choose_roads
from planning.files.notation.vocabulary import Meaning, squeezed
from planning.files.options import ReadOptions
from planning.files.tables.rows import is_workbook
from planning.files.tables.values import field_of
from planning.files.text import FilePath, InputFile
from planning.model.day import Day
from planning.model.faults import KeyPath


class ColumnUse(NamedTuple):
    """The field and the unit that a column or key was read as."""

    heading: str
    field: str
    unit: str


class DayReading(NamedTuple):
    """A day, and how its file was understood. `unread` has a phrase for each column, key and sheet left out."""

    day: Day
    kind: str
    columns: tuple[ColumnUse, ...] = ()
    unread: tuple[str, ...] = ()
    time_unit: str | None = None  # of the day, where it is known
    matrix_unit: str | None = None  # of the matrix's file
    echoes: Mapping[KeyPath, Fields] = {}  # of a VROOM problem: the ids and descriptions that its solution repeats
    notes: Mapping[str, dict[str, str]] = {}  # of an order list: the cells of its unread columns, by id and heading
    for_sheets: tuple[str, ...] = ()  # those of the `unread` whose cells the `notes` hold

    @property
    def unplanned(self) -> dict[str, str]:
        """What planning does not use, under the headings that a summary gives it."""
        dropped = [phrase for phrase in self.unread if phrase not in self.for_sheets]
        parts = {"For sheets": self.for_sheets, "Not read": dropped}
        return {heading: ", ".join(phrases) for heading, phrases in parts.items() if phrases}


def read_day(path: FilePath, options: ReadOptions | None = None) -> Day:
    """The valid day in the file, or an `InputError` with the line and field of every fault."""
    return read_file(path, options or ReadOptions()).day


def read_file(path: FilePath, options: ReadOptions) -> DayReading:
    """As `read_day`, with an account of how the file was understood."""
    file = InputFile(path, options.encoding)
    reader = _reader(file)
    if options.sheet is not None and not is_workbook(file):
        raise InputError(f"{file}: is not a workbook, so it has no --sheet")
    draft = reader(file, options)
    if lacks_columns := draft.limited is None:  # which would have had to match the fleet's
        settle_fleet(draft, options)
    past = attach_history(draft, options)
    if lacks_columns and any(squeezed(text.rpartition("=")[0]) not in draft.assigned for text in options.column):
        raise InputError(f"{file}: is {draft.kind}, whose columns --column cannot change")
    apply_options(draft, options)
    choose_roads(draft, options)
    link_entries(draft, options)
    unify_loads(draft)
    unify_speeds(draft)
    unify_coordinates(draft)
    attach_matrix(draft, options)
    unify_times(draft, options)
    past.put_back(draft)
    unify_costs(draft)
    attach_roads(draft)
    day = past.without_later_days(draft, complete(draft))
    columns = (ColumnUse(heading, _field(m), _unit(draft, day, m)) for heading, m in draft.meanings.items())
    time_unit, matrix_unit = (unit.name if unit else None for unit in (draft.time_unit, draft.matrix_unit))
    notes = {str(day.customers[index].id): cells for index, cells in draft.notes.items() if cells}
    unread, for_sheets = tuple(draft.unread), tuple(draft.for_sheets or ())
    return DayReading(day, draft.kind, tuple(columns), unread, time_unit, matrix_unit, draft.echoes, notes, for_sheets)


def _reader(file: InputFile) -> Callable[[InputFile, ReadOptions], DayDraft]:
    if is_workbook(file):
        return read_orders
    if file.is_json:
        return _read_json
    texts = (
        (is_bent, read_bent),
        (is_vrplib, read_vrplib),
        (is_solomon, read_solomon),
        (is_li_lim, read_li_lim),
        (is_cordeau, read_cordeau),
    )
    return next((reader for is_its, reader in texts if is_its(file.head)), read_orders)


def _read_json(file: InputFile, options: ReadOptions) -> DayDraft:
    document, lines = read_json(file)
    return (read_vroom if is_vroom(document) else read_dayfile)(file, options, document, lines)


def _field(meaning: Meaning) -> str:
    return meaning.field.name + (f" ({meaning.dimension})" if meaning.dimension else "")


def _unit(draft: DayDraft, day: Day, meaning: Meaning) -> str:
    quantity, stated = meaning.field.quantity, meaning.unit and meaning.unit.name
    plain = draft.time_unit.name if draft.time_unit else "minutes" if day.has_speeds else "as the travel times"
    if quantity in ("time", "window"):
        unit = draft.units.get("time", "")
        shown = {"number": plain, "clock": "clock times", "datetime": "dates and times"}[day.times]
        return unit if unit.startswith("Unix") else stated or unit or shown
    if quantity == "duration":
        return stated or draft.units.get("service", plain)
    if quantity == "money":
        return ""
    if quantity in ("angle", "coordinate") and day.geographic:
        return stated or "degrees"
    return stated or draft.units.get(field_of(meaning), "units of distance" if quantity == "coordinate" else "")
