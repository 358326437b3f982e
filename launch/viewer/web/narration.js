// Entries, customers and vehicles in words.

import { element } from "./dom.js";
import { amount } from "./numbers.js";
import { ACTIVITIES, STATES } from "./symbols.js";
import { vehicleColour } from "./theme.js";

/** Each completes a sentence about the entry's customer or, if it has none, its vehicle. */
const PHRASES = {
  requested: () => "requested",
  accepted: ({ vehicle }) => `assigned to vehicle ${vehicle}`,
  moved: ({ from, vehicle }) => `moved from vehicle ${from} to ${vehicle}`,
  traded: ({ from, vehicle }) => `traded from vehicle ${from} to ${vehicle}`,
  rejected: () => "rejected",
  cancelled: () => "cancelled",
  dropped: ({ vehicle }) => `no-show for vehicle ${vehicle}`,
  passed: ({ vehicle }) => `not yet requested, passed by vehicle ${vehicle}`,
  served: ({ vehicle }) => `served by vehicle ${vehicle}`,
  finished: () => "is back at the depot",
  "broke-down": () => "broke down",
};

export const phrase = (entry) => PHRASES[entry.type](entry);
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const customerName = (id) => (/^\d+$/.test(id) ? `Customer ${id}` : id);
export const runBadge = (run) => run.letter && element("span.letter", run.letter);

export function vehicleBadge(number) {
  const badge = element("span.badge", String(number));
  badge.style.background = `var(--${vehicleColour(number)})`;
  return badge;
}

export function doing({ activity, target }) {
  if (activity === "driving") return target === null ? "Driving home" : `Driving to ${target}`;
  return activity === "serving" ? `Serving ${target}` : ACTIVITIES[activity];
}

export function standing({ state, change }) {
  const preposition = { assigned: "to", served: "by" }[state];
  return STATES[state].label + (preposition ? ` ${preposition} vehicle ${change.vehicle}` : "");
}

export function origin(times, { kind, probability, requestBy }) {
  if (kind === "forecast") return `Forecast: ${amount(100 * probability)}% to request by ${times.brief(requestBy)}`;
  return kind === "static" ? "Ordered before the day began" : "A surprise: in no forecast";
}

export function terms(times, { ready, due, demand, service }) {
  return `Window ${times.brief(ready)} to ${times.brief(due)} · demand ${amount(demand)} · service ${amount(service)}`;
}

export function customerLines(times, state) {
  const { customer } = state;
  return [`Customer ${customer.id}`, standing(state), terms(times, customer), origin(times, customer)];
}

export function vehicleLines({ capacity }, state) {
  const figures = `Travel time ${state.travel.toFixed(2)} · load ${amount(state.load)} of ${amount(capacity)}`;
  return [`Vehicle ${state.vehicle.number}`, doing(state), figures];
}
