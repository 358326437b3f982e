// The latest events, newest first. Choosing one goes to it.

import { button, byId, element, whenChanged } from "./dom.js";
import { customerName, phrase, runBadge } from "./narration.js";
import { countSeen } from "./numbers.js";

const SHOWN = 30;

export class EventLog {
  #counts = [];

  constructor(view) {
    this.view = view;
  }

  render(moments) {
    this.#counts = moments.map(({ run, seen }) => countSeen(run.log, seen));
    this.#list(...this.#counts);
  }

  #list = whenChanged(() => {
    const steps = this.view.runs.flatMap((run, index) => {
      const count = this.#counts[index];
      return run.log.slice(Math.max(0, count - SHOWN), count).map((entry) => ({ run, entry }));
    });
    const latest = steps.sort((a, b) => a.entry.time - b.entry.time).slice(-SHOWN);
    byId("log").replaceChildren(...latest.reverse().map((step) => this.#line(step)));
  });

  #line(step) {
    const { view } = this;
    const { time, type, customer, vehicle } = step.entry;
    const subject = element("strong", customer === undefined ? `Vehicle ${vehicle}` : customerName(customer));
    const words = element("span.words", subject, ` ${phrase(step.entry)}`);
    const parts = [element("time", view.times.exact(time)), runBadge(step.run), words];
    return button(`line.${type}`, () => view.showStep(step), ...parts);
  }
}
