// The controls around the map: the search for a customer, the theme, the layers and the zoom.

import { byId, setText } from "./dom.js";

const ZOOM_STEP = 1.5;

export function setUpToolbar(view, mapSize) {
  const { scene, layers, camera, regions } = view;
  const on = (id, type, listener) => byId(id).addEventListener(type, listener);
  document.title = `${scene.name} · Cartofleet`;
  setText(byId("day"), scene.name);
  Object.assign(byId("stand-in"), { hidden: !scene.notice, title: scene.notice ?? "" });
  Object.assign(byId("regions"), { max: regions.levels.length - 1, value: 0, disabled: !regions.cells });

  on("theme", "click", () => view.theme.toggle());
  on("taller", "click", () => (byId("taller").ariaPressed = byId("taller").ariaPressed !== "true"));
  on("show-help", "click", () => byId("help").showModal());
  on("help", "click", () => byId("help").close());
  on("zoom-in", "click", () => camera.zoomBy(ZOOM_STEP, mapSize));
  on("zoom-out", "click", () => camera.zoomBy(1 / ZOOM_STEP, mapSize));
  on("fit", "click", () => camera.reset());
  for (const layer of ["driven", "planned"]) {
    on(layer, "change", ({ target }) => {
      layers[layer] = target.checked;
      view.redraw();
    });
  }
  on("regions", "input", ({ target }) => {
    layers.regions = regions.levels[target.valueAsNumber];
    setText(byId("region-count"), String(layers.regions || "off"));
    view.redraw();
  });
  on("find", "input", ({ target }) => target.setCustomValidity(""));
  on("find", "keydown", ({ key, target }) => key === "Enter" && find(view, target));
}

/** Select the customer with that id or, failing that, the first whose id holds the text. */
function find(view, input) {
  const ids = view.runs.flatMap((run) => [...run.customers.keys()]);
  const wanted = input.value.trim();
  const customer = ids.includes(wanted) ? wanted : ids.find((id) => id.toLowerCase().includes(wanted.toLowerCase()));
  if (!wanted || customer === undefined) {
    input.setCustomValidity("No customer has that id.");
    input.reportValidity();
    return;
  }
  view.select({ customer });
  input.value = "";
  input.blur();
}
