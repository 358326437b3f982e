"""Replaying a run from its folder."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

from launch.cli.options import parse_speed
from launch.cli.output import notice, showing_progress
from launch.cli.run import print_run
from launch.records import replay as replaying
from launch.records.folder import RunFolder
from launch.records.run import run_from_log
from launch.running.conductor import check_plugins
from launch.terminal.live import terminal


def replay(folder: Path, /, *, speed: str = "max", verify: bool = False, json: bool = False) -> None:
    """Rebuild a run's result from its events, without planning.

    Parameters
    ----------
    folder
        The run's folder.
    speed
        Units of the day's time per second, or max.
    verify
        Run the agents again on the logged inputs, and name the first event that differs. Loads the run's plug-ins.
    json
        Print the result as JSON, and nothing else, on standard output.
    """
    stored, pace = RunFolder(folder), parse_speed(speed)
    setup, log = stored.setup(), stored.log()
    run = run_from_log(setup, log, stored)
    if verify:
        with redirect_stdout(sys.stderr), showing_progress():
            check_plugins(setup, setup.agents)
            replaying.verify(setup, log)
        notice(f"Verified: run again, the agents give the same {len(run.events)} events.")
    elif pace is not None:
        with terminal(setup) as screen:
            replaying.play(run, pace, [screen])
    if not run.result.complete:
        until = setup.day.show_time(run.events[-1].time if run.events else setup.day.depot.ready)
        cause = f"The run failed: {run.error}" if run.error else "The log is cut off before the day's end."
        notice(f"{cause}\nThis is the day up to time {until}. To continue: cartofleet resume {folder}", style="yellow")
    print_run(run, as_json=json)
