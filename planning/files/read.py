"""Reading a day from a file of any format, which is told by its content."""

from collections.abc import Callable

from planning.files.completion import apply_options, complete, unify_times
from planning.files.dayfile import read_dayfile
from planning.files.draft import DayDraft
from planning.files.matrix import attach_matrix
from planning.files.options import ReadOptions
from planning.files.orders import read_orders
from planning.files.solomon import is_solomon, read_solomon
from planning.files.tables import is_workbook
from planning.files.text import FilePath, InputFile
from planning.files.vrplib import is_vrplib, read_vrplib
from planning.model.day import Day


def read_day(path: FilePath, options: ReadOptions | None = None) -> Day:
    """The valid day in the file, or an `InputError` with the line and field of every fault."""
    options = options or ReadOptions()
    file = InputFile(path, options.encoding)
    draft = _reader(file)(file, options)
    apply_options(draft, options)
    unify_times(draft)
    attach_matrix(draft, options)
    return complete(draft)


def _reader(file: InputFile) -> Callable[[InputFile, ReadOptions], DayDraft]:
    if is_workbook(file):
        return read_orders
    if file.is_json:
        return read_dayfile
    if is_vrplib(file.head):
        return read_vrplib
    return read_solomon if is_solomon(file.head) else read_orders
