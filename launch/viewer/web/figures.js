// The totals of the moment, with a column for each run. The rows are also the legend.

import { byId, element, freshContext, setText, whenChanged } from "./dom.js";
import { amount } from "./numbers.js";
import { FigureRows } from "./rows.js";
import { ACTIVITIES, STATES, drawCustomers } from "./symbols.js";

const TOTALS = { travel: "Travel time", load: "Load delivered", used: "Vehicles used" };
const FLEET_TOTALS = { cost: "Cost", travel: "Travel time", used: "Vehicles used" };
const LATENESS = { late: "Served late" };
const FLEET_ACTIVITIES = ["loading", "resting"];
const CUSTOMERS = ["forecast", "requested", "assigned", "served", "no-show", "rejected", "cancelled"];
const SYMBOL = 16; // pixels

export class Figures {
  #rows;
  #symbols = CUSTOMERS.map(() => element("canvas.symbol"));

  constructor(view) {
    this.view = view;
    this.#rows = new FigureRows(view.runs, "figure");
    const section = (title, rows) => element("tbody", this.#rows.heading(title), ...rows);
    const customer = (state, index) => this.#rows.row(state, this.#symbols[index], STATES[state].label);
    const activity = ([name, label]) => this.#rows.row(name, element(`span.swatch.${name}`), label);
    const hasFleet = view.scene.format > 1;
    const activities = Object.entries(ACTIVITIES).filter(([name]) => hasFleet || !FLEET_ACTIVITIES.includes(name));
    const totals = { ...(hasFleet ? FLEET_TOTALS : TOTALS), ...(view.runs.some((run) => run.delays) && LATENESS) };
    byId("figures").append(
      section("So far", Object.entries(totals).map(([name, label]) => this.#rows.row(name, label))),
      section("Customers", CUSTOMERS.map(customer)),
      section("Fleet", activities.map(activity)),
    );
  }

  render(moments) {
    const figures = moments.map((moment) => figuresOf(moment, this.view.scene));
    for (const { cell, name, column } of this.#rows.cells) {
      const figure = figures[column][name] ?? 0;
      setText(cell, name === "travel" || name === "cost" ? figure.toFixed(2) : amount(figure));
      cell.classList.toggle("zero", figure === 0);
    }
    this.#drawSymbols(this.view.theme.isDark);
  }

  #drawSymbols = whenChanged(() => {
    CUSTOMERS.forEach((state, index) => {
      const context = freshContext(this.#symbols[index], SYMBOL, SYMBOL);
      drawCustomers(context, this.view.theme, state, [[SYMBOL / 2, SYMBOL / 2]], 4.5);
    });
  });
}

function figuresOf({ customers, vehicles }, scene) {
  const figures = { idle: scene.vehicles - vehicles.length };
  const add = (name, value = 1) => (figures[name] = (figures[name] ?? 0) + value);
  for (const { state, customer, change } of customers.values()) {
    add(state);
    if (change?.late) add("late");
    if (state === "rejected") add("cost", customer.value ?? 0);
  }
  for (const { vehicle, activity, travel, load, legs } of vehicles) {
    add("cost", Math.sign(legs) * vehicle.kind.fixedCost + travel * vehicle.kind.travelCost);
    add(activity);
    add("travel", travel);
    if (scene.format === 1) add("load", [load].flat()[0]);
    add("used", Math.sign(legs));
  }
  return figures;
}
