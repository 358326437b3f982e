// The note that follows the pointer.

import { byId, element } from "./dom.js";

const GAP = 14;

/** The first line is the heading. Without lines the note is hidden. */
export function showTooltip(lines, pointer) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !lines;
  if (!lines) return;
  tooltip.replaceChildren(...lines.map((line, index) => element(index ? "div" : "strong", line)));
  const beside = (position, size, limit) => (position + GAP + size < limit ? position + GAP : position - GAP - size);
  const x = beside(pointer.clientX, tooltip.offsetWidth, innerWidth);
  const y = beside(pointer.clientY, tooltip.offsetHeight, innerHeight);
  tooltip.style.translate = `${x}px ${y}px`;
}
