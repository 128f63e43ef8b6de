// DBSCAN with the model's radius, and labels that last from one look to the next.
import { ballVolume } from "./theory.js";

/**
 * Agents at one time: a Swarm, or any that have been sorted into cells and counted in the same way.
 * @typedef {object} Crowd
 * @property {Float64Array} x
 * @property {Int32Array} count
 * @property {import("./cells.js").Cells} cells
 * @property {Space} model
 */
/** @typedef {{dim: number, agents: number, radius: number}} Space */

/**
 * The least count at which a uniform crowd has under 0.03 core points on average, whatever N and R are.
 * For the paper's 400 agents in the plane that is the book's calibrated setting.
 * @param {Space} model
 */
export function minPoints(model) {
  const others = model.agents - 1;
  const chance = ballVolume(model);
  let logTerm = others * Math.log1p(-chance);
  let tail = 1; // the chance of at least `seen` others
  let seen = 0;
  for (; model.agents * tail > 0.03 && seen <= others; seen++) {
    tail -= Math.exp(logTerm);
    logTerm += Math.log(((others - seen) * chance) / ((seen + 1) * (1 - chance)));
  }
  return seen + 1;
}

/** @template {Crowd} [Agents=import("./swarm.js").Swarm] */
export class Clusters {
  /** @param {Agents} swarm */
  constructor(swarm) {
    this.swarm = swarm;
    this.minPoints = minPoints(swarm.model);
    this.labels = new Int32Array(swarm.model.agents).fill(-1);
    this.count = 0;
    this.outliers = swarm.model.agents;
    this.update();
  }

  /** The members of each cluster, largest first. */
  find() {
    const { cells, count, x } = this.swarm;
    const taken = new Uint8Array(count.length);
    const groups = [];
    cells.sort(x);
    for (let first = 0; first < count.length; first++) {
      if (taken[first] || cells.near(first) < this.minPoints) continue;
      const members = [first];
      taken[first] = 1;
      for (const i of members) {
        const found = cells.near(i);
        for (let k = 0; found >= this.minPoints && k < found; k++) {
          if (!taken[cells.found[k]]) members.push(cells.found[k]);
          taken[cells.found[k]] = 1;
        }
      }
      groups.push(members);
    }
    return groups.sort((a, b) => b.length - a.length);
  }

  /** Each cluster keeps the label that most of its members had. A new one takes the lowest that is free. */
  update() {
    const groups = this.find();
    const used = new Set();
    const names = groups.map((members) => {
      const votes = new Map();
      for (const i of members) votes.set(this.labels[i], (votes.get(this.labels[i]) ?? 0) + 1);
      const open = [...votes].filter(([label]) => label >= 0 && !used.has(label));
      const name = open.sort((a, b) => b[1] - a[1])[0]?.[0];
      used.add(name);
      return name;
    });
    this.labels.fill(-1);
    groups.forEach((members, place) => {
      let name = names[place] ?? 0;
      while (names[place] === undefined && used.has(name)) name++;
      used.add(name);
      for (const i of members) this.labels[i] = name;
    });
    this.count = groups.length;
    this.outliers = groups.reduce((left, members) => left - members.length, this.labels.length);
  }

  toString() {
    const share = Math.round(100 * (1 - this.outliers / this.labels.length));
    return this.count ? `${this.count} cluster${this.count > 1 ? "s" : ""}, ${share}% inside` : "no cluster";
  }
}
