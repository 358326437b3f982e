"""Plug-ins that misbehave on cue, and reading what an experiment's folder holds."""

import json
from textwrap import indent

from tests.support.days import ROOT

EXAMPLE = f"{ROOT / 'examples' / 'strategy.py'}:CheapestInsertion"


def plugin(path, each_decision="pass", imports=""):
    """The example strategy, which first runs some lines. They can see `seed`, `os`, `time` and `Path`."""
    path.parent.mkdir(exist_ok=True)
    path.write_text(
        f"import os, time\nfrom pathlib import Path\n{imports}\n{(ROOT / 'examples' / 'strategy.py').read_text()}\n"
        "class Mine(CheapestInsertion):\n"
        "    def __init__(self, problem, settings):\n"
        "        self.seed = settings.seed\n"
        "    def decide(self, situation):\n"
        f"        seed = self.seed\n{indent(each_decision, ' ' * 8)}\n"
        "        return super().decide(situation)\n"
    )
    return f"{path}:Mine"


def waiting(gate, seed):
    """Lines that, in runs with that seed, leave the process's id and its parent's beside `gate` until it exists."""
    return (
        f"if seed == {seed} and not (gate := Path({str(gate)!r})).exists():\n"
        "    gate.with_name(f'waiting-{os.getpid()}-{os.getppid()}').touch()\n"
        "    while not gate.exists(): time.sleep(0.01)"
    )


def waiters(gate):
    """The ids of the processes that have waited at the gate, each with its parent's."""
    return [tuple(map(int, path.name.split("-")[1:])) for path in sorted(gate.parent.glob("waiting-*"))]


def stored(folder):
    """Each stored run by its file."""
    return {path: json.loads(path.read_text()) for path in sorted(folder.glob("runs/*/*.json"))}


def digests(folder):
    return {(r["day"], r["method"], r["seed"]): r["measures"]["digest"] for r in stored(folder).values()}
