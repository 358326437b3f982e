"""Replaying a run from its folder."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

from msgspec.structs import replace

from agents.events import as_json
from agents.market.topics import REMOTE_BIDDER
from clock.log import Log
from launch.cli.groups import OUTPUT, VERIFYING, VIEWING, grouped
from launch.cli.options import parse_speed
from launch.cli.run import warn_of_other_libraries
from launch.records import verification
from launch.records.folder import RunFolder
from launch.records.run import Run, load_run, run_from_log
from launch.records.setup import Setup
from launch.running.launcher import check_plugins
from launch.terminal.live import play
from launch.terminal.output import notice, showing_progress
from launch.terminal.text import print_run
from launch.version import VERSION
from planning.errors import InputError
from planning.files.text import refuse_overwriting, write_text


@grouped(VERIFYING, "verify")
@grouped(VIEWING, "speed", "view", "html", "compare")
@grouped(OUTPUT, "json")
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
        Of another release's run, check all that does not depend on the planner.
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
        _verify(stored, setup, log, run)
    elif pace is not None and not has_page:
        play(setup, run, pace)
    if not run.result.complete:
        until = setup.day.show_time(run.events[-1].time if run.events else setup.day.depot.ready)
        cause = f"The run failed: {run.error}" if run.error else "The log is cut off, or its day is still running."
        release = stored.header().release
        hint = f"To continue{'' if release == VERSION else f', with Cartofleet {release}'}: cartofleet resume {folder}"
        notice(f"{cause}\nThis is the day up to time {until}. {hint}", style="yellow")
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


def _verify(folder: RunFolder, setup: Setup, log: Log, run: Run) -> None:
    if (header := folder.header()).release == VERSION:
        warn_of_other_libraries(header)
        with redirect_stdout(sys.stderr), showing_progress():
            check_plugins(setup, [agent for agent in setup.agents if not agent.startswith(REMOTE_BIDDER)])
            verification.run_again(setup, log)
        verdict = f"run again, the agents give the same {len(run.events)} events"
    else:
        notice(f"Another release planned this run: Cartofleet {header.release}. Only that can run its agents again.")
        verification.check_log(setup, log, run)
        verdict = f"the log's {len(run.events)} events are consistent"
    notice(f"Verified: {'; '.join([verdict, *verification.check_result(run, folder)])}.")


def _run_of_same_day(folder: Path, run: Run) -> Run:
    """The folder's run, which must be of the same day, though maybe under another name."""
    other = load_run(folder)
    mine, theirs = (as_json(replace(each.day, name="", source="file")) for each in (run, other))
    if differing := [key for key in mine | theirs if mine.get(key) != theirs.get(key)]:
        raise InputError(
            f"Only runs of one day can be compared, but {run.result.logs} ({run.day.name}) and {folder} "
            f"({other.day.name}) differ in their {', '.join(differing)}."
        )
    return other
