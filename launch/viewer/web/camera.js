// Which part of the map is in sight. Compared runs share one camera.

import { clamp } from "./numbers.js";

const MARGIN = 26; // pixels around the outermost places
const [LEAST_ZOOM, LEAST_ZOOM_WITH_FAR_OFF, MOST_ZOOM] = [0.25, 1e-5, 500];

export class Camera {
  zoom = 1;
  /** In the day's coordinates. Until the user moves it, it is the middle of the frame. */
  centre = null;
  /** The rejected customers that lie too far off to be framed. */
  farOff = new Set();

  constructor({ depots, stretch }, onChange) {
    Object.assign(this, { depots, stretch, onChange });
    this.frame([]);
  }

  /** Take in the depots and the customers, but for those who were only ever rejected and lie far beyond the rest. */
  frame(customers) {
    const isRefused = ({ changes }) => changes.at(-1)?.type === "rejected" && !changes.some(({ vehicle }) => vehicle);
    const placesOf = ({ place, pickup }) => (pickup ? [place, pickup.place] : [place]);
    [this.low, this.high] = [[Infinity, Infinity], [-Infinity, -Infinity]];
    [...this.depots, ...customers.filter((customer) => !isRefused(customer))].flatMap(placesOf).forEach(this.#include);
    const [low, high] = [[...this.low], [...this.high]];
    const reach = Math.max((high[0] - low[0]) * this.stretch, high[1] - low[1]) || Infinity;
    const isNear = (place) => place.every((v, axis) => Math.max(low[axis] - v, v - high[axis]) * (axis ? 1 : this.stretch) <= reach);
    this.farOff.clear();
    for (const customer of customers.filter(isRefused)) {
      placesOf(customer).filter(isNear).forEach(this.#include);
      if (!isNear(customer.place)) this.farOff.add(customer);
    }
  }

  #include = (place) => {
    place.forEach((value, axis) => {
      this.low[axis] = Math.min(this.low[axis], value);
      this.high[axis] = Math.max(this.high[axis], value);
    });
  };

  /** Where a far-off customer is marked while it is out of sight: at the edge, in its direction. Otherwise null. */
  edgePoint(customer, size) {
    if (!this.farOff.has(customer)) return null;
    const middle = [size.width / 2, size.height / 2];
    const way = this.lens(size).toScreen(customer.place).map((value, axis) => value - middle[axis]);
    const share = Math.min(...way.map((length, axis) => (middle[axis] - MARGIN / 2) / Math.abs(length)));
    return share < 1 ? way.map((length, axis) => middle[axis] + share * length) : null;
  }

  /** How places fall on a canvas of that size. */
  lens({ width, height }) {
    const { low, high, stretch } = this;
    const [x, y] = this.centre ?? [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
    const room = (pixels) => Math.max(pixels - 2 * MARGIN, 1);
    const fit = Math.min(room(width) / ((high[0] - low[0]) * stretch), room(height) / (high[1] - low[1]));
    const scale = (Number.isFinite(fit) ? fit : 1) * this.zoom;
    return {
      toScreen: (place) => [width / 2 + (place[0] - x) * scale * stretch, height / 2 - (place[1] - y) * scale],
      toPlace: (point) => [x + (point[0] - width / 2) / scale / stretch, y - (point[1] - height / 2) / scale],
    };
  }

  pan(size, [across, down]) {
    this.centre = this.lens(size).toPlace([size.width / 2 - across, size.height / 2 - down]);
    this.onChange();
  }

  /** What is under `point` stays there. */
  zoomBy(factor, size, point = [size.width / 2, size.height / 2]) {
    const place = this.lens(size).toPlace(point);
    this.zoom = clamp(this.zoom * factor, this.farOff.size ? LEAST_ZOOM_WITH_FAR_OFF : LEAST_ZOOM, MOST_ZOOM);
    const [x, y] = this.lens(size).toScreen(place);
    this.pan(size, [point[0] - x, point[1] - y]);
  }

  reset() {
    Object.assign(this, { zoom: 1, centre: null });
    this.onChange();
  }
}
