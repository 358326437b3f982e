// What every part of the page shares: the day, the moment shown, and what the user has chosen.

import { Camera } from "./camera.js";
import { Times } from "./numbers.js";
import { Playback } from "./playback.js";
import { Regions } from "./regions.js";
import { Run } from "./run.js";
import { Theme } from "./theme.js";

export class View {
  /** Each is null, `{ customer }` with an id, or `{ run, vehicle }` with a number. */
  selected = null;
  hovered = null;
  layers = { driven: true, planned: true, regions: 0 };
  isStale = true;
  redraw = () => void (this.isStale = true);

  constructor({ scene, runs, speed }) {
    this.scene = scene;
    this.runs = runs.map((run, index) => new Run(scene, run, runs.length > 1 ? "AB"[index] : ""));
    this.times = new Times(scene);
    this.regions = new Regions(scene.regions);
    this.theme = new Theme(this.redraw);
    this.camera = new Camera(scene, this.redraw);
    this.playback = new Playback(scene, this.runs, speed, this.redraw);
  }

  select(target) {
    this.selected = target;
    this.redraw();
  }

  hover(target) {
    this.hovered = target;
    this.redraw();
  }

  /** Go to an entry, and select whom it concerns. */
  showStep(step) {
    if (!step) return;
    const { customer, vehicle } = step.entry;
    this.playback.stepTo(step);
    this.select(customer === undefined ? { run: step.run, vehicle } : { customer });
  }

  stepBy(direction) {
    this.showStep(this.playback.neighbour(direction));
  }
}
