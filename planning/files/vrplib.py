"""The VRPLIB format: `KEY : value` lines and sections of numbered nodes, in any order."""

import math
import re
from collections.abc import Iterator
from typing import Any

from planning.errors import InputError, did_you_mean
from planning.files.draft import DEPOT_FIELDS, DayDraft, too_many_customers
from planning.files.layout import coordinates_from
from planning.files.numbers import parse_id, parse_number, parse_numbers
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.files.vocabulary import is_slip, squeezed
from planning.model.stops import CustomerId
from planning.model.travel import Rounding
from planning.model.validation import MAX_CUSTOMERS

NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
}
SECTIONS = (*NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
HEADERS = (
    "NAME",
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "CAPACITY",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
)
REMARKS = ("COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
# How each kind of distance is rounded. EUC_2D follows the convention of the instance's published solutions.
DISTANCES: dict[str, Rounding | None] = {"EUC_2D": None, "EXACT_2D": "exact", "FLOOR_2D": "down", "CEIL_2D": "up"}

# For a symmetric matrix: whether the file runs through the lower triangle row by row, and includes the diagonal.
TRIANGLES = {
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (True, False)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (True, True)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (False, False)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (False, True)),
}

SIGNATURE = re.compile(rf"^\s*({'|'.join(SECTIONS)})\b|^\s*DIMENSION\s*:\s*\d", re.IGNORECASE | re.MULTILINE)
KEYWORD = re.compile(r"(?!nan\b|inf\b)([a-z]\w*)\s*[:=]?\s*(.*)", re.IGNORECASE)

NumberedLines = list[tuple[int, str]]


def is_vrplib(head: str) -> bool:
    return bool(SIGNATURE.search(head))


def read_vrplib(file: InputFile, options: ReadOptions) -> DayDraft:
    """Read an instance, whose customers keep their node numbers as ids."""
    return _VrplibReader(file).read()


class _VrplibReader:
    def __init__(self, file: InputFile) -> None:
        self.draft = DayDraft(file, "a VRPLIB instance", is_literal=True, headings={"matrix": "EDGE_WEIGHT_SECTION"})
        self.headers: dict[str, str] = {}
        self.sections: dict[str, NumberedLines] = {}
        self.line_of: dict[str, int] = {}
        section = None
        for line, text in file.lines():
            if keyword := KEYWORD.fullmatch(text):
                section = self._open(line, keyword[1].upper(), keyword[2])
            elif text.startswith("#"):
                continue
            elif section is None:
                self.draft.line_fault(line, f"{text[:40]!r} belongs to no section")
            elif section in self.sections:
                self.sections[section].append((line, text))
                if section != "EDGE_WEIGHT_SECTION" and len(self.sections[section]) > MAX_CUSTOMERS + 1:
                    raise too_many_customers(file)
        unused = [key for key in (*HEADERS, *SECTIONS) if key not in self.line_of]
        for key, line in self.line_of.items():
            if key in (*HEADERS, *SECTIONS):
                continue
            if meant := [name for name in unused if is_slip(key, name) or squeezed(key) == squeezed(name)]:
                self.draft.line_fault(line, f"unknown keyword {key!r}. Did you mean {meant[0]!r}?")
            else:
                self.draft.leave_unread(f"keyword {key!r}", line, did_you_mean(key, unused))

    def _open(self, line: int, key: str, value: str) -> str | None:
        """Take in a line that starts with a keyword, and return the section that it opens, if any."""
        if key in (*REMARKS, "EOF"):
            return None
        if key in self.line_of and key in (*HEADERS, *SECTIONS) and self.headers.get(key) != value:
            self.draft.line_fault(line, f"{key} repeats the one on line {self.line_of[key]}")
        self.line_of[key] = line
        if key in SECTIONS:
            self.sections[key] = [(line, value)] if value else []
        elif value:
            self.headers[key] = value
            if key == "DIMENSION" and value.isdecimal() and float(value) > MAX_CUSTOMERS + 1:
                raise too_many_customers(self.draft.file)
            return None
        return key

    def read(self) -> DayDraft:
        draft = self.draft
        tables = {name: self._table(name) for name in NODE_SECTIONS if name in self.sections}
        if "NODE_COORD_SECTION" in tables:
            tables.pop("DISPLAY_DATA_SECTION", None)
        nodes = self._nodes(tables)
        depot = self._depot(nodes)
        self._check_sections()
        draft.raise_faults()
        order = sorted(range(len(nodes)), key=lambda index: nodes[index] != depot)
        service = self._number("SERVICE_TIME")
        for node in (nodes[index] for index in order):
            path, entry = (("depot",), draft.depot) if node == depot else draft.add_customer()
            if node != depot:
                entry.update(id=node, service=service)
            for name, table in tables.items():
                line, words = table[node]
                for key, word in zip(NODE_SECTIONS[name], words, strict=True):
                    draft.lines[*path, key] = line
                    value = draft.parsed((*path, key), parse_number, word, ".")
                    if node != depot or key in DEPOT_FIELDS:
                        entry[key] = value
        if "NAME" in self.headers:
            draft.fields["name"] = self.headers["NAME"].strip('"')
        for key in ("VEHICLES", "CAPACITY"):
            if key in self.line_of:
                draft.fields[key.lower()], draft.lines[key.lower(),] = self._number(key), self.line_of[key]
        if "EDGE_WEIGHT_SECTION" in self.sections:
            matrix = self._matrix(len(nodes))
            draft.fields["matrix"] = [[matrix[origin][destination] for destination in order] for origin in order]
            if "x" not in draft.depot:
                for (_, site), (x, y) in zip(draft.sites(), coordinates_from(draft.fields["matrix"]), strict=True):
                    site.update(x=x, y=y)
        else:
            draft.usual_rounding = self._usual_rounding()
        return draft

    def _number(self, key: str) -> Any:
        if key not in self.line_of:
            return None
        self.draft.lines[key,] = self.line_of[key]
        return self.draft.parsed((key,), parse_number, self.headers.get(key, ""), ".")

    def _table(self, name: str) -> dict[CustomerId, tuple[int, list[str]]]:
        table: dict[CustomerId, tuple[int, list[str]]] = {}
        for line, text in self.sections[name]:
            first, *words = text.split()
            node = parse_id(first.lstrip("0") or "0")
            if len(words) != len(NODE_SECTIONS[name]):
                self.draft.line_fault(line, f"a line of {name} must hold: node, {', '.join(NODE_SECTIONS[name])}")
            if node in table:
                self.draft.line_fault(line, f"node {node} repeats the id at line {table[node][0]}")
            table[node] = line, words
        return table

    def _nodes(self, tables: dict[str, dict[CustomerId, Any]]) -> list[CustomerId]:
        """The nodes in the order of the matrix's rows: by number, unless the numbers have gaps."""
        dimension = self._number("DIMENSION")
        nodes = list(dict.fromkeys(node for table in tables.values() for node in table))
        if not tables and isinstance(dimension, int) and dimension <= MAX_CUSTOMERS + 1:
            nodes = list(range(1, dimension + 1))
        if not nodes:
            self.draft.raise_faults()
            raise InputError(f"{self.draft.file}: has no nodes: NODE_COORD_SECTION is missing or empty")
        if dimension is not None and dimension != len(nodes):
            self.draft.fault(("DIMENSION",), f"is {dimension}, but the file has {len(nodes)} nodes")
        for name, table in tables.items():
            if missing := [str(node) for node in nodes if node not in table]:
                more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
                self.draft.line_fault(self.line_of[name], f"{name} lacks node {', '.join(missing[:5])}{more}")
        for first in (0, 1):
            if set(nodes) == set(numbers := range(first, first + len(nodes))):
                return list(numbers)
        return nodes

    def _depot(self, nodes: list[CustomerId]) -> CustomerId:
        words = [word for _, text in self.sections.get("DEPOT_SECTION", ()) for word in text.split() if word != "-1"]
        if not words:
            return nodes[0]
        if len(words) > 1 or parse_id(words[0]) not in nodes:
            cause = f"DEPOT_SECTION must name exactly one of the nodes, not {' '.join(words[:10])}"
            self.draft.line_fault(self.line_of["DEPOT_SECTION"], cause)
        return parse_id(words[0])

    def _check_sections(self) -> None:
        """Note each section that a header calls for and the file lacks, lest a cut file pass for an easier one."""
        weights = self.headers.get("EDGE_WEIGHT_TYPE", "").upper()
        needs = {"DEMAND_SECTION": "CAPACITY"}
        if "TW" in self.headers.get("TYPE", "").upper():
            needs["TIME_WINDOW_SECTION"] = "TYPE"
        if weights in (*DISTANCES, "EXPLICIT"):
            needs["NODE_COORD_SECTION" if weights in DISTANCES else "EDGE_WEIGHT_SECTION"] = "EDGE_WEIGHT_TYPE"
        elif weights:
            cause = f"EDGE_WEIGHT_TYPE is {weights!r}, but must be {', '.join(DISTANCES)} or EXPLICIT"
            self.draft.line_fault(self.line_of["EDGE_WEIGHT_TYPE"], cause)
        for section, key in needs.items():
            if key in self.headers and section not in self.sections:
                self.draft.line_fault(self.line_of[key], f"{key} is {self.headers[key]}, but there is no {section}")

    def _matrix(self, size: int) -> list[list[float]]:
        weights = list(self._weights())
        layout = self.headers.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
        lower, diagonal = TRIANGLES.get(layout, (False, False))
        needed = size * size if layout == "FULL_MATRIX" else size * (size + 1 if diagonal else size - 1) // 2
        if layout != "FULL_MATRIX" and layout not in TRIANGLES:
            cause = f"EDGE_WEIGHT_FORMAT is {layout!r}, but must be one of FULL_MATRIX, {', '.join(TRIANGLES)}"
            self.draft.line_fault(self.line_of["EDGE_WEIGHT_FORMAT"], cause)
        elif len(weights) != needed:
            cause = f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but a {layout} of {size} nodes has {needed}"
            self.draft.line_fault(self.line_of["EDGE_WEIGHT_SECTION"], cause)
        self.draft.raise_faults()
        if layout == "FULL_MATRIX":
            matrix = [weights[row * size : (row + 1) * size] for row in range(size)]
        else:
            matrix, remaining = [[0.0] * size for _ in range(size)], iter(weights)
            for row in range(size):
                for column in range(row + diagonal) if lower else range(row + 1 - diagonal, size):
                    matrix[row][column] = matrix[column][row] = next(remaining)
        for node in range(size):
            matrix[node][node] = 0  # some files put a huge number there, to forbid staying
        return matrix

    def _weights(self) -> Iterator[float]:
        for line, text in self.sections["EDGE_WEIGHT_SECTION"]:
            try:
                weights = parse_numbers(text.split(), ".")
                if wrong := [weight for weight in weights if not 0 <= weight < math.inf]:
                    raise ValueError(f"is {wrong[0]}, but must be finite, and zero or more")
            except ValueError as error:
                self.draft.line_fault(line, f"an edge weight {error}")
                weights = [0] * len(text.split())
            yield from weights

    def _usual_rounding(self) -> Rounding:
        """The convention under which solutions of such instances are published."""
        if stated := DISTANCES.get(self.headers.get("EDGE_WEIGHT_TYPE", "").upper()):
            return stated
        if any(isinstance(site.get(axis), float) for _, site in self.draft.sites() for axis in "xy"):
            return "exact"
        return "one-decimal" if "TIME_WINDOW_SECTION" in self.sections else "nearest"
