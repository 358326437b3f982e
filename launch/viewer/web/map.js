// One run's map: its canvas, and zooming, panning, hovering and selecting on it.

import { element, freshContext, setText, watchSize } from "./dom.js";
import { customerLines, runBadge, vehicleLines } from "./narration.js";
import { counted } from "./numbers.js";
import { Painter, isOnMap } from "./painter.js";
import { Streets } from "./streets.js";
import { showTooltip } from "./tooltip.js";

const REACH = 12; // pixels within which the pointer picks something
const SLIP = 4; // pixels that a click may move

export class MapPane {
  #canvas = element("canvas");
  #outcome = element("span.outcome");
  #drag = null;

  constructor(view, run) {
    this.view = view;
    const settings = [run.market?.mechanism && `by ${run.market.mechanism}`, `seed ${run.seed}`, run.delays && `delays ${run.delays}`];
    const title = [runBadge(run), element("strong", run.strategy), element("span.soft", settings.filter(Boolean).join(", "))];
    this.node = element("figure.map", this.#canvas, element("figcaption", ...title, this.#outcome));
    const { streets } = view.scene;
    this.streets = streets && new Streets(streets);
    if (streets?.credit) this.node.prepend(element("small.credit", streets.credit));
    this.size = watchSize(this.#canvas, view.redraw);
    Object.assign(this.#canvas, { role: "img", ariaLabel: `Map of the day with ${run.strategy}` });
    const on = (type, listener) => this.#canvas.addEventListener(type, listener, { passive: false });
    on("pointerdown", (event) => this.#press(event));
    on("pointermove", (event) => (this.#drag ? this.#pan(event) : this.#hover(event)));
    on("pointerup", (event) => this.#release(event));
    on("pointercancel", () => (this.#drag = null));
    on("pointerleave", () => this.#hover(null));
    on("dblclick", (event) => view.camera.zoomBy(2, this.size, pointOf(event)));
    on("wheel", (event) => {
      event.preventDefault();
      view.camera.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.size, pointOf(event));
    });
  }

  render(moment) {
    this.moment = moment;
    const context = freshContext(this.#canvas, this.size.width, this.size.height);
    this.streets?.paint(context, this.view, this.size);
    new Painter(context, this.view, moment, this.size).paint();
    setText(this.#outcome, inWords(moment.run.outcome));
  }

  #press(event) {
    if (event.button !== 0) return;
    this.#canvas.setPointerCapture(event.pointerId);
    this.#drag = { point: pointOf(event), distance: 0 };
  }

  #pan(event) {
    const point = pointOf(event);
    const shift = point.map((value, axis) => value - this.#drag.point[axis]);
    this.#drag = { point, distance: this.#drag.distance + Math.hypot(...shift) };
    this.view.camera.pan(this.size, shift);
    showTooltip(null);
  }

  #release(event) {
    if (this.#drag?.distance < SLIP) this.view.select(this.#pick(event)?.target ?? null);
    this.#drag = null;
  }

  #hover(event) {
    const picked = event && this.#pick(event);
    this.#canvas.classList.toggle("pointing", Boolean(picked?.target));
    showTooltip(picked?.lines(), event);
    if (picked?.target || this.view.hovered) this.view.hover(picked?.target ?? null);
  }

  /** What is nearest to the pointer. A customer goes before a vehicle that stands on it. */
  #pick(event) {
    const { view, moment } = this;
    const [[x, y], { toScreen }] = [pointOf(event), view.camera.lens(this.size)];
    let best = null;
    const consider = (place, target, lines, edge) => {
      const point = edge ?? toScreen(place);
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < (best?.distance ?? REACH)) best = { distance, target, lines };
    };
    for (const [id, state] of moment?.customers ?? []) {
      const { place, pickup } = state.customer;
      const edge = view.camera.edgePoint(state.customer, this.size);
      consider(place, { customer: id }, () => customerLines(view.times, state), edge);
      if (pickup) consider(pickup.place, { customer: id }, () => customerLines(view.times, state, "Pickup for customer"));
    }
    for (const state of moment?.vehicles.filter(isOnMap) ?? []) {
      consider(state.place, { run: moment.run, vehicle: state.vehicle.number }, () => vehicleLines(view, state));
    }
    view.scene.depots.forEach((depot, index) => {
      const hours = `Open ${view.times.brief(depot.ready)} to ${view.times.brief(depot.due)}`;
      const vehicles = view.scene.fleet.reduce((sum, { start, count }) => sum + (start === index ? count : 0), 0);
      consider(depot.place, null, () => [depot.id ? `Depot ${depot.id}` : "Depot", hours, counted(vehicles, "vehicle")]);
    });
    return best;
  }
}

const pointOf = (event) => [event.offsetX, event.offsetY];

function inWords(outcome) {
  if (!outcome) return "";
  if (!outcome.complete) return `Unfinished. ${outcome.error ?? "The log stops before the day does."}`;
  return `Result: ${outcome.figures}`;
}
