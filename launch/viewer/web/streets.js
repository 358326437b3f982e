// The streets under a map. They are many, so their picture is kept until the camera, the size or the theme changes.

import { element, freshContext } from "./dom.js";

export class Streets {
  #canvas = element("canvas");
  #drawnFor = null;

  constructor({ lines }) {
    this.lines = lines;
  }

  paint(context, { camera, theme }, size) {
    const { toScreen } = camera.lens(size);
    const colour = theme.colour("street");
    const wanted = [colour, size.width, size.height, devicePixelRatio, toScreen([0, 0]), toScreen([1, 1])].join();
    if (wanted !== this.#drawnFor) this.#draw(toScreen, size, colour);
    this.#drawnFor = wanted;
    if (this.#canvas.width && this.#canvas.height) context.drawImage(this.#canvas, 0, 0, size.width, size.height);
  }

  #draw(toScreen, { width, height }, strokeStyle) {
    const context = Object.assign(freshContext(this.#canvas, width, height), { strokeStyle, lineWidth: 1 });
    context.beginPath();
    for (const places of this.lines) {
      places.forEach((place, index) => context[index ? "lineTo" : "moveTo"](...toScreen(place)));
    }
    context.stroke();
  }
}
