// A map of end states over K and the steepness. Choosing a tile runs that crowd, in a box of any width.
import { Arena } from "./arena.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { criticalSteepness, drawCrowd, Poster } from "./poster.js";
import { Scene } from "./scene.js";
import { readAddress, writeAddress } from "./sharing.js";
import { Swarm, USUAL } from "./swarm.js";

const WIDE_BOX = { layers: 8, steepness: 2, side: 1.75 };
/** @type {Record<string, [string, number]>} the control that each key moves, and by how many stops */
const ARROWS = {
  ArrowLeft: ["layers", -1],
  ArrowRight: ["layers", 1],
  ArrowDown: ["steepness", -1],
  ArrowUp: ["steepness", 1],
};

/**
 * The paper's agents at rest in a square of this side, at the paper's density.
 * It is shrunk to the unit square, so the radius and the noise shrink with it.
 * @param {number} side
 * @param {Partial<import("./swarm.js").Options>} options
 */
function swarmInBox(side, options) {
  const swarm = new Swarm({
    ...options,
    agents: Math.round(USUAL.agents * side ** 2),
    radius: USUAL.radius / side,
  });
  swarm.amplitude = swarm.amplitude.map((amplitude) => amplitude / side);
  return swarm;
}

/**
 * A slider with a stop at each of some evenly spaced values.
 * @param {string} label
 * @param {number[]} values
 */
const sliderOver = (label, values) => ({
  label,
  min: values[0],
  max: values[values.length - 1],
  step: Number((values[1] - values[0]).toPrecision(12)),
});

class PhaseMap extends Scene {
  static swarmInBox = swarmInBox;
  static criticalSteepness = criticalSteepness;
  seed = 0;

  /** In JupyterLab the address is not ours. */
  get ownsAddress() {
    return !document.querySelector(".jp-LabShell, .jp-Notebook");
  }

  build() {
    /** @type {import("./poster.js").Chart} */
    const chart = JSON.parse(this.dataset.chart ?? "");
    const controls = {
      layers: sliderOver("layers K", chart.layers),
      steepness: sliderOver("steepness c", chart.steepnesses),
      side: { label: "box's width", min: 1, max: 2, step: 0.25 },
    };
    const buttons = { play: "", another: "Another run", wide: "Eight layers, wide box" };
    this.innerHTML = `<div class="sheet">
        <canvas class="poster" tabindex="0" role="application" data-lm-suppress-shortcuts="true"
          aria-label="End states over K and the steepness. The arrow keys choose one, and start its crowd."></canvas>
        <canvas class="chosen" aria-hidden="true"></canvas></div>
      <div class="panes"><div class="running"><canvas role="img"></canvas></div>
        <div><p class="status"></p>${controlsHtml(controls)}${buttonsHtml(buttons)}
        <p class="note stored" aria-live="polite"></p></div></div>`;
    const poster = new Poster(this.find(".poster"), chart);
    this.poster = poster;
    this.arena = new Arena(this.find(".running canvas"));
    poster.canvas.addEventListener("click", (event) => {
      const pair = poster.locate(event);
      if (pair) this.choose({ ...pair, side: 1 });
    });
    poster.canvas.addEventListener("keydown", (event) => this.keyed(event));
    const hasWideBox =
      chart.layers.includes(WIDE_BOX.layers) && chart.steepnesses.includes(WIDE_BOX.steepness);
    if (!hasWideBox) this.field("wide").remove();
    this.set({ layers: 4, steepness: 2, side: 1 });
    if (this.ownsAddress) this.set(readAddress(controls));
    this.restart();
  }

  /** @param {KeyboardEvent} event */
  keyed(event) {
    const isChoice = event.key in ARROWS || event.key === "Enter" || event.key === " ";
    if (!isChoice || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (event.key in ARROWS) {
      const [name, stops] = ARROWS[event.key];
      this.field(name).stepUp(stops);
    }
    this.choose({ side: 1 });
  }

  /** @param {Record<string, number>} values */
  choose(values) {
    this.set(values);
    this.changed();
  }

  choice() {
    return { layers: this.number("layers"), steepness: this.number("steepness"), side: this.number("side") };
  }

  changed() {
    this.restart();
    this.play(true);
    if (this.ownsAddress) writeAddress(this.choice());
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "another") this.seed++;
    if (name === "another") this.changed();
    if (name === "wide") this.choose(WIDE_BOX);
    super.pressed(name);
  }

  restart() {
    const { layers, steepness, side } = this.choice();
    this.begin([swarmInBox(side, { layers, steepness, seed: this.seed })]);
    this.clusters = new Clusters(this.swarms[0]);
    this.find(".stored").textContent =
      side > 1
        ? `${this.swarms[0].model.agents} agents, at the same density. The dashed square is the map's box.`
        : `At K = ${layers} and c = ${steepness} the map's run ended with ${this.storedOutcome()}.`;
    this.draw();
  }

  storedOutcome() {
    if (!this.poster) return "";
    const { layers, steepnesses, tiles } = this.poster.chart;
    const column = layers.indexOf(this.number("layers"));
    const row = steepnesses.findIndex((c) => Math.abs(c - this.number("steepness")) < 1e-9);
    const { clusters, members } = tiles[column * steepnesses.length + row];
    return clusters ? `${members} agents in ${clusters} cluster${clusters > 1 ? "s" : ""}` : "no cluster";
  }

  /** Slow at first, while small clusters form, and then fast enough to see a large one fill. */
  pace() {
    return Math.min(4 + this.due, 200);
  }

  /**
   * Frame the chosen tile, and let it show the running crowd, since the large view may be out of sight.
   * @param {Poster} poster
   * @param {Clusters} clusters
   */
  drawChosen(poster, { swarm, labels }) {
    const { layers, steepness, side } = this.choice();
    const [x, y] = poster.place(layers, steepness);
    const { pitch } = poster;
    const frame = /** @type {HTMLCanvasElement} */ (this.find(".chosen"));
    frame.style.cssText = `left:${x - pitch / 2}px;top:${y - pitch / 2}px;width:${pitch}px`;
    const size = Math.round(2 * pitch);
    Object.assign(frame, { width: size, height: size }); // which clears it
    if (side > 1 || this.due === 0) return;
    const pen = /** @type {CanvasRenderingContext2D} */ (frame.getContext("2d"));
    pen.scale(2, 2);
    drawCrowd(pen, { left: 0, top: 0, side: pitch }, swarm.x, (i) => labels[i] >= 0);
  }

  draw() {
    const { poster, arena, clusters } = this;
    if (!poster || !arena || !clusters) return;
    const { model, time } = clusters.swarm;
    const side = this.number("side");
    poster.draw();
    clusters.update();
    const status = `t = ${Math.floor(time)}: ${clusters}`;
    this.find(".status").textContent = status;
    arena.show(
      clusters,
      `${model.agents} agents with K = ${model.layers}, coloured by cluster, at ${status}`,
    );
    if (side > 1)
      arena.stroke((pen) => pen.rect(0.005, 0.005, 1 / side, 1 / side), { dashed: true, width: 1 });
    this.drawChosen(poster, clusters);
  }
}
define("memagg-map", PhaseMap);
