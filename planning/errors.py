"""The two ways in which things go wrong that a user should hear of without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause, one line for each fault."""


class RunError(RuntimeError):
    """A run could not be finished. The message names the agent or plug-in at fault."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error that offers the nearest known word; empty if none is near."""
    spellings = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), spellings, n=1)
    return f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
