// Building the page. Names from users' files only ever become text nodes.

export const byId = (id) => document.getElementById(id);

/** `element("td.number", "12")`: a tag with classes, and its children. Missing ones are left out. */
export function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...children.filter(Boolean));
  return node;
}

export function button(selector, onClick, ...children) {
  const node = element(`button.${selector}`, ...children);
  node.addEventListener("click", onClick);
  return node;
}

export function setText(node, text) {
  if (!node.firstChild) node.append(text);
  else if (node.firstChild.data !== text) node.firstChild.data = text;
}

/** Unlike `replaceChildren`, this leaves alone the nodes that stay, and with them the focus and a click under way. */
export function setChildren(parent, nodes) {
  for (const child of [...parent.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, index) => parent.children[index] === node || parent.insertBefore(node, parent.children[index]));
}

/** A function that calls `action` only if the values it is given differ from the last ones. */
export function whenChanged(action) {
  let last = null;
  return (...values) => {
    if (last?.length === values.length && values.every((value, index) => value === last[index])) return;
    last = values;
    action();
  };
}

/** Clear a canvas, sharp on any screen, and give its context in CSS pixels. */
export function freshContext(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return Object.assign(context, { lineJoin: "round", textAlign: "center", textBaseline: "middle" });
}

/** Keep the result's `width` and `height` at the node's, so that drawing never has to measure the page. */
export function watchSize(node, onResize) {
  const size = { width: 0, height: 0 };
  new ResizeObserver(([{ contentRect }]) => {
    Object.assign(size, { width: contentRect.width, height: contentRect.height });
    onResize();
  }).observe(node);
  return size;
}
