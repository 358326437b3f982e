// A run's table of vehicles: what each is doing, and its stops, load and travel time so far.

import { button, element, setChildren, setText } from "./dom.js";
import { doing, runBadge, vehicleBadge } from "./narration.js";
import { amount } from "./numbers.js";

const SURE_TO_FIT = 14; // letters

export class FleetTable {
  #body = element("tbody");
  #rows = new Map();
  #outOfSight = new Set();
  #sight = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) this.#outOfSight[isIntersecting ? "delete" : "add"](target);
  });

  constructor(view, run) {
    Object.assign(this, { view, run });
    const titles = [runBadge(run), "Vehicle", "Stops", "Load", "Travel"].map((title) => element("th", title));
    this.node = element("table.fleet", element("thead", element("tr", ...titles)), this.#body);
    this.node.classList.toggle("wide-loads", view.scene.fleet.some(({ capacity }) => capacity?.length > 1));
  }

  /** Rows that are scrolled out of sight wait until the picture stands still. */
  render({ vehicles }, isMoving) {
    const states = vehicles.filter(({ vehicle, plan }) => vehicle.legs.length || vehicle.ending || plan.stops.length);
    setChildren(this.#body, states.map((state) => this.#fill(state, isMoving)));
  }

  #fill(state, isMoving) {
    const { number } = state.vehicle;
    if (!this.#rows.has(number)) this.#rows.set(number, this.#newRow(number));
    const row = this.#rows.get(number);
    if (isMoving && this.#outOfSight.has(row)) return row;
    const stops = `${state.served}/${state.served + state.plan.stops.length}`;
    const texts = [doing(state), stops, amount(state.load), state.travel.toFixed(2)];
    texts.forEach((text, index) => setText(row.cells[index + 1], text));
    row.cells[1].classList.toggle("long", texts[0].length > SURE_TO_FIT || Array.isArray(state.load));
    return row;
  }

  #newRow(vehicle) {
    const { view, run } = this;
    const select = () => view.select({ run, vehicle });
    const badge = Object.assign(button("plain", select, vehicleBadge(vehicle)), { ariaLabel: `Vehicle ${vehicle}` });
    const row = element("tr", element("td", badge), ...Array.from({ length: 4 }, () => element("td")));
    this.#sight.observe(row);
    row.addEventListener("click", select);
    row.addEventListener("pointerenter", () => view.hover({ run, vehicle }));
    row.addEventListener("pointerleave", () => view.hover(null));
    return row;
  }
}
