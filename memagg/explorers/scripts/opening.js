// Short, moderate and long memory side by side, from one start.
import { Comparison } from "./comparison.js";
import { define } from "./controls.js";
import { Swarm } from "./swarm.js";

const MEMORIES = { 1: "short", 4: "moderate", 8: "long" };

class Opening extends Comparison {
  end = 3000;

  build() {
    this.layOut(
      Object.entries(MEMORIES).map(
        ([layers, name]) => `<b><i>K</i> = ${layers}</b> <span>${name} memory</span>`,
      ),
    );
    this.seed = Number(this.dataset.seed);
    this.restart();
  }

  crowds() {
    return Object.keys(MEMORIES).map((layers) => new Swarm({ layers: Number(layers), seed: this.seed }));
  }

  /** Slow enough at first to see the small clusters form, and then fast enough for the large one. */
  pace() {
    return Math.min(2 + 0.9 * this.due, 200);
  }

  remark() {
    return this.seed === Number(this.dataset.seed) ? ", chosen because its run is a typical one" : "";
  }
}
define("memagg-opening", Opening);
