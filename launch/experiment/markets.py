"""Sweeping markets: every combination of mechanisms, carriers, radios and bidders is one method."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from msgspec.structs import replace

from agents.market.mechanism import BUNDLES
from agents.market.topics import AUCTION
from launch.experiment.days import split_words
from launch.experiment.methods import Method, strategy_method
from launch.records.market_setup import radio_settings
from planning.errors import InputError
from planning.settings.run import Settings


def market_methods(
    mechanisms: Sequence[str],
    carriers: Sequence[str],
    radios: Sequence[str],
    bidders: Sequence[str],
    changes: Mapping[str, Any],
) -> list[Method]:
    """A method for each combination. Unless mechanisms are given, all have the one that the hardest would get."""
    counts, radios = split_words(carriers), [radio for word in radios for radio in _alternatives(word)]
    mechanisms, bidders = _choices(mechanisms), _choices(bidders)
    if not (mechanisms or counts or radios or bidders):
        return []
    if wrong := [count for count in counts if not count.isdecimal()]:
        raise InputError(f"--carriers takes whole numbers, not {wrong[0]!r}.")
    is_hard = radios or any(int(count) > 1 for count in counts)
    if is_hard and not (mechanisms or Settings().changed(changes).auction.mechanism):
        mechanisms = [BUNDLES]
    axes = ([*axis] or [""] for axis in (mechanisms, counts, radios, bidders))
    return [_method(*combination, changes=changes) for combination in product(*axes)]


def _method(mechanism: str, carriers: str, radio: str, bidder: str, *, changes: Mapping[str, Any]) -> Method:
    chosen = {"mechanism": mechanism, "carriers": carriers, "bidders": bidder and [bidder]}
    chosen = {name: value for name, value in chosen.items() if value} | (radio_settings(radio) if radio else {})
    method = strategy_method(AUCTION, {**changes, **{f"auction.{name}": value for name, value in chosen.items()}})
    words = [
        method.changes["auction.mechanism"] if mechanism else AUCTION,
        bidder and f"with {method.changes['auction.bidders'][0]}",
        carriers and f"among {carriers} carrier{'s' * (carriers != '1')}",
        radio and f"at {radio}",
    ]
    return replace(method, name=" ".join(filter(None, words)))


def _choices(words: Sequence[str]) -> list[str]:
    """Names with their parameters. A comma parts two names, unless `KEY=VALUE` follows it."""
    choices: list[str] = []
    for part in split_words(words):
        if choices and "=" in part and part.partition("=")[0].isidentifier():
            choices[-1] += f",{part}"
        else:
            choices.append(part)
    return [alternative for choice in choices for alternative in _alternatives(choice)]


def _alternatives(choice: str) -> Iterator[str]:
    """For `a=1|2,b=3`: `a=1,b=3` and `a=2,b=3`."""
    parts = (part.partition("=") for part in choice.split(","))
    return map(
        ",".join, product(*([key + equals + value for value in values.split("|")] for key, equals, values in parts))
    )
