// The keys, and the help that lists them.

import { byId, element } from "./dom.js";

const PAN = 60; // pixels
const SCRUB = 0.01; // of the day

export function setUpKeyboard(view, transport, mapSize) {
  const { playback, camera } = view;
  const click = (id) => () => byId(id).click();
  const scrub = (direction) => () => playback.seek(playback.time + direction * SCRUB * (playback.end - playback.start));
  const pan = (across, down) => () => camera.pan(mapSize, [across * PAN, down * PAN]);
  const regions = (steps) => () => {
    byId("regions").stepUp(steps);
    byId("regions").dispatchEvent(new Event("input"));
  };
  const groups = {
    "Play or pause": { Space: click("play") },
    "Back or forward in time": { "←": scrub(-1), "→": scrub(1) },
    "Previous or next event": { ",": click("previous"), ".": click("next") },
    "Start or end": { Home: () => playback.seek(playback.start), End: () => playback.seek(Infinity) },
    "Slower or faster": { "↓": () => transport.shiftSpeed(-1), "↑": () => transport.shiftSpeed(1) },
    "Zoom to fit, in or out": { 0: click("fit"), "+": click("zoom-in"), "-": click("zoom-out") },
    "Move the map": { W: pan(0, 1), A: pan(1, 0), S: pan(0, -1), D: pan(-1, 0) },
    "Fewer or more regions": { "[": regions(-1), "]": regions(1) },
    "Find a customer": { "/": () => byId("find").focus() },
    "Clear the selection": { Esc: click("close") },
    "Taller schedule": { E: click("taller") },
    "Light or dark": { T: click("theme") },
    "This help": { "?": click("show-help") },
  };
  for (const [purpose, keys] of Object.entries(groups)) {
    byId("keys").append(element("dt", ...Object.keys(keys).map((key) => element("kbd", key))), element("dd", purpose));
  }
  const actions = Object.assign({}, ...Object.values(groups));
  addEventListener("keydown", (event) => {
    const action = actions[nameOf(event.key)];
    if (event.target === byId("find") && event.key === "Escape") event.target.blur();
    if (!action || isTaken(event)) return;
    event.preventDefault();
    action();
  });
  // A control that was clicked lets go of the keys again. One that was reached with Tab keeps those it needs.
  addEventListener("click", ({ detail, target }) => detail && target.closest("button, input:not(#find)")?.blur());
}

const NAMES = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", "=": "+" };

const nameOf = (key) => NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);

/** Whether the key belongs to the browser, the help or the control that has the focus. */
function isTaken({ key, target, ctrlKey, metaKey, altKey }) {
  if (metaKey || ctrlKey !== altKey || byId("help").open || target === byId("find")) return true; // both is AltGr
  if (key === " ") return target.matches("button, [type=checkbox]");
  return /^(Arrow|Home|End)/.test(key) && target.matches("select, #regions");
}
