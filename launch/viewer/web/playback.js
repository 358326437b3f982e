// Which moment is shown, and how it moves on. While a day is live, pause and speed are those of its clock.

import { clamp, countSeen, countWhile, lastSeen, roundUp } from "./numbers.js";

const SECONDS_A_DAY = 60; // at most, at the usual speed
const EASING = 0.15; // seconds by which the picture trails a live clock, so that it moves smoothly between reports

export class Playback {
  /** The run and the entry that stepping has come to. Later entries of the same time are yet to happen. */
  step = null;
  /** While the day is live: how its clock stands, and the function that sets its pace. */
  live = null;
  isFollowing = false;

  constructor(scene, runs, speed, onChange) {
    Object.assign(this, { scene, runs, onChange, start: scene.opening, time: scene.opening });
    this.isPlaying = speed !== null;
    this.speed = speed ?? this.usualSpeed;
  }

  /** The timeline's right edge: the closing time, unless the day went on longer or was over in half the time. */
  get end() {
    const last = Math.max(this.start, ...this.runs.map((run) => run.times.at(-1) ?? this.start));
    const wasBrief = !this.live && last > this.start && last < (this.start + this.scene.closing) / 2;
    return wasBrief ? last : Math.max(last, this.scene.closing, this.start + 0.01);
  }

  get usualSpeed() {
    return roundUp((this.end - this.start) / SECONDS_A_DAY);
  }

  /** Up to when the run is known. */
  knownUntil(run) {
    if (run.outcome?.complete) return this.end;
    return clamp(Math.max(this.live?.status.time ?? this.start, run.times.at(-1) ?? this.start), this.start, this.end);
  }

  get latest() {
    return Math.max(...this.runs.map((run) => this.knownUntil(run)));
  }

  /** Each run as it stands now. */
  moments() {
    return this.runs.map((run) => {
      const isOver = run.outcome?.complete && this.time >= this.end;
      return run.at(Math.min(this.time, this.knownUntil(run)), this.#seen(run), isOver);
    });
  }

  seek(time) {
    this.time = clamp(time, this.start, this.latest);
    this.step = null;
    this.isFollowing = Boolean(this.live) && time >= this.latest;
    this.onChange();
  }

  setPace({ isPlaying = this.isPlaying, speed = this.speed }) {
    if (isPlaying && !this.isPlaying && !this.live && this.time >= this.latest) this.seek(this.start);
    Object.assign(this, { isPlaying, speed });
    this.live?.control(speed, !isPlaying);
    this.onChange();
  }

  toggle() {
    this.setPace({ isPlaying: !this.isPlaying });
  }

  /** Pause just after the entry. */
  stepTo(step) {
    this.setPace({ isPlaying: false });
    Object.assign(this, { step, time: step.entry.time, isFollowing: false });
  }

  /** The next (1) or previous (-1) step, if there is one. Of simultaneous entries, the first run's come first. */
  neighbour(direction) {
    const inOrder = (entryOf) =>
      this.runs
        .map((run) => ({ run, entry: entryOf(run, this.#seen(run)) }))
        .filter(({ entry }) => entry)
        .sort((a, b) => a.entry.time - b.entry.time);
    if (direction > 0) return inOrder((run, seen) => run.log[countSeen(run.log, seen)])[0];
    const last = inOrder((run, seen) => lastSeen(run.log, seen)).at(-1);
    if (!last || last.entry.time < this.time) return last;
    return inOrder((run, seen) => lastSeen(run.log, run === last.run ? last.entry.serial : seen)).at(-1);
  }

  advance(seconds) {
    const { time, latest } = this;
    if (this.isFollowing) {
      const isMoving = this.isPlaying && this.speed !== null && latest - time < this.speed;
      this.time = isMoving ? time + (latest - time) * Math.min(1, seconds / EASING) : latest;
      if (this.time !== time) this.onChange();
    } else if (this.isPlaying) {
      this.seek(this.speed === null ? latest : time + seconds * this.speed);
      this.isPlaying = Boolean(this.live) || this.time < latest;
    }
  }

  /** Take in a report from the live clock. Its pace is adopted when it changes, as another page may have set it. */
  follow(status, control) {
    const before = this.live?.status;
    if (!before) this.isFollowing = true;
    if (status.paused !== before?.paused) this.isPlaying = !status.paused;
    if (status.speed !== before?.speed) this.speed = status.speed;
    this.live = { status, control };
    this.onChange();
  }

  /** The live day is over, and from now on a replay. */
  release() {
    this.live = null;
    this.speed ??= this.usualSpeed;
    if (this.isFollowing) this.isPlaying = false;
    this.seek(this.isFollowing ? this.latest : this.time);
  }

  #seen(run) {
    const { step, time, runs } = this;
    if (!step || runs.indexOf(run) < runs.indexOf(step.run)) return run.seenBy(time);
    if (run !== step.run) return countWhile(run.times, (other) => other < time);
    return Math.min(run.seenBy(time), run.log[countSeen(run.log, step.entry.serial + 1)]?.serial ?? Infinity);
  }
}
