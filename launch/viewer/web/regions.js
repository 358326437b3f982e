// The nested regions (thesis, Figure 15), numbered as `planning.thesis.regions` numbers them.

const EVERY_LEVEL_UNTIL = 12;

export class Regions {
  /** Each has its `parent`, its number of `customers` and the `rings` of its outline. */
  constructor(all) {
    this.all = all;
    this.cells = all.filter((region) => region.customers === 1).length;
    /** The numbers of regions that the user can choose from. */
    this.levels = [0];
    for (let count = 2; count < this.cells; count = count < EVERY_LEVEL_UNTIL ? count + 1 : Math.round(count * 1.3)) {
      this.levels.push(count);
    }
    if (this.cells) this.levels.push(this.cells);
  }

  /** The `count` regions that divide the customers. */
  cut(count) {
    const end = count && Math.min(2 * this.cells - count, this.all.length);
    return this.all.slice(0, end).filter((region) => (region.parent ?? end) >= end);
  }

  /** Those in which a vehicle was sought, from the smallest to the largest. */
  searched(explanation) {
    return (explanation?.regions ?? []).map((number) => this.all[number]).filter(Boolean);
  }
}
