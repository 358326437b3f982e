// What one vehicle did, kept so that its state at any moment can be looked up.

import { clamp, countSeen, lastSeen } from "./numbers.js";

const NO_PLAN = { stops: [], tentative: [] };

export class Vehicle {
  legs = [];
  services = [];
  plans = [];
  ending = null;

  constructor(number, depot) {
    Object.assign(this, { number, depot });
  }

  record(entry, customer) {
    const { serial, type } = entry;
    const leg = this.legs.at(-1);
    if (type === "routed") this.plans.push(entry);
    if (type === "departed") this.legs.push({ ...entry, before: leg ? travelled(leg, leg.stop.time) : 0, stop: null });
    if (type === "stopped") leg.stop = entry;
    if (type === "served") this.services.push({ ...entry, load: (this.services.at(-1)?.load ?? 0) + customer.demand });
    if (type === "served" || type === "passed") {
      const { stops, tentative } = this.plans.at(-1) ?? NO_PLAN;
      this.plans.push({ serial, tentative, stops: stops.filter((id) => id !== customer.id) });
    }
    if (type === "finished" || type === "broke-down") {
      this.ending = entry;
      this.plans.push({ serial, ...NO_PLAN });
    }
  }

  /** The vehicle at `time`, once the run's first `seen` entries have happened. */
  at(time, seen) {
    const [legs, served] = [countSeen(this.legs, seen), countSeen(this.services, seen)];
    const [leg, service] = [this.legs[legs - 1], this.services[served - 1]];
    const stop = leg?.stop?.serial < seen ? leg.stop : null;
    let activity = leg ? "waiting" : "idle";
    if (time < service?.until) activity = "serving";
    if (leg && !stop) activity = "driving";
    if (this.ending?.serial < seen) activity = this.ending.type;
    return {
      vehicle: this,
      activity,
      legs,
      served,
      place: leg ? (stop?.place ?? along(leg, time)) : this.depot,
      target: activity === "serving" ? service.customer : leg?.to,
      travel: leg ? travelled(leg, stop?.time ?? time) : 0,
      load: service?.load ?? 0,
      plan: lastSeen(this.plans, seen) ?? NO_PLAN,
    };
  }
}

const travelled = (leg, time) => leg.before + (time - leg.time);

function along({ time: left, arrival, origin, destination }, time) {
  const share = arrival > left ? clamp((time - left) / (arrival - left), 0, 1) : 1;
  return origin.map((start, axis) => start + share * (destination[axis] - start));
}
