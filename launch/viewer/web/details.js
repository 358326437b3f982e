// The panel about whoever is selected. It takes the place of the fleet's table.

import { button, byId, element, setText, whenChanged } from "./dom.js";
import { storyOf } from "./explanation.js";
import { customerName, origin, runBadge, standing, terms, vehicleLines } from "./narration.js";
import { countSeen } from "./numbers.js";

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
      return [story.length, countSeen(story, seen), customers.get(id)?.state];
    });
    this.#fill(selected, ...progress);
  }

  #renderVehicle(selected) {
    const state = this.#stateOf(selected);
    const [title, ...facts] = vehicleLines(this.view.scene, state);
    head(selected.run.letter ? `${title} of run ${selected.run.letter}` : title, ...facts);
    this.#fill(selected, state.served, state.plan);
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

  #stops({ vehicle, served, plan }) {
    const { view } = this;
    const line = (when, customer) => {
      const words = element("span.words", customerName(customer));
      return button("line", () => view.select({ customer }), element("time", when), words);
    };
    const done = vehicle.services.slice(0, served).map(({ time, customer }) => line(view.times.exact(time), customer));
    const ahead = plan.stops.map((id) => line(plan.tentative.includes(id) ? "tentative" : "promised", id));
    const section = (title, lines) => element("section", element("h3", `${title} (${lines.length})`), ...lines);
    return [section("Stops ahead", ahead), section("Customers served", done)];
  }
}

function head(...texts) {
  byId("details").querySelectorAll("header :is(h2, p)").forEach((node, index) => setText(node, texts[index]));
}
