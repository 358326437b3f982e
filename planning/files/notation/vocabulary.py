"""What a heading or a JSON key means: its field, and the unit that it states."""

import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from enum import IntEnum
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from planning.files.notation.units import DAYS, MM_SS, UNIT_WORDS, Quantity, Unit, unit_named, with_joined_units

BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
WORD = re.compile(r"km/h|m/s|[^\W_]+|[%°$€£¥]")
NOTATION = re.compile(r"\b(h+|m+):[ms]+|yy|\b(12|24)[ -]?h|iso|am/pm")
# Words beside a unit that do not change it, as in `due_seconds_since_midnight`.
FILLERS = (
    *("in", "from", "since", "after", "past", "midnight", "of", "day", "decimal", "local", "utc", "unix", "epoch"),
    *("posix", "timestamp", "ts", "datetime", "iso", "wgs84", "optional", "required"),
)
CURRENCIES = set("$€£¥")
# Words that may stand around a field's name, as in `package_weight`.
_OWNERS = "customer client order delivery stop drop dropoff destination dest shipment job "
_TIME_QUALIFIERS = _OWNERS + "time window tw arrival visit preferred allowed"
_PLACE_QUALIFIERS = _OWNERS + "location position coordinate coordinates coord coords address geo gps site point utm"
QUALIFIERS: dict[Quantity, str] = {
    "coordinate": _PLACE_QUALIFIERS,
    "angle": _PLACE_QUALIFIERS,
    "load": _OWNERS + "package parcel cargo goods freight total gross net number num no nr of count ordered",
    "time": _TIME_QUALIFIERS,
    "window": _TIME_QUALIFIERS,
    "duration": _OWNERS + "time estimated est expected planned average avg",
    "share": _OWNERS + "request of",
}
# `total amount` is a price, `customer request` a remark, `delivery no` an id, and `order release` anything.
NEVER_QUALIFIED = ("amount", "size", "request", "delivery", "release")
# What a load measures, by the words in its heading. Other words, such as `pallets`, each name a dimension of their own.
DIMENSION_WORDS = {
    **dict.fromkeys(("weight", "wt", "mass"), "mass"),
    **dict.fromkeys(("volume", "vol"), "volume"),
    **{w: w for w in ("pallet", "parcel", "package", "box", "piece", "item", "case", "carton", "crate", "seat")},
    **{digit: digit for digit in "1234"},
}


class Field(NamedTuple):
    """A field of a table, with its other names. The `doubtful` ones often head a column that holds something else."""

    name: str
    quantity: Quantity = "other"
    synonyms: str = ""
    doubtful: str = ""


class Certainty(IntEnum):
    """How surely a heading means its field, surest first."""

    ASSIGNED = 0
    OWN_NAME = 1
    SYNONYM = 2
    QUALIFIED = 3
    DOUBTFUL = 4


class Meaning(NamedTuple):
    """What a heading says. `word` is the name that was recognised, and `note` a remark in brackets that was not.

    A load that is one of several has the `dimension` of the capacity that limits it.
    """

    field: Field
    certainty: Certainty
    word: str
    unit: Unit | None = None
    note: str = ""
    dimension: str | None = None


class Vocabulary:
    """The fields of one kind of table. Letter case, spaces and punctuation in their names do not matter."""

    def __init__(self, *fields: Field) -> None:
        self.fields = {field.name: field for field in fields}

    @cached_property
    def names(self) -> dict[str, Meaning]:
        return {
            squeezed(word): Meaning(field, certainty, squeezed(word))
            for field in self.fields.values()
            for certainty, words in (
                (Certainty.OWN_NAME, field.name),
                (Certainty.SYNONYM, field.synonyms),
                (Certainty.DOUBTFUL, field.doubtful),
            )
            for word in words.split(", ")
            if word and (certainty == Certainty.OWN_NAME or squeezed(word) != squeezed(field.name))
        }

    def only(self, *names: str) -> "Vocabulary":
        return Vocabulary(*(self.fields[name] for name in names))

    def without(self, *names: str) -> "Vocabulary":
        return self.only(*(name for name in self.fields if name not in names))

    def meaning(self, heading: str) -> Meaning | None:
        if len(heading) > 100 or squeezed(heading).isdecimal():  # rows of figures are tried as the header too
            return None
        words = words_of(BRACKETS.sub(" ", heading))
        whole = self.names.get(squeezed(heading))
        for stem, rest in [([], [])] if whole else _splits(words):
            if meaning := whole or self._named(stem):
                units = [unit_named(word, meaning.field.quantity) for word in rest if word not in FILLERS]
                if all(units) and DAYS not in units:  # `service days` is no duration
                    stated = with_stated_unit(meaning, heading)
                    is_foreign = stated.note in UNIT_WORDS or not CURRENCIES.isdisjoint(words)  # as in `size (cm)`
                    return None if is_foreign and meaning.certainty > Certainty.OWN_NAME else stated
        return None

    def likely_field(self, heading: str) -> str | None:
        """The field that an unknown heading brings to mind, for a hint."""
        names = {word: meaning.field for word, meaning in self.names.items() if meaning.field.quantity != "id"}
        found = [word for word in words_of(heading) if word in names and word not in ("to", "from")]
        found += get_close_matches(squeezed(heading), map(squeezed, self.fields), n=1, cutoff=0.85)
        return self.names[found[0]].field.name if found else None

    def _named(self, words: list[str]) -> Meaning | None:
        if meaning := self.names.get("".join(words)):
            return meaning
        if len(words) > 8:
            return None
        for start, end in sorted(combinations(range(len(words) + 1), 2), key=lambda span: span[0] - span[1]):
            name = "".join(words[start:end])
            is_plural = len(words[end - 1]) > 5 and name.endswith("s")
            meaning = self.names.get(name) or (self.names.get(name[:-1]) if is_plural else None)
            if meaning is None or meaning.word in NEVER_QUALIFIED or meaning.field.quantity not in QUALIFIERS:
                continue
            if set(QUALIFIERS[meaning.field.quantity].split()).issuperset(words[:start] + words[end:]):
                return meaning._replace(certainty=max(meaning.certainty, Certainty.QUALIFIED))
        return None


def squeezed(heading: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(heading)).casefold())


def words_of(heading: str) -> list[str]:
    """The words of `serviceTime`, `service_time` or `Service time`, in lower case."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    return WORD.findall(with_joined_units(parted.casefold()))


def with_stated_unit(meaning: Meaning, heading: str) -> Meaning:
    """The meaning, with the unit that the heading states for its quantity."""
    quantity, text = meaning.field.quantity, unicodedata.normalize("NFKC", heading)
    if quantity in ("time", "window", "duration") and NOTATION.search(text.casefold()):
        return meaning._replace(unit=MM_SS if re.search(r"(?<![:m])m+:ss", text.casefold()) else None)
    note, words = " ".join(BRACKETS.findall(text)).casefold().strip(), words_of(BRACKETS.sub(" ", text))
    stated = [] if any(word.isdecimal() for word in words_of(note)) else words_of(note)  # `15 min` is no unit
    if meaning.word != "twmin":  # the one name in which `min` is the least
        stated += reversed(words)
    if len(glued := squeezed("".join(words)).removeprefix(meaning.word)) > 1:
        stated.append(glued)
    unit = next(filter(None, (unit_named(word, quantity) for word in stated)), None)
    if unit is None:
        is_plain = set(FILLERS).issuperset(words_of(note)) or (squeezed(heading) == meaning.word and squeezed(note))
        return meaning._replace(note="" if is_plain else note)
    certainty = Certainty.SYNONYM if meaning.certainty == Certainty.DOUBTFUL else meaning.certainty
    return meaning._replace(unit=unit, certainty=certainty)


def dimension_of(heading: str, meaning: Meaning) -> str:
    """What a column of loads measures, such as "mass" or "pallet". Empty if its heading does not say."""
    if meaning.unit:
        return meaning.unit.dimension
    stems = (re.sub(r"(?<=x)es$|(?<!s)s$|^\D+(?=\d$)", "", word) for word in words_of(heading))
    return next((DIMENSION_WORDS[stem] for stem in stems if stem in DIMENSION_WORDS), "")


def is_slip(word: str, name: str) -> bool:
    """Whether the word is the name with one letter after the first wrong, missing, added or swapped."""
    word, name = squeezed(word), squeezed(name)
    if len(name) < 5 or word == name or word[:1] != name[:1] or word in ("read", "reads"):
        return False
    at = next(
        (index for index, (a, b) in enumerate(zip(word, name, strict=False)) if a != b), min(len(word), len(name))
    )
    word, name = word[at:], name[at:]
    return word[1:] in (name[1:], name) or word == name[1:] or word[1::-1] + word[2:] == name


def _splits(words: list[str]) -> Iterator[tuple[list[str], list[str]]]:
    """Each way to part the words into a name and what may be its unit."""
    for end in range(len(words), 0, -1):
        yield words[:end], words[end:]
    for start in range(1, min(len(words), 3)):
        yield words[start:], words[:start]
    joined = "".join(words)
    yield from (([joined.removesuffix(unit)], [unit]) for unit in UNIT_WORDS if len(unit) > 1 and joined.endswith(unit))
