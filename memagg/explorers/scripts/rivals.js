// The paper's chain beside the sensory layers of the chapter "Other memories", from one start.
import { Comparison } from "./comparison.js";
import { controlsHtml, define } from "./controls.js";
import { Swarm, wrap } from "./swarm.js";
import { ballVolume } from "./theory.js";

const RIVAL_NAMES = ["memory of the noise", "memory of the crowd"];
const RIVAL_CONTROLS = {
  layers: { label: "layers K", min: 1, max: 8 },
  senses: { label: "senses M", min: 1, max: 24 },
};

/** A swarm in the plane, with sensory layers and no chain. It takes none of the parent's shortcuts. */
class SensingSwarm extends Swarm {
  /** @param {{senses: number, seed: number}} options */
  constructor({ senses, seed }) {
    super({ layers: 0, seed, dt: 0.05, exact: true });
    this.senses = senses;
    this.held = new Float64Array(this.model.agents * senses);
  }

  /**
   * Pass what an agent perceives down its sensory layers, and return what comes out.
   * @param {number} i
   * @param {number} seen
   */
  feel(i, seen) {
    let signal = seen;
    for (let k = i * this.senses; k < (i + 1) * this.senses; k++) {
      const before = this.held[k];
      this.held[k] += (signal - before) * this.dt;
      signal = before;
    }
    return signal;
  }

  /** @param {ArrayLike<number>} [noise] for each coordinate of each agent */
  step(noise) {
    const { x, count, cells, model } = this;
    const z = noise ?? this.random.normals(this.z, x.length);
    const unit = model.agents * ballVolume(model);
    for (let i = 0; i < model.agents; i++) {
      const kick = Math.exp(-model.steepness * this.feel(i, count[i] / unit)) * Math.sqrt(this.dt);
      for (let n = 2 * i; n < 2 * i + 2; n++) x[n] = wrap(x[n] + kick * z[n]);
    }
    this.steps++;
    cells.sort(x);
    for (let i = 0; i < model.agents; i++) count[i] = cells.near(i);
  }
}

class Rivals extends Comparison {
  static SensingSwarm = SensingSwarm; // for the tests
  end = 1000;

  build() {
    const titles = RIVAL_NAMES.map((name) => `<b>${name}</b>`);
    this.layOut(titles, controlsHtml(RIVAL_CONTROLS));
    this.set({ layers: this.dataset.layers, senses: this.dataset.senses });
    this.restart();
  }

  crowds() {
    const { seed } = this;
    return [
      new Swarm({ layers: this.number("layers"), seed }),
      new SensingSwarm({ senses: this.number("senses"), seed }),
    ];
  }

  /** Slow at first, while the clusters form. */
  pace() {
    return Math.min(4 + 0.6 * this.due, 60);
  }

  remark() {
    return ". Moving a slider starts again";
  }
}
define("memagg-rivals", Rivals);
