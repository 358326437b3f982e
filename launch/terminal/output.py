"""Writing to the terminal. Names from users' files are shown as text, never as markup or control codes."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from planning.progress import reporting_to

errors = Console(stderr=True, markup=False, highlight=False, emoji=False)


def plain(text: object) -> str:
    """The text with everything that a terminal would act on, except line ends, spelled out."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(text))


def notice(text: str, style: str | None = None) -> None:
    """Tell the user something on standard error."""
    errors.print(plain(text), style=style, soft_wrap=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show what `planning.progress` reports: as a bar in a terminal, as a line for each task in a pipe."""
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=errors, transient=True, redirect_stdout=False, disable=not errors.is_terminal)
    bar, seen = progress.add_task("Starting", total=None), set()

    def show(task: str, share: float | None) -> None:
        progress.update(bar, description=plain(task), total=1, completed=share or 0)
        if progress.disable and task not in seen:
            seen.add(task)
            notice(f"{task}...")

    with progress, reporting_to(show):
        yield
