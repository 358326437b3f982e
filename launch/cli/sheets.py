"""The command that writes drivers' sheets."""

import re
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from agents.customer import Intention
from launch.cli.groups import OUTPUT, grouped
from launch.records.folder import RunFolder
from launch.records.run import run_from_log
from launch.records.workdays import workdays
from launch.terminal.output import notice
from launch.viewer.sheets import DriverSheet, is_sheet, sheets_page
from planning.errors import InputError, did_you_mean
from planning.files.text import FilePath, write_texts


@grouped(OUTPUT, "out", "columns")
def sheets(
    folder: Path,
    /,
    *,
    out: Path | None = None,
    columns: Annotated[tuple[str, ...], Parameter(consume_multiple=True, show_default=False)] = (),
) -> None:
    """Write a printable sheet and a CSV for each driver: the plan of a running day, or what was driven.

    Parameters
    ----------
    folder
        The run's folder.
    out
        The folder for the sheets. Default: sheets, within the run's.
    columns
        Which of the order list's own columns to show, such as address phone. Default: all.
    """
    stored, target = RunFolder(folder), out or folder / "sheets"
    setup, notes = stored.setup(), stored.notes()
    run = run_from_log(setup, stored.log(), stored)
    for message in (event.message for event in run.events):
        if isinstance(message, Intention):
            notes.setdefault(str(message.order.id), {}).update(message.notes)
    headings: dict[str, str] = {}  # a live order's "phone" belongs under the list's "Phone"
    notes = {id: {headings.setdefault(k.casefold(), k): text for k, text in own.items()} for id, own in notes.items()}
    if unknown := [name for name in columns if name.casefold() not in headings]:
        raise InputError(f"The orders have no column {unknown[0]!r}.{did_you_mean(unknown[0], headings.values())}")
    if not (at_work := workdays(run, with_plans=True)):
        raise InputError(f"No vehicle in {folder} has a route{'' if run.result.complete else ' yet'}.")
    shown = [headings[name.casefold()] for name in columns or headings]
    made = {workday.vehicle: DriverSheet(run, setup.day, workday, notes, shown) for workday in at_work}
    texts: dict[FilePath, str] = {target / "all.html": sheets_page(run.day.name, list(made.values()))}
    for number, sheet in made.items():
        texts[target / f"vehicle-{number}.html"] = sheets_page(f"{run.day.name}: vehicle {number}", [sheet])
        texts[target / f"vehicle-{number}.csv"] = sheet.csv()
    write_texts(texts)
    notice(f"Wrote the sheets of vehicle{'s' * (len(made) > 1)} {', '.join(map(str, made))} to {target}.")
    for path in sorted(target.glob("vehicle-*")):
        if path not in texts and re.fullmatch(r"vehicle-\d+\.(html|csv)", path.name) and is_sheet(path.read_bytes()):
            path.unlink()  # or two drivers would have the same order
            notice(f"Removed {path}, as that vehicle has no route now.")
