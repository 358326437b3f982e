// The rows of the table of figures, with a column for each run.

import { element } from "./dom.js";
import { runBadge } from "./narration.js";

export class FigureRows {
  /** Each has its `cell`, the `name` of its figure, and the `column` of its run. */
  cells = [];

  /** A row carries the name of its figure in the data attribute `key`. */
  constructor(runs, key) {
    Object.assign(this, { runs, key });
  }

  row(name, ...label) {
    const cells = this.runs.map((_, column) => ({ cell: element("td"), name, column }));
    const row = element("tr", element("th", ...label), ...cells.map(({ cell }) => cell));
    row.dataset[this.key] = name;
    this.cells.push(...cells);
    return row;
  }

  heading(title) {
    return element("tr.heading", element("th", title), ...this.runs.map((run) => element("th", runBadge(run))));
  }
}
