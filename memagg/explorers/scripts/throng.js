// Very many agents on the line, and samples of their mean field. A step of either costs O(N).
import { Swarm, wrap } from "./swarm.js";

const FIELD_CELLS = 100;

/** What both share: the chain's step, with a noise that `sense` finds for everyone at once. */
class Throng extends Swarm {
  /** @param {Partial<import("./swarm.js").Options>} options */
  constructor(options) {
    super({ ...options, dim: 1 });
    this.noise = new Float64Array(this.model.agents); // G for each
  }

  /** Nobody is treated as frozen, so there is nothing to review. */
  review() {}

  sense() {}

  /** @param {ArrayLike<number>} [deviates] one for each agent */
  step(deviates) {
    const { x, noise } = this;
    const z = deviates ?? this.random.normals(this.z, x.length);
    const root = Math.sqrt(this.dt);
    this.sense();
    for (let i = 0; i < x.length; i++) x[i] = wrap(x[i] + this.relay(i, noise[i] * root * z[i]));
    this.steps++;
  }

  /**
   * Put everyone down with a given density, by inverting its cumulative sum.
   * @param {(x: number) => number} density up to a factor
   * @param {boolean} evenly at evenly spaced ranks, or else independently
   */
  spread(density, evenly) {
    const { x } = this;
    const parts = 1000;
    const below = [0];
    for (let k = 0; k < parts; k++) below.push(below[k] + density((k + 0.5) / parts));
    const ranks = x.map((_, i) => (evenly ? (i + 0.5) / x.length : this.random.uniform())).sort();
    for (let i = 0, k = 0; i < x.length; i++) {
      const rank = ranks[i] * below[parts];
      while (below[k + 1] < rank) k++;
      x[i] = wrap((k + (rank - below[k]) / (below[k + 1] - below[k])) / parts);
    }
    return this;
  }

  /**
   * The density in equal bins.
   * @param {number} bins
   */
  histogram(bins) {
    const { x } = this;
    const counts = new Float64Array(bins);
    for (let i = 0; i < x.length; i++) counts[(x[i] * bins) | 0]++;
    return counts.map((count) => (count * bins) / x.length);
  }
}

/** The model's own agents, each of which counts its neighbours exactly. */
export class Agents extends Throng {
  sorted = new Float64Array(this.x.length);
  first = new Int32Array(this.x.length + 1); // where each of N equal cells begins in `sorted`

  sense() {
    const { x, sorted, first, noise, amplitude } = this;
    const n = x.length;
    first.fill(0);
    for (let i = 0; i < n; i++) first[(x[i] * n) | 0]++;
    for (let cell = 1; cell <= n; cell++) first[cell] += first[cell - 1];
    for (let i = 0; i < n; i++) sorted[--first[(x[i] * n) | 0]] = x[i];
    const { radius } = this.model;
    for (let i = 0; i < n; i++) noise[i] = amplitude[this.rank(x[i] + radius) - this.rank(x[i] - radius)];
  }

  /**
   * How many agents lie between 0 and a point. Each lap round the line counts them all once more.
   * @param {number} point
   */
  rank(point) {
    const { sorted, first } = this;
    const laps = Math.floor(point);
    const inside = point - laps;
    const cell = Math.min(sorted.length - 1, (inside * sorted.length) | 0);
    let count = first[cell];
    for (let k = first[cell]; k < first[cell + 1]; k++) count += Number(sorted[k] < inside);
    return count + laps * sorted.length;
  }
}

/** Samples of the mean-field equation, which feel G(W * density) on a grid. */
export class Samples extends Throng {
  sense() {
    const { x, noise } = this;
    const { radius, steepness } = this.model;
    const reach = radius * FIELD_CELLS;
    const whole = Math.ceil(reach);
    const field = this.histogram(FIELD_CELLS).map((_, cell, density) => {
      let total = 0;
      for (let offset = -whole; offset <= whole; offset++) {
        const covered = Math.min(1, Math.max(0, reach + 0.5 - Math.abs(offset)));
        total += covered * density[(cell + offset + FIELD_CELLS) % FIELD_CELLS];
      }
      return Math.exp((-steepness * total) / (2 * reach));
    });
    for (let i = 0; i < x.length; i++) noise[i] = field[(x[i] * FIELD_CELLS) | 0];
  }
}

/**
 * Values in equal bins, as points at the bins' centres.
 * @param {ArrayLike<number>} values
 */
export const atCentres = (values) => Array.from(values, (value, k) => [(k + 0.5) / values.length, value]);

/**
 * The same, as the outline of a histogram.
 * @param {ArrayLike<number>} values
 */
export const asStairs = (values) =>
  Array.from(values).flatMap((value, k) => [k, k + 1].map((edge) => [edge / values.length, value]));
