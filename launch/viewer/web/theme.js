// Light and dark. The colours stand in the style sheet, and canvases get them from here.

const VEHICLE_COLOURS = 8;

export const vehicleColour = (number) => `vehicle-${((number - 1) % VEHICLE_COLOURS) + 1}`;

export class Theme {
  #colours = new Map();

  constructor(onChange) {
    this.onChange = onChange;
    const system = matchMedia("(prefers-color-scheme: dark)");
    system.addEventListener("change", () => this.#set(system.matches));
    this.#set(system.matches);
  }

  toggle() {
    this.#set(!this.isDark);
  }

  colour(name) {
    if (!this.#colours.has(name)) {
      this.#colours.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
    }
    return this.#colours.get(name);
  }

  font(size, weight = 400) {
    return `${weight} ${size}px ${this.colour("font")}`;
  }

  #set(isDark) {
    this.isDark = isDark;
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
    this.#colours.clear();
    this.onChange();
  }
}
