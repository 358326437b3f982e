"""Bent and Van Hentenryck's instances: sites with a chance of requesting in each period, and one day's requests."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from planning.errors import InputError
from planning.files.draft import DayDraft, Fields
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.model.stops import SHORT_TIME

PERIOD = 80  # the files' headings say 160, but their day of three periods ends at 240
SIGNATURE = re.compile(r"Customers:\s*(\d+)\s+Capacity:\s*(\d+)\s+Time Bins:?\s*\d+\s+Vehicles:?\s*(\d+)", re.I)
COUNT = re.compile(r"(?:un)?known requests:?\s*(\d+)", re.IGNORECASE)
SITE_WIDTH, REQUEST_WIDTH = 11, 6

RequestTimes = Mapping[tuple[int, int], int]  # by site and period, of which 0 is before the day


class BentSite(NamedTuple):
    """A place that may request, with its order's fields."""

    line: int
    fields: Fields
    chances: list[int]  # in per cent, by period


@dataclass
class BentInstance:
    """The depot, the sites by number, and the times of the file's own requests."""

    depot: Fields = field(default_factory=dict)
    sites: dict[int, BentSite] = field(default_factory=dict)
    requests: dict[tuple[int, int], int] = field(default_factory=dict)

    def customers(self, requests: RequestTimes) -> Iterator[tuple[int, Fields]]:
        """A customer, with its line, for each site and period in which it may request or does."""
        for number, site in self.sites.items():
            for period, chance in enumerate(site.chances):
                customer, time = {"id": f"{number}/{period}", **site.fields}, requests.get((number, period))
                if period and chance:
                    first, last = self._hours(site, period)
                    customer.update(probability=chance / 100, request_from=first, request_by=last)
                if period and time is not None:
                    customer["request_time"] = time
                if (period and chance) or time is not None:
                    yield site.line, customer

    def drawn_requests(self, random: Random) -> RequestTimes:
        """Another day's requests. Each period of each site is drawn by itself, and its time is a whole number."""
        return {
            (number, period): random.randint(*map(int, self._hours(site, period))) if period else -1
            for number, site in self.sites.items()
            for period, chance in enumerate(site.chances)
            if 100 * random.random() < chance
        }

    def _hours(self, site: BentSite, period: int) -> tuple[float, float]:
        """When in the period the site may request: only while a vehicle from the depot could still serve it."""
        depot, order, first = self.depot, site.fields, (period - 1) * PERIOD
        away = math.dist((depot["x"], depot["y"]), (order["x"], order["y"]))
        last = min(order["due"], depot["due"] - order["service"] - away) - away
        return first, max(first + SHORT_TIME, min(last, first + PERIOD - 1))


def is_bent(head: str) -> bool:
    return bool(SIGNATURE.match(head))


def read_bent(file: InputFile, options: ReadOptions) -> DayDraft:
    draft = DayDraft(file, "a Bent and Van Hentenryck instance", is_literal=True)
    instance = parse_bent(draft)
    draft.fields.update(name=file.path.name, diversion=False)
    draft.depots = [instance.depot]
    for line, customer in instance.customers(instance.requests):
        draft.add_customer(line)[1].update(customer)
    return draft


def parse_bent(draft: DayDraft) -> BentInstance:
    """The instance in the draft's file, whose fleet is put in the draft."""
    lines, instance = draft.file.lines(), BentInstance()
    line, text = next(lines, (1, ""))
    if not (header := SIGNATURE.match(text)):
        raise InputError(f"{draft.file}: is not a Bent and Van Hentenryck instance, which begins with 'Customers:'")
    draft.lines["fleet", 0], draft.fleet = line, [{"count": int(header[3]), "capacity": int(header[2])}]
    counts: list[int] = []
    rows = 0
    for line, text in lines:
        words = text.split()
        if count := COUNT.fullmatch(text):
            counts.append(int(count[1]))
        elif words[0].casefold() == "cust":
            continue
        elif len(words) != (width := REQUEST_WIDTH if counts else SITE_WIDTH):
            draft.line_fault(line, f"has {len(words)} values, but a {'request' if counts else 'site'} needs {width}")
        elif not all(re.fullmatch(r"-?\d{1,9}", word) for word in words[words[0] == "D" and not counts :]):
            draft.line_fault(line, f"{text[:60]!r} must hold whole numbers")
        elif words[0] == "D":
            x, y, _, ready, due = map(int, words[1:6])
            draft.lines["depots", 0], instance.depot = line, {"id": "depot", "x": x, "y": y, "ready": ready, "due": due}
        elif counts:
            rows += 1
            _add_request(draft, line, instance, *map(int, words))
        else:
            number, *values = map(int, words)
            fields = dict(zip(("x", "y", "demand", "ready", "due", "service"), values, strict=False))
            instance.sites[number] = BentSite(line, fields, values[len(fields) :])
    draft.raise_faults()
    if not instance.depot or len(instance.sites) != int(header[1]):
        raise InputError(f"{draft.file}: needs the depot's row D and {header[1]} sites, and has {len(instance.sites)}")
    if len(counts) != 2 or rows != sum(counts):
        cause = f"announces {sum(counts)} requests in {len(counts)} of its 2 lists, and has {rows}"
        raise InputError(f"{draft.file}, line {line}: is not whole: it {cause}")
    return instance


def _add_request(draft: DayDraft, line: int, instance: BentInstance, number: int, time: int, *order: int) -> None:
    site, period = instance.sites.get(number), 0 if time < 0 else 1 + time // PERIOD
    if site is None or period >= len(site.chances):
        draft.line_fault(line, f"there is no site {number}" if site is None else f"{time} is after the last period")
        return
    ready, *others = (site.fields[key] for key in ("ready", "due", "demand", "service"))
    if (max(order[0], time), *order[1:]) != (max(ready, time), *others):  # a request's window opens once it is made
        draft.warn(f"the request is unlike site {number}, whose window, demand and service were taken.", line)
    if (number, period) in instance.requests:
        draft.warn(f"site {number} requests twice in one period, and only this request counts.", line)
    instance.requests[number, period] = time
