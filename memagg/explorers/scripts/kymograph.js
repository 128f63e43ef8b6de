// The paper's agents on the line: their density over position and time, drawn row by row as they run.
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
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
const DENSEST = 9; // the density that gets the last shade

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

/**
 * A canvas's drawing context.
 * @param {Element} canvas
 */
const penOf = (canvas) =>
  /** @type {CanvasRenderingContext2D} */ (/** @type {HTMLCanvasElement} */ (canvas).getContext("2d"));

class Kymograph extends Scene {
  static RecordedSwarm = RecordedSwarm;
  seed = 0;
  painted = 0; // rows
  shades = new Uint8Array(); // red, green, blue and opacity, for one shade after another

  build() {
    this.innerHTML = `<div class="plot">
        <span class="upward">time <i>t</i></span><div class="times" aria-hidden="true"></div>
        <div class="window"><canvas class="record" role="img" width="${BINS}" height="${LAST_ROW}"></canvas></div>
        <div class="places"><span>0</span><span>position <i>x</i></span><span>1</span></div>
      </div>
      <div class="legend"><p class="status"></p><div class="key" aria-hidden="true">density
        <div><canvas height="1"></canvas><span>0</span><span>1</span><span>4</span><span>9</span></div></div></div>
      ${controlsHtml(KYMOGRAPH_CONTROLS)}${buttonsHtml({ play: "", another: "Another run" })}`;
    this.shades = Uint8Array.from(atob(this.dataset.shades ?? ""), (letter) => letter.charCodeAt(0));
    const key = penOf(this.find(".key canvas"));
    key.canvas.width = this.shades.length / 4;
    key.putImageData(new ImageData(Uint8ClampedArray.from(this.shades), key.canvas.width), 0, 0);
    this.set({ layers: this.dataset.layers, steepness: 2 });
    this.restart();
  }

  restart() {
    const [layers, steepness] = [this.number("layers"), this.number("steepness")];
    this.swarm = new RecordedSwarm({ layers, steepness, dim: 1, radius: 0.025, seed: this.seed });
    this.clusters = new Clusters(this.swarm);
    while (!this.playing && this.swarm.steps < STILL_STEPS) this.swarm.step();
    this.begin([this.swarm]);
    this.painted = 0;
    penOf(this.find(".record")).clearRect(0, 0, BINS, LAST_ROW);
    this.draw();
  }

  pace() {
    return Math.max(40, this.due / 7);
  }

  changed() {
    if (this.painted >= LAST_ROW) this.play(true); // it had stopped by itself
    this.restart();
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "another") this.seed++;
    if (name === "another" || this.painted >= LAST_ROW) this.changed();
    else super.pressed(name);
  }

  /**
   * Add a row to the picture. The shade follows the root of the density, so that a faint crest shows too.
   * @param {Float64Array} densities
   */
  paint(densities) {
    const row = new ImageData(BINS, 1);
    const count = this.shades.length / 4;
    densities.forEach((density, bin) => {
      const shade = Math.min(count - 1, Math.floor(count * Math.sqrt(density / DENSEST)));
      row.data.set(this.shades.subarray(4 * shade, 4 * shade + 4), 4 * bin);
    });
    penOf(this.find(".record")).putImageData(row, 0, this.painted++);
  }

  /** @param {number} span the time that the window holds */
  drawTimeAxis(span) {
    this.find(".record").style.height = `${(100 * LAST_ROW) / span}%`;
    const gap = span > 600 ? 200 : 100;
    const times = Array.from({ length: Math.floor(span / gap) + 1 }, (_, k) => k * gap);
    const labels = times.map((time) => `<span style="top:${(100 * time) / span}%">${time}</span>`);
    this.find(".times").innerHTML = labels.join("");
  }

  draw() {
    const { swarm, clusters } = this;
    if (!swarm || !clusters) return;
    swarm.rows.slice(this.painted, LAST_ROW).forEach(this.paint, this);
    this.drawTimeAxis(Math.max(FIRST_SPAN, this.painted));
    clusters.update();
    const status = `t = ${this.painted}: ${clusters}`;
    this.find(".status").textContent = status;
    const text = `The density of 400 agents with K = ${swarm.model.layers}, over position and time. At ${status}`;
    this.find(".record").setAttribute("aria-label", text);
    if (this.painted >= LAST_ROW) this.play(false);
  }
}
define("memagg-kymograph", Kymograph);
