// Which part of the map is in sight. Compared runs share one camera.

import { clamp } from "./numbers.js";

const MARGIN = 26; // pixels around the outermost places
const [LEAST_ZOOM, MOST_ZOOM] = [0.25, 500];

export class Camera {
  zoom = 1;
  /** In the day's coordinates. Until the user moves it, it is the middle of all places. */
  centre = null;

  constructor({ depots, stretch }, onChange) {
    Object.assign(this, { stretch, onChange, low: [...depots[0].place], high: [...depots[0].place] });
    depots.forEach(({ place }) => this.include(place));
  }

  include(place) {
    place.forEach((value, axis) => {
      this.low[axis] = Math.min(this.low[axis], value);
      this.high[axis] = Math.max(this.high[axis], value);
    });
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
    this.zoom = clamp(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    const [x, y] = this.lens(size).toScreen(place);
    this.pan(size, [point[0] - x, point[1] - y]);
  }

  reset() {
    Object.assign(this, { zoom: 1, centre: null });
    this.onChange();
  }
}
