"""A driver's sheet, as a page to print and as CSV. What came from the order list is only ever text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from launch.records.lateness import lateness
from launch.records.run import Run
from launch.records.workdays import Workday
from launch.terminal.text import describe_delay, describe_vehicle, describe_workday
from launch.viewer.bundle import asset
from planning.files.results.export import amount_text, csv_text, without_formula
from planning.files.terms import DayTerms
from planning.model.day import Day
from planning.model.loads import dimensions, largest
from planning.model.stops import Kind

Notes = Mapping[str, Mapping[str, str]]  # by an order's id as text, and then by heading

# What a spreadsheet would change: leading zeros, long numbers, and what looks like a date, a time or an exponent.
_NOT_KEPT = re.compile(r"0\d+|\d{12,}|\d+(?:[-/:]\d+){1,2}|\d+e[+-]?\d+|\d+[.,]\d*0", re.IGNORECASE)
_GENERATOR = '<meta name="generator" content="Cartofleet sheets">'
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


class DriverSheet:
    """One vehicle's visits, with the `columns` of the notes.

    A plain demand is called a collection only beside deliveries. That follows from the day `at_start`, so that no live
    order changes what the driver is told to do for the others.
    """

    def __init__(self, run: Run, at_start: Day, workday: Workday, notes: Notes, columns: Sequence[str]) -> None:
        day = run.day
        self._day, self._workday, self._notes, self._columns = day, workday, notes, columns
        self._as_of = None if run.result.complete else run.events[-1].time
        self._show = DayTerms.of(day).show
        self._width = dimensions([workday.peak])
        self._customers = {customer.id: customer for customer in day.customers}
        self._has_deliveries = any(customer.delivery is not None for customer in at_start.customers)
        self._has_goods = self._has_deliveries or any(customer.pickup for customer in at_start.customers)
        self._rows = [self._cells(number, row) for number, row in enumerate(workday.rows)]

    def csv(self) -> str:
        axes = {"latitude": "y", "longitude": "x"} if self._day.geographic else {"x": "x", "y": "y"}
        own = ["stop", "start", "end", "task", "order", "ready", "due", "load", *["on_board"] * self._has_goods]
        own += ["status", *["late"] * any(cells["late"] for cells in self._rows)]
        taken = {"vehicle", *own, *axes}
        headings = [f"{name} (order list)" if name.casefold() in taken else _kept(name) for name in self._columns]
        lines: list[list[Any]] = [["vehicle", *own, *axes, *headings]]
        for cells, row in zip(self._rows, self._workday.rows, strict=True):
            values = [_kept(cells[key]) if key == "order" else cells[key] for key in own]
            notes = [_kept(self._notes_of(row).get(name, "")) for name in self._columns]
            lines.append([self._workday.vehicle, *values, *(row.get(axis) for axis in axes.values()), *notes])
        return csv_text(lines)

    def section(self) -> str:
        """The sheet's part of a page."""
        day, workday = self._day, self._workday
        about = describe_workday(day, workday)
        if self._as_of is not None:
            about += f". The plan as of {self._show(self._as_of)}: later orders may change it"
        titles = ["", "Time", "Stop", "Window", "Load", *["On board"] * self._has_goods, "Done"]
        return (
            f"<section><h1>Vehicle {escape(describe_vehicle(day, workday.vehicle))} <small>{escape(day.name)}</small>"
            f"</h1>\n<p>{escape(about)}.</p>\n<table><thead><tr>{''.join(f'<th>{title}</th>' for title in titles)}"
            f"</tr></thead>\n<tbody>\n{''.join(self._lines())}</tbody></table></section>\n"
        )

    def _lines(self) -> Iterator[str]:
        for cells, row in zip(self._rows, self._workday.rows, strict=True):
            details = [(name, text) for name in self._columns if (text := self._notes_of(row).get(name))]
            if "x" in row:
                details.append(("at", f"{row['y']}, {row['x']}" if self._day.geographic else f"{row['x']}, {row['y']}"))
            stop = f"{cells['task'].capitalize()} <b>{escape(cells['order'])}</b>" + "".join(
                f"<div><span>{escape(name)}</span> {escape(text)}</div>" for name, text in details
            )
            time = f"<b>{cells['start']}</b>"
            time += f"<div>to {cells['end']}</div>" if cells["end"] != cells["start"] else ""
            time += f"<div><strong>{cells['late']} late</strong></div>" if cells["late"] else ""
            window = "" if row["kind"] == Kind.DEPOT else _window(cells["ready"], cells["due"])
            parts = [cells["stop"], time, stop, window, cells["load"], *[cells["on_board"]] * self._has_goods]
            parts.append("✓" if cells["status"] == "done" else "<i></i>")
            yield f'<tr class="{row["kind"]}">{"".join(f"<td>{part}</td>" for part in parts)}</tr>\n'

    def _notes_of(self, row: Mapping[str, Any]) -> Mapping[str, str]:
        return self._notes.get(str(row["customer"]), {}) if "customer" in row else {}

    def _cells(self, number: int, row: Mapping[str, Any]) -> dict[str, str]:
        times = {key: "" if row.get(key) is None else self._show(row[key]) for key in ("start", "end", "ready", "due")}
        task, order, load = self._task(number, row)
        cells = {"stop": str(number), "task": task, "order": order, "load": load}
        late = 0.0 if row.get("due") is None else lateness(row["start"], row["due"])
        cells["late"] = describe_delay(self._day, late) if late else ""
        on_board = amount_text(row["on_board"], self._width)
        return cells | times | {"on_board": on_board, "status": "done" if number < self._workday.done else "planned"}

    def _task(self, number: int, row: Mapping[str, Any]) -> tuple[str, str, str]:
        """What the driver does, for which order or at which depot, and with what load."""
        if row["kind"] == Kind.BREAK:
            return "break", "", ""
        if row["kind"] == Kind.DEPOT:
            goods = [f"{verb} {row[key]}" for verb, key in (("load", "loads"), ("unload", "unloads")) if row[key]]
            depot = "" if row["depot"] in (None, "depot") else str(row["depot"])
            is_last = number == len(self._workday.rows) - 1 and self._workday.broke_down is None
            task = "start at" if number == 0 else "end at" if is_last else "call at"
            return f"{task} depot", ": ".join(filter(None, [depot, ", and ".join(goods)])), ""
        customer, demand = self._customers[row["customer"]], amount_text(row["demand"], self._width)
        if customer.pickup:
            return "pick up for" if row["kind"] == Kind.PICKUP else "deliver to", str(customer.id), demand
        if customer.delivery is None:
            is_collection = self._has_deliveries and largest(customer.demand)
            return "collect from" if is_collection else "serve", str(customer.id), demand
        delivery = amount_text(customer.delivery, self._width)
        return "deliver to", str(customer.id), f"{delivery}, collect {demand}" if largest(customer.demand) else delivery


def sheets_page(title: str, sheets: Sequence[DriverSheet]) -> str:
    """A page without scripts, on which each sheet is printed on paper of its own."""
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{_GENERATOR}\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>{escape(title)}</title>\n'
        f"<style>{asset('sheets.css')}</style></head><body>\n{''.join(s.section() for s in sheets)}</body></html>\n"
    )


def is_sheet(content: bytes) -> bool:
    """Whether a file is a sheet that was written here."""
    return any(mark in content[:500] for mark in (b"vehicle,stop,start,end,task,", _GENERATOR.encode()))


def _window(ready: str, due: str) -> str:
    return f"{ready} – {due}" if ready and due else f"from {ready}" if ready else f"by {due}" if due else ""


def _kept(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would run it or make something else of it."""
    return f"'{text}" if _NOT_KEPT.fullmatch(text) else str(without_formula(text))
