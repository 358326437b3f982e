"""Units of measure, and the words by which headings and cells name them."""

import math
import re
from typing import Any, Literal, NamedTuple

from planning.files.notation.numbers import simplest

Quantity = Literal[
    "id",
    "coordinate",
    "angle",
    "load",
    "time",
    "window",
    "duration",
    "share",
    "speed",
    "money",
    "count",
    "words",
    "flag",
    "other",
]


class Unit(NamedTuple):
    """A unit, with its `size` in seconds, kilograms, litres, metres, degrees or km/h."""

    name: str
    dimension: str
    size: float


class Measure(NamedTuple):
    """A number whose unit the file states."""

    number: float
    unit: Unit

    def to(self, unit: Unit) -> float:
        """The number in another unit of the same dimension. 8.2 hours are 492 minutes, not a hair less."""
        if unit == self.unit:
            return self.number
        exact = self.number * self.unit.size / unit.size
        return simplest(
            round(exact) if math.isfinite(exact) and math.isclose(exact, round(exact), rel_tol=1e-14) else exact
        )


class Amounts(dict[str, Any]):
    """A load that was given in several columns, by their dimensions."""


MILLISECONDS = Unit("milliseconds", "time", 0.001)
SECONDS = Unit("seconds", "time", 1)
MINUTES = Unit("minutes", "time", 60)
HOURS = Unit("hours", "time", 3600)
DAYS = Unit("days", "time", 86400)
HHMM = Unit("hhmm", "notation", 1)  # 830 is 08:30
MM_SS = Unit("mm:ss", "notation", 1)  # 05:30 is five and a half minutes
KILOGRAMS = Unit("kg", "mass", 1)
KILOMETRES = Unit("km", "length", 1000)
MILES = Unit("mi", "length", 1609.344)
DEGREES = Unit("degrees", "angle", 1)
KM_PER_HOUR = Unit("km/h", "speed", 1)

_SPELLINGS = {
    MILLISECONDS: "ms msec msecs milli millis millisec millisecs millisecond",
    SECONDS: "s sec secs second sek sekunden seg segundos secondes secondi seconden",
    MINUTES: "m min mins minute mn minuten minutos minuti",
    HOURS: "h hr hrs hour std stunden heures horas ore uur",
    DAYS: "d",
    HHMM: "hmm military",
    MM_SS: "mmss",
    Unit("g", "mass", 0.001): "gr gram grams gramme grammes",
    KILOGRAMS: "kgs kilo kilos kilogram kilograms kilogramme kilogrammes",
    Unit("t", "mass", 1000): "tonne tonnes tonnen ton tons",
    Unit("lb", "mass", 0.45359237): "lbs pound pounds",
    Unit("oz", "mass", 0.028349523125): "ounce ounces",
    Unit("ml", "volume", 0.001): "cm3",
    Unit("l", "volume", 1): "ltr litre litres liter liters dm3",
    Unit("hl", "volume", 100): "",
    Unit("m3", "volume", 1000): "cbm",
    Unit("ft3", "volume", 28.316846592): "cuft cft",
    Unit("cm", "length", 0.01): "",
    Unit("m", "length", 1): "metre metres meter meters",
    KILOMETRES: "kms kilometre kilometres kilometer kilometers",
    Unit("ft", "length", 0.3048): "foot feet",
    MILES: "mile miles",
    DEGREES: "° deg degree dd",
    Unit("radians", "angle", 180 / math.pi): "rad radian",
    Unit("microdegrees", "angle", 1e-6): "e6",
    Unit("e7", "angle", 1e-7): "",
    Unit("%", "share", 0.01): "percent pct percentage",
    KM_PER_HOUR: "kmh kph kmph",
    Unit("mph", "speed", 1.609344): "",
    Unit("m/s", "speed", 3.6): "mps",
    Unit("money", "money", 1): "$ € £ ¥ usd eur gbp chf jpy inr cad aud brl euro euros dollars",
    Unit("cents", "money", 0.01): "cent pence",
}
_DIMENSIONS: dict[Quantity, tuple[str, ...]] = {
    "coordinate": ("length", "angle"),
    "angle": ("angle",),
    "load": ("mass", "volume"),
    "time": ("time", "notation"),
    "window": ("time", "notation"),
    "duration": ("time", "notation"),
    "share": ("share",),
    "speed": ("speed",),
    "money": ("money",),
}
_UNITS = {(word, unit.dimension): unit for unit, words in _SPELLINGS.items() for word in (unit.name, *words.split())}
UNIT_WORDS = tuple(dict.fromkeys(word for word, _ in _UNITS))
_CUBIC = re.compile(r"(?<![a-z])cu(?:bic[\s._]*|[\s._]+)(?:(f(?:ee|oo)?t)|m(?:et(?:re|er)s?)?)(?![a-z])")


def with_joined_units(text: str) -> str:
    """The text, which is in lower case, with one word for each unit such as `cubic metres` or `cu ft`."""
    return _CUBIC.sub(lambda match: "ft3" if match[1] else "m3", text)


def unit_named(word: str, quantity: Quantity) -> Unit | None:
    """The unit that the word names for this quantity: `m` is minutes for a time, and metres for a coordinate."""
    word = word.casefold().replace("³", "3").strip(". ")
    return next((_UNITS[word, kind] for kind in _DIMENSIONS.get(quantity, ()) if (word, kind) in _UNITS), None)
