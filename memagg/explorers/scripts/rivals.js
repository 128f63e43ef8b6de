// The paper's chain beside the sensory layers of the chapter "Other memories", from one start.
import { Arena } from "./arena.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { Scene } from "./scene.js";
import { Swarm, wrap } from "./swarm.js";
import { ballVolume } from "./theory.js";

const RIVAL_NAMES = ["memory of the noise", "memory of the crowd"];
const RIVAL_CONTROLS = {
  layers: { label: "layers K", min: 1, max: 8 },
  senses: { label: "senses M", min: 1, max: 24 },
};
const LIFE = 1000;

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

class Rivals extends Scene {
  static SensingSwarm = SensingSwarm; // for the tests
  seed = 0;
  /** @type {Clusters[]} */
  clusters = [];
  /** @type {Arena[]} */
  arenas = [];

  build() {
    // The narrow basis keeps the two panes side by side on a phone.
    const panes = RIVAL_NAMES.map(
      (name) => `<div style="flex-basis: 8em; text-align: center">
        <p><b>${name}</b></p><canvas role="img"></canvas><p class="count"></p></div>`,
    );
    this.innerHTML = `<div class="panes">${panes.join("")}</div>${controlsHtml(RIVAL_CONTROLS)}
      ${buttonsHtml({ play: "", again: "Again", another: "Another seed" })}<p class="status"></p>`;
    this.arenas = [...this.querySelectorAll("canvas")].map((canvas) => new Arena(canvas));
    this.set({ layers: this.dataset.layers, senses: this.dataset.senses });
    this.restart();
  }

  restart() {
    const { seed } = this;
    this.begin([
      new Swarm({ layers: this.number("layers"), seed }),
      new SensingSwarm({ senses: this.number("senses"), seed }),
    ]);
    this.clusters = this.swarms.map((swarm) => new Clusters(swarm));
    this.draw();
  }

  /** Slow at first, while the clusters form. */
  pace() {
    return Math.min(4 + 0.6 * this.due, 60);
  }

  changed() {
    const ended = this.due >= LIFE;
    this.restart();
    if (ended) this.play(true);
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "another") this.seed++;
    if (name !== "play" || this.due >= LIFE) this.restart();
    this.play(name !== "play" || !this.playing);
  }

  draw() {
    const time = `t = ${Math.floor(this.due)}`;
    this.querySelectorAll(".count").forEach((line, k) => {
      const clusters = this.clusters[k];
      clusters.update();
      line.textContent = String(clusters);
      this.arenas[k].show(clusters, `400 agents, ${RIVAL_NAMES[k]}, at ${time}: ${clusters}`);
    });
    this.find(".status").textContent = `${time}. Seed ${this.seed}. Moving a slider starts again.`;
    if (this.due >= LIFE) this.play(false);
  }
}
define("memagg-rivals", Rivals);
