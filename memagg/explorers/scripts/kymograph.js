// The paper's agents on the line: their density over position and time, drawn row by row as they run.
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { DensityRecord, KEY_HTML, RECORD_HTML } from "./record.js";
import { Scene } from "./scene.js";
import { Swarm } from "./swarm.js";

const KYMOGRAPH_CONTROLS = {
  layers: { label: "layers K", min: 0, max: 8 },
  steepness: { label: "steepness c", min: 1, max: 3, step: 0.1 },
};
const BINS = 200;
const LAST_ROW = 1000; // a row is one unit of time, and this is the paper's end
const FIRST_SPAN = 300; // the picture holds this much time, and is squeezed to hold more
const STILL_STEPS = 6000; // taken at once when a run begins paused, so that there is something to see

/** A swarm on the line that keeps its mean density over each unit of time. */
class RecordedSwarm extends Swarm {
  /** @type {Float64Array[]} */
  rows = [];
  visits = new Float64Array(BINS);

  /** @param {ArrayLike<number>} [noise] */
  step(noise) {
    super.step(noise);
    const { x, visits } = this;
    for (let i = 0; i < x.length; i++) visits[Math.floor(x[i] * BINS)]++;
    const stepsInRow = Math.round(1 / this.dt);
    if (this.steps % stepsInRow) return;
    this.rows.push(visits.map((count) => (count * BINS) / (stepsInRow * x.length)));
    visits.fill(0);
  }
}

class Kymograph extends Scene {
  static RecordedSwarm = RecordedSwarm;
  seed = 0;

  build() {
    this.classList.add("kymograph");
    this.innerHTML = `${RECORD_HTML}<div class="legend"><p class="status"></p>${KEY_HTML}</div>
      ${controlsHtml(KYMOGRAPH_CONTROLS)}${buttonsHtml({ play: "", another: "Another run" })}`;
    this.find(".plot").classList.add("stage");
    this.record = new DensityRecord(this, this.dataset.shades ?? "", BINS, LAST_ROW);
    this.set({ layers: this.dataset.layers, steepness: 2 });
    this.restart();
  }

  restart() {
    const [layers, steepness] = [this.number("layers"), this.number("steepness")];
    this.swarm = new RecordedSwarm({ layers, steepness, dim: 1, radius: 0.025, seed: this.seed });
    this.clusters = new Clusters(this.swarm);
    while (!this.playing && this.swarm.steps < STILL_STEPS) this.swarm.step();
    this.begin([this.swarm]);
    this.record?.clear();
    this.draw();
  }

  get painted() {
    return this.record?.painted ?? 0;
  }

  pace() {
    return Math.max(40, this.due / 7);
  }

  get ended() {
    return this.painted >= LAST_ROW;
  }

  changed() {
    this.wake();
    this.restart();
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "another") this.seed++;
    if (name === "another") this.changed();
    else if (this.ended) this.replay();
    else super.pressed(name);
  }

  replay() {
    this.play(true);
    this.restart();
  }

  draw() {
    const { swarm, clusters, record } = this;
    if (!swarm || !clusters || !record) return;
    swarm.rows.slice(this.painted, LAST_ROW).forEach(record.paint, record);
    record.fit(Math.max(FIRST_SPAN, this.painted));
    clusters.update();
    const status = `t = ${this.painted}: ${clusters}`;
    this.find(".status").textContent = status;
    const text = `The density of 400 agents with K = ${swarm.model.layers}, over position and time. At ${status}`;
    this.find(".record").setAttribute("aria-label", text);
    if (this.ended) this.play(false);
  }
}
define("memagg-kymograph", Kymograph);
