// Puts the page together, and draws it again whenever something has changed.

import { Details } from "./details.js";
import { byId } from "./dom.js";
import { Figures } from "./figures.js";
import { FleetTable } from "./fleet.js";
import { setUpKeyboard } from "./keyboard.js";
import { connect } from "./live.js";
import { EventLog } from "./log.js";
import { MapPane } from "./map.js";
import { Schedule } from "./schedule.js";
import { setUpToolbar } from "./toolbar.js";
import { Transport } from "./transport.js";
import { View } from "./view.js";

const LONGEST_FRAME = 0.25; // seconds; a page that was hidden goes on where it was

const view = new View(JSON.parse(byId("data").textContent));
const maps = view.runs.map((run) => new MapPane(view, run));
const fleets = view.runs.map((run) => new FleetTable(view, run));
const transport = new Transport(view);
const panels = [new Figures(view), new Details(view), new EventLog(view), new Schedule(view), transport];

document.body.classList.toggle("comparing", view.runs.length > 1);
byId("maps").append(...maps.map((map) => map.node));
byId("fleet").append(...fleets.map((fleet) => fleet.node));
setUpToolbar(view, maps[0].size);
setUpKeyboard(view, transport, maps[0].size);
if (!view.runs[0].outcome) connect(view.runs[0], view.playback);

function render() {
  for (const run of view.runs) run.customers.forEach(({ place }) => view.camera.include(place));
  const moments = view.playback.moments();
  moments.forEach((moment, index) => [maps, fleets].forEach((parts) => parts[index].render(moment)));
  panels.forEach((panel) => panel.render(moments));
}

function frame(before, now) {
  requestAnimationFrame((next) => frame(now, next));
  view.playback.advance(Math.min((now - before) / 1000, LONGEST_FRAME));
  if (view.isStale) render();
  view.isStale = false;
}

requestAnimationFrame((now) => frame(now, now));
