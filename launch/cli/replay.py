"""Replaying a run from its folder."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

from msgspec.structs import replace

from agents.messages import as_json
from launch.api import load_run
from launch.cli.options import parse_speed
from launch.cli.output import notice, showing_progress
from launch.cli.run import print_run, warn_of_other_versions
from launch.records import replay as replaying
from launch.records.folder import RunFolder
from launch.records.run import Run, run_from_log
from launch.running.conductor import check_plugins
from launch.terminal.live import terminal
from planning.errors import InputError
from planning.files.text import refuse_overwriting, write_text


def replay(
    folder: Path,
    /,
    *,
    speed: str = "max",
    verify: bool = False,
    json: bool = False,
    view: bool = False,
    html: Path | None = None,
    compare: Path | None = None,
) -> None:
    """Rebuild a run's result from its events, without planning, and watch it again.

    Parameters
    ----------
    folder
        The run's folder.
    speed
        Units of the day's time per second, or max. Given one, a page starts playing at once.
    verify
        Run the agents again on the logged inputs, and name the first event that differs. Loads the run's plug-ins.
    json
        Print the result as JSON, and nothing else, on standard output.
    view
        Watch the run in the browser.
    html
        Write the same page as one file, which works offline.
    compare
        The folder of another run of the same day, for the page to show beside this one.
    """
    has_page = view or html is not None
    if compare is not None and not has_page:
        raise InputError("--compare shows two runs on one page: add --view or --html FILE.")
    stored, pace = RunFolder(folder), parse_speed(speed)
    setup, log = stored.setup(), stored.log()
    run = run_from_log(setup, log, stored)
    runs = [run] if compare is None else [run, _run_of_same_day(compare, run)]
    if html is not None:
        refuse_overwriting(html, *(file for path in (folder, compare) if path for file in path.glob("*.json*")))
    if verify:
        warn_of_other_versions(stored)
        with redirect_stdout(sys.stderr), showing_progress():
            check_plugins(setup, setup.agents)
            replaying.verify(setup, log)
        notice(f"Verified: run again, the agents give the same {len(run.events)} events.")
    elif pace is not None and not has_page:
        with terminal(setup) as screen:
            replaying.play(run, pace, [screen])
    if not run.result.complete:
        until = setup.day.show_time(run.events[-1].time if run.events else setup.day.depot.ready)
        cause = f"The run failed: {run.error}" if run.error else "The log is cut off before the day's end."
        notice(f"{cause}\nThis is the day up to time {until}. To continue: cartofleet resume {folder}", style="yellow")
    if not has_page:
        print_run(run, as_json=json)
        return
    from launch.viewer.page import replay_page
    from launch.viewer.session import show

    page = replay_page(runs, pace)
    if html is not None:
        write_text(html, page.html)
        notice(f"Wrote {html}.")
    print_run(run, as_json=json)
    if view:
        show(page)


def _run_of_same_day(folder: Path, run: Run) -> Run:
    """A day is the same under another name."""
    other = load_run(folder)
    mine, theirs = (as_json(replace(each.day, name="", source="file")) for each in (run, other))
    if differing := [key for key in mine | theirs if mine.get(key) != theirs.get(key)]:
        raise InputError(
            f"Only runs of one day can be compared, but {run.result.logs} ({run.day.name}) and {folder} "
            f"({other.day.name}) differ in their {', '.join(differing)}."
        )
    return other
