// A market's figures of the moment: each carrier's profit, and the messages that the radio has missed.

import { byId, element, setText } from "./dom.js";
import { countSeen } from "./numbers.js";
import { FigureRows } from "./rows.js";

const MISSED = { lost: "Lost", outOfRange: "Out of range" };

export class MarketFigures {
  #rows;

  constructor(view) {
    this.#rows = new FigureRows(view.runs, "market");
    const markets = view.runs.map(({ market }) => market).filter(Boolean);
    const carriers = [...new Set(markets.flatMap(({ vehicles }) => vehicles.map(([carrier]) => carrier)))];
    const customers = byId("figures").tBodies[1];
    const section = (title, rows) => {
      customers.before(element("tbody.market", this.#rows.heading(title), ...rows.map((row) => this.#rows.row(...row))));
    };
    const label = (carrier) => (carriers.length > 1 ? `Carrier ${carrier}` : "Whole fleet");
    if (markets.length) section("Profit", carriers.map((carrier) => [`profit ${carrier}`, label(carrier)]));
    if (markets.some(({ hasRadio }) => hasRadio)) section("Messages", Object.entries(MISSED));
  }

  render(moments) {
    const figures = this.#rows.cells.length ? moments.map(figuresOf) : [];
    for (const { cell, name, column } of this.#rows.cells) {
      const figure = figures[column][name];
      setText(cell, figure === undefined ? "–" : name in MISSED ? String(figure) : money(figure));
      cell.classList.toggle("zero", !figure);
    }
  }
}

const money = (amount) => (Math.abs(amount) < 0.005 ? 0 : amount).toFixed(2);

/** What has been paid so far, less what has been driven so far. */
function figuresOf({ run, seen, vehicles }) {
  if (!run.market) return {};
  const figures = { lost: 0, outOfRange: 0 };
  const terms = (number) => run.market.vehicles[number - 1];
  const earn = (number, amount) => (figures[`profit ${terms(number)[0]}`] += amount);
  for (const [carrier] of run.market.vehicles) figures[`profit ${carrier}`] = 0;
  for (const entry of run.ledger.slice(0, countSeen(run.ledger, seen))) {
    if (entry.type === "paid") earn(entry.account, entry.amount);
    else for (const fate in MISSED) figures[fate] += entry[fate].length;
  }
  for (const { vehicle, travel, legs } of vehicles) {
    const [, fixed, rate] = terms(vehicle.number);
    earn(vehicle.number, -rate * travel - fixed * Math.sign(legs));
  }
  return figures;
}
