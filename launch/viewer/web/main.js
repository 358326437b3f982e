// Puts the page together, and draws it again whenever something has changed.

import { Details } from "./details.js";
import { byId } from "./dom.js";
import { Figures } from "./figures.js";
import { FleetTable } from "./fleet.js";
import { setUpKeyboard } from "./keyboard.js";
import { connect } from "./live.js";
import { EventLog } from "./log.js";
import { MapPane } from "./map.js";
import { MarketFigures } from "./market.js";
import { Schedule } from "./schedule.js";
import { setUpToolbar } from "./toolbar.js";
import { Transport } from "./transport.js";
import { View } from "./view.js";

const LONGEST_FRAME = 0.25; // seconds; a page that was hidden goes on where it was
const TABLE_INTERVAL = 200; // milliseconds between tables while the picture moves: text is slow to lay out and to read

const view = new View(JSON.parse(byId("data").textContent));
const maps = view.runs.map((run) => new MapPane(view, run));
const fleets = view.runs.map((run) => new FleetTable(view, run));
const transport = new Transport(view);
const schedule = new Schedule(view);
const panels = [new Figures(view), new MarketFigures(view), new Details(view), new EventLog(view)];

document.body.classList.toggle("comparing", view.runs.length > 1);
byId("pickup-key").hidden = view.scene.format === 1;
byId("maps").append(...maps.map((map) => map.node));
byId("fleet").append(...fleets.map((fleet) => fleet.node));
setUpToolbar(view, maps[0].size);
setUpKeyboard(view, transport, maps[0].size);
if (!view.runs[0].outcome) connect(view.runs[0], view.playback);

let moments = [];
let tablesDrawnAt = 0;
let areTablesStale = false;

function drawPictures() {
  view.camera.frame(view.runs.flatMap((run) => [...run.customers.values()]));
  moments = view.playback.moments();
  maps.forEach((map, index) => map.render(moments[index]));
  schedule.render();
  transport.render();
}

function drawTables(isMoving) {
  fleets.forEach((fleet, index) => fleet.render(moments[index], isMoving));
  panels.forEach((panel) => panel.render(moments));
}

function frame(before, now) {
  requestAnimationFrame((next) => frame(now, next));
  view.playback.advance(Math.min((now - before) / 1000, LONGEST_FRAME));
  const hasChanged = view.isStale;
  view.isStale = false;
  if (hasChanged) drawPictures();
  areTablesStale ||= hasChanged;
  if (areTablesStale && (!hasChanged || now - tablesDrawnAt > TABLE_INTERVAL)) {
    drawTables(hasChanged);
    [areTablesStale, tablesDrawnAt] = [hasChanged, now];
  }
}

requestAnimationFrame((now) => frame(now, now));
