// The model with one slider: how steeply an agent calms down.
import { Arena } from "./arena.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { Scene } from "./scene.js";
import { Swarm, USUAL } from "./swarm.js";

const SIMPLE_CONTROLS = { steepness: { label: "steepness", min: 0, max: 3, step: 0.1 } };

class Simple extends Scene {
  build() {
    this.innerHTML = `<div class="panes"><div><canvas class="stage" role="img"></canvas></div>
      <div>${controlsHtml(SIMPLE_CONTROLS)}${buttonsHtml({ play: "", reset: "Reset" })}<p class="status"></p>
      <p class="note">Each cluster has a colour, and the other agents are grey. A change starts again.</p></div></div>`;
    this.arena = new Arena(this.find("canvas"));
    this.set({ steepness: USUAL.steepness });
    this.changed();
  }

  /** Slow at first, while the clusters form. */
  pace() {
    return Math.min(0.5 + 0.5 * this.due, 20);
  }

  changed() {
    const [layers, dim, seed] = ["layers", "dim", "seed"].map((name) => Number(this.dataset[name]));
    const swarm = new Swarm({ layers, dim, seed, radius: 0.025 * dim, steepness: this.number("steepness") });
    this.begin([swarm]);
    this.clusters = new Clusters(swarm);
    this.draw();
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "reset") this.changed();
    super.pressed(name);
  }

  draw() {
    const { arena, clusters } = this;
    if (!arena || !clusters) return;
    const { model, time } = clusters.swarm;
    clusters.update();
    const status = `t = ${time.toFixed(time < 10 ? 1 : 0)}: ${clusters}`;
    this.find(".status").textContent =
      model.dim === 1 ? `${status}. Height is the perceived density.` : status;
    arena.show(clusters, `${model.agents} agents, coloured by cluster, at ${status}`);
  }
}
define("memagg-simple", Simple);
