// Drawing one moment of one run on the map, from the bottom layer to the top.

import { clamp, lastSeen } from "./numbers.js";
import { PICKUP, STATES, circle, drawCustomers, drawDepot } from "./symbols.js";
import { vehicleColour } from "./theme.js";
import { cornersOf } from "./vehicle.js";

// The room is about the number of pixels between customers. With little, details go; with much, names appear.
const [CROWDED_ROOM, NAMING_ROOM] = [22, 75];
const LONGEST_NAME = 20;
const FADED = 0.3;

const shortened = (id) => (id.length > LONGEST_NAME ? `${id.slice(0, LONGEST_NAME - 1)}…` : id);
const halfWidth = (label) => 3.5 * label.length; // pixels, at most

export const isOnMap = ({ activity }) => activity !== "idle" && activity !== "finished";

export class Painter {
  #names = [];

  constructor(context, view, moment, size) {
    Object.assign(this, { context, view, moment, size, theme: view.theme, toScreen: view.camera.lens(size).toScreen });
    this.room = (Math.min(size.width, size.height) * view.camera.zoom) / Math.sqrt(moment.run.customers.size + 1);
    this.isCrowded = this.room < CROWDED_ROOM;
    this.symbolSize = clamp(this.room / 10, 2, 5.5);
    this.chosen = moment.customers.get(view.selected?.customer);
    this.focus = this.#vehicleOf(view.hovered) ?? this.#vehicleOf(view.selected) ?? this.chosen?.change?.vehicle;
  }

  paint() {
    const { view, moment, chosen } = this;
    const decision = chosen && lastSeen(chosen.customer.story.filter((entry) => entry.explanation), moment.seen);
    this.#regions(view.regions.cut(view.layers.regions));
    this.#searchedRegions(view.regions.searched(decision?.explanation));
    moment.vehicles.forEach((state) => this.#route(state));
    this.#customers();
    this.#depots(view.scene.depots);
    moment.vehicles.filter(isOnMap).forEach((state) => this.#vehicle(state));
    if (decision?.time === moment.time) this.#candidates(decision, chosen.customer);
    for (const marked of [chosen, moment.customers.get(view.hovered?.customer)]) if (marked) this.#ring(marked);
  }

  #vehicleOf(target) {
    return target?.run === this.moment.run ? target.vehicle : undefined;
  }

  #trace(...lines) {
    this.context.beginPath();
    for (const places of lines) {
      places.forEach((place, index) => this.context[index ? "lineTo" : "moveTo"](...this.toScreen(place)));
    }
  }

  #stroke(colour, lineWidth, globalAlpha = 1, dash = []) {
    this.context.save();
    Object.assign(this.context, { strokeStyle: this.theme.colour(colour), lineWidth, globalAlpha }).setLineDash(dash);
    this.context.stroke();
    this.context.restore();
  }

  #fill(colour, globalAlpha = 1) {
    Object.assign(this.context, { fillStyle: this.theme.colour(colour), globalAlpha });
    this.context.fill("evenodd");
    this.context.globalAlpha = 1;
  }

  #label(text, [x, y], colour, weight) {
    const { context, theme } = this;
    Object.assign(context, { font: theme.font(11, weight), lineWidth: 3.5 });
    Object.assign(context, { strokeStyle: theme.colour("map"), fillStyle: theme.colour(colour) });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }

  #regions(regions) {
    regions.forEach(({ rings }, index) => {
      this.#trace(...rings);
      this.#fill(vehicleColour(index + 1), 0.07);
      this.#stroke("border", 1);
    });
  }

  /** The layers add up, so the smallest region is the darkest. */
  #searchedRegions(regions) {
    for (const region of regions) {
      this.#trace(...region.rings);
      this.#fill("requested", 0.3 / (regions.length + 1));
      this.#stroke("requested", region === regions.at(-1) ? 1.6 : 1, region === regions.at(-1) ? 1 : 0.55);
    }
  }

  #route({ vehicle, activity, legs, leg, place, plan }) {
    const [{ layers }, { time }] = [this.view, this.moment];
    const [colour, isFocus] = [vehicleColour(vehicle.number), this.focus === vehicle.number];
    const isHairline = this.isCrowded && !isFocus;
    const alpha = (this.focus && !isFocus ? FADED : 0.9) * (isHairline ? 0.7 : 1);
    if (layers.driven && legs) {
      this.#trace([...vehicle.legs.slice(0, legs).flatMap((leg) => [leg.origin, ...cornersOf(leg, time).behind]), place]);
      this.#stroke(colour, isHairline ? 1 / devicePixelRatio : isFocus ? 2.6 : 1.8, alpha);
    }
    if (layers.planned && (plan.way.length || (isOnMap({ activity }) && activity !== "broke-down"))) {
      const stops = [...plan.way.map((stop) => this.#placeOf(stop)), vehicle.end?.place].filter(Boolean);
      const isOnCourse = activity === "driving" && String(stops[0]) === String(leg.destination);
      this.#trace([place, ...(isOnCourse ? cornersOf(leg, time).ahead : []), ...stops]);
      if (isHairline) this.#stroke(colour, 1 / devicePixelRatio, alpha * 0.35);
      else this.#stroke(colour, isFocus ? 1.6 : 1, alpha * 0.85, [4, 4]);
    }
  }

  #placeOf({ kind, id, place }) {
    if (kind === "depot") return this.view.scene.depots.find((depot) => depot.id === id).place;
    const customer = this.moment.run.customers.get(id);
    return place ?? (kind === "pickup" ? customer?.pickup : customer)?.place;
  }

  #depots(depots) {
    for (const { id, place } of depots) {
      const [x, y] = this.toScreen(place);
      drawDepot(this.context, this.theme, [x, y], 7);
      if (depots.length > 1) this.#label(shortened(id), [x, y - 19], "ink", 700);
    }
  }

  #customers() {
    const { width, height } = this.size;
    const points = Object.fromEntries(Object.keys(STATES).map((state) => [state, []]));
    for (const { customer, state } of this.moment.customers.values()) {
      const pickup = customer.pickup && [this.toScreen(customer.pickup.place)];
      if (pickup) drawCustomers(this.context, this.theme, state, pickup, this.symbolSize, PICKUP);
      const edge = this.view.camera.edgePoint(customer, this.size);
      const [x, y] = edge ?? this.toScreen(customer.place);
      if (edge) this.#farOff(customer.id, edge);
      if (x < -20 || y < -20 || x > width + 20 || y > height + 20) continue;
      points[state].push([x, y]);
      if (!edge && this.room > NAMING_ROOM) this.#name(customer.id, [x, y + 19]);
    }
    for (const state in points) drawCustomers(this.context, this.theme, state, points[state], this.symbolSize);
  }

  /** Beside the mark at the edge, on the side that has room. */
  #farOff(id, [x, y]) {
    const { width, height } = this.size;
    const text = `${shortened(id)}, far off`;
    const half = halfWidth(text) + 6;
    this.#label(text, [clamp(x, half, width - half), y + (y < height / 2 ? 17 : -17)], "soft", 400);
  }

  /** Within the map's edges, unless it would cover a name that is there already. */
  #name(id, [across, y]) {
    const text = shortened(id);
    const reach = halfWidth(text);
    const x = clamp(across, reach, this.size.width - reach);
    if (this.#names.some((other) => Math.abs(other.y - y) < 12 && Math.abs(other.x - x) < other.reach + reach)) return;
    this.#names.push({ x, y, reach });
    this.#label(text, [x, y], "soft");
  }

  #vehicle({ vehicle: { number }, activity, place }) {
    const { context, theme } = this;
    const [[x, y], isSmall] = [this.toScreen(place), this.isCrowded && this.focus !== number];
    const disc = (colour, radius) => {
      context.beginPath();
      circle(context, x, y, isSmall ? 0.45 * radius : radius);
      this.#fill(colour);
    };
    if (activity !== "driving") disc(activity, 12.5);
    disc("map", 10.2);
    disc(activity === "broke-down" ? "soft" : vehicleColour(number), 9);
    if (isSmall) return;
    Object.assign(context, { font: theme.font(number > 99 ? 8 : 11, 700), fillStyle: theme.colour("map") });
    context.fillText(number, x, y + 0.5);
  }

  /** At the moment of a decision, each candidate is joined to the customer and labelled with its detour or bid. */
  #candidates({ explanation, vehicle: winner }, customer) {
    for (const { vehicle, cost } of explanation.offers) {
      const { place, legs } = this.moment.run.vehicle(vehicle).at(this.moment.time, this.moment.seen);
      const [x, y] = this.toScreen(place);
      this.#trace([place, customer.place]);
      this.#stroke("ink", 1, 0.6, [1.5, 3]);
      const text = cost === null ? "no fit" : `${cost < 0 ? "" : "+"}${cost.toFixed(2)}`;
      if (legs) this.#label(text, [x, y - 20], "ink", vehicle === winner ? 700 : 400);
    }
  }

  #ring({ customer }) {
    const places = [customer.place, customer.pickup?.place].filter(Boolean);
    this.#trace(places);
    this.#stroke("ink", 1.2, 0.7, [1.5, 3]);
    this.context.beginPath();
    const edge = this.view.camera.edgePoint(customer, this.size);
    for (const point of edge ? [edge] : places.map(this.toScreen)) circle(this.context, ...point, this.symbolSize + 6);
    this.#stroke("ink", 1.8);
  }
}
