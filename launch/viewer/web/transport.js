// Play, pause, step, speed and the scrubber, and the line that says how a live day stands.

import { byId, setText, whenChanged } from "./dom.js";
import { roundUp } from "./numbers.js";

const SPEEDS = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20]; // times the usual one

export class Transport {
  constructor(view) {
    const { playback } = (this.view = view);
    const on = (id, type, listener) => byId(id).addEventListener(type, listener);
    on("play", "click", () => playback.toggle());
    on("previous", "click", () => view.stepBy(-1));
    on("next", "click", () => view.stepBy(1));
    on("go-live", "click", () => playback.seek(Infinity));
    on("scrubber", "input", ({ target }) => playback.seek(target.valueAsNumber));
    on("speed", "change", ({ target }) => playback.setPace({ speed: Number(target.value) || null }));
  }

  render() {
    const { playback, times } = this.view;
    const { time, start, end, isPlaying, isFollowing, live, speed } = playback;
    Object.assign(byId("scrubber"), { min: start, max: end, value: time, ariaValueText: times.exact(time) });
    byId("play").ariaLabel = isPlaying ? "Pause" : "Play";
    byId("go-live").hidden = !live || isFollowing;
    byId("status").hidden = !live;
    byId("status").classList.toggle("paused", Boolean(live?.status.paused));
    setText(byId("status"), live ? inWords(live.status) : "");
    setText(byId("time"), times.exact(time));
    this.#listSpeeds(speed, Boolean(live));
  }

  /** Choose the next slower (-1) or faster (1) speed. */
  shiftSpeed(direction) {
    const option = byId("speed").options[byId("speed").selectedIndex + direction];
    if (option) this.view.playback.setPace({ speed: Number(option.value) || null });
  }

  #listSpeeds = whenChanged(() => {
    const { playback, times } = this.view;
    const speeds = new Set(SPEEDS.map((factor) => roundUp(0.75 * factor * playback.usualSpeed)));
    if (playback.speed !== null) speeds.add(playback.speed);
    const unit = times.isClock ? "min" : "units";
    const options = [...speeds].sort((a, b) => a - b).map((speed) => new Option(`${speed} ${unit}/s`, speed));
    byId("speed").replaceChildren(...options, ...(playback.live ? [new Option("Full speed", "max")] : []));
    byId("speed").value = playback.speed ?? "max";
  });
}

function inWords({ opened, paused, awaited, task, share }) {
  if (opened && !awaited) return paused ? "Live, paused" : "Live";
  if (task) return share === null ? task : `${task}, ${Math.round(100 * share)}%`;
  return awaited ? `Waiting for ${awaited}` : "Starting";
}
