"""The tutorial's code runs, and prints what its text says."""

import re

from launch import run
from tests.support.days import ROOT, random_day


def test_the_tutorial(monkeypatch, capsys):
    """Small drawn days stand in for the named ones."""
    monkeypatch.setattr("launch.run", lambda name, **options: run(random_day(int(name[2:5])), **options))
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(compile("\n".join(blocks), "tutorial.md", "exec"), {"__name__": "tutorial"})
    alone, first, second, dutch, broken, interval = capsys.readouterr().out.splitlines()
    requests = sum(customer.requests for customer in random_day(105).customers)
    assert float(alone.split()[0]) > 0
    assert int(first.split()[1]) + int(second.split()[1]) == int(dutch.split()[1]) == requests
    assert "broke a rule at time" in broken
    low, high = map(int, re.findall(r"[+-]\d+", interval))
    assert low < high
