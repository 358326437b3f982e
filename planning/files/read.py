"""Reading a day from a file of any format, which is told by its content."""

from planning.files.completion import apply_options, complete, unify_times
from planning.files.dayfile import read_dayfile
from planning.files.options import ReadOptions
from planning.files.solomon import read_solomon
from planning.files.text import FilePath, InputFile
from planning.model.day import Day


def read_day(path: FilePath, options: ReadOptions | None = None) -> Day:
    options = options or ReadOptions()
    file = InputFile(path, options.encoding)
    draft = (read_dayfile if file.head.startswith(("{", "[")) else read_solomon)(file, options)
    apply_options(draft, options)
    unify_times(draft)
    return complete(draft)
