// The panel about whoever is selected. It takes the place of the fleet's table.

import { button, byId, element, setText, whenChanged } from "./dom.js";
import { storyOf } from "./explanation.js";
import { origin, runBadge, standing, stopName, terms, vehicleLines } from "./narration.js";
import { countSeen } from "./numbers.js";

const KIND_OF = { served: "service", "picked-up": "pickup", loaded: "depot" };

export class Details {
  #moments = [];

  constructor(view) {
    this.view = view;
    byId("close").addEventListener("click", () => view.select(null));
  }

  render(moments) {
    const { selected } = this.view;
    this.#moments = moments;
    byId("details").hidden = !selected;
    byId("fleet").hidden = Boolean(selected);
    if (selected?.vehicle) this.#renderVehicle(selected);
    else if (selected) this.#renderCustomer(selected);
  }

  #renderCustomer({ customer: id }) {
    const { times, runs, selected } = this.view;
    const customer = runs.map((run) => run.customers.get(id)).find(Boolean);
    head(`Customer ${id}`, terms(times, customer), origin(times, customer));
    const progress = this.#moments.flatMap(({ run, seen, customers }) => {
      const story = run.customers.get(id)?.story ?? [];
      return [story.length, story.at(-1)?.placement, countSeen(story, seen), customers.get(id)?.state];
    });
    this.#fill(selected, ...progress);
  }

  #renderVehicle(selected) {
    const state = this.#stateOf(selected);
    const [title, ...facts] = vehicleLines(this.view, state);
    head(selected.run.letter ? `${title} of run ${selected.run.letter}` : title, ...facts);
    this.#fill(selected, state.halts, state.plan);
  }

  #fill = whenChanged(() => {
    const { selected } = this.view;
    const sections = selected.vehicle ? this.#stops(this.#stateOf(selected)) : this.#stories(selected.customer);
    byId("details-body").replaceChildren(...sections);
  });

  #stateOf({ run, vehicle }) {
    const { time, seen } = this.#moments.find((moment) => moment.run === run);
    return run.vehicle(vehicle).at(time, seen);
  }

  #stories(id) {
    return this.#moments.map((moment) => {
      const state = moment.customers.get(id);
      const heading = element("h3", runBadge(moment.run), state ? standing(state) : "Not known yet");
      return element("section.story", heading, ...storyOf(this.view, moment, id));
    });
  }

  #stops({ vehicle, halts, plan }) {
    const { view } = this;
    const line = (when, stop) => {
      const select = () => stop.kind !== "depot" && view.select({ customer: stop.id });
      return button("line", select, element("time", when), element("span.words", stopName(stop)));
    };
    const done = vehicle.halts.slice(0, halts).map(({ time, type, customer, depot }) => {
      return line(view.times.exact(time), { kind: KIND_OF[type], id: customer ?? depot });
    });
    const promise = ({ kind, id }) => {
      if (kind === "depot" || kind === "pass") return "planned";
      return plan.tentative.includes(id) ? "tentative" : "promised";
    };
    const ahead = plan.way.map((stop) => line(promise(stop), stop));
    const section = (title, lines) => element("section", element("h3", `${title} (${lines.length})`), ...lines);
    return [section("Stops ahead", ahead), section(view.scene.format > 1 ? "Stops made" : "Customers served", done)];
  }
}

function head(...texts) {
  byId("details").querySelectorAll("header :is(h2, p)").forEach((node, index) => setText(node, texts[index]));
}
