"""The travel times that a VRPLIB file lists, as a full matrix or a triangle."""

import math
from collections.abc import Iterator, Mapping

from planning.files.draft import DayDraft
from planning.files.foreign.vrplib_fleet import NumberedLines
from planning.files.notation.numbers import parse_numbers

# For a symmetric matrix: whether the file runs through the lower triangle row by row, and includes the diagonal.
TRIANGLES = {
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (True, False)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (True, True)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (False, False)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (False, True)),
}


def read_weights(
    draft: DayDraft, section: NumberedLines, layout: str, lines: Mapping[str, int], size: int
) -> list[list[float]]:
    """The matrix of so many nodes. `lines` are those of the file's keywords."""
    weights = list(_weights(draft, section))
    lower, diagonal = TRIANGLES.get(layout, (False, False))
    needed = size * size if layout == "FULL_MATRIX" else size * (size + 1 if diagonal else size - 1) // 2
    if layout != "FULL_MATRIX" and layout not in TRIANGLES:
        cause = f"EDGE_WEIGHT_FORMAT is {layout!r}, but must be one of FULL_MATRIX, {', '.join(TRIANGLES)}"
        draft.line_fault(lines["EDGE_WEIGHT_FORMAT"], cause)
    elif len(weights) != needed:
        cause = f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but a {layout} of {size} nodes has {needed}"
        draft.line_fault(lines["EDGE_WEIGHT_SECTION"], cause)
    draft.raise_faults()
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


def _weights(draft: DayDraft, section: NumberedLines) -> Iterator[float]:
    for line, text in section:
        try:
            weights = parse_numbers(text.split(), ".")
            if wrong := [weight for weight in weights if not 0 <= weight < math.inf]:
                raise ValueError(f"is {wrong[0]}, but must be finite, and zero or more")
        except ValueError as error:
            draft.line_fault(line, f"an edge weight {error}")
            weights = [0] * len(text.split())
        yield from weights
