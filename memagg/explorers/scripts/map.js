// A map of end states over K and the steepness. Choosing a tile runs its crowd, in a box of any width.
import { Arena } from "./arena.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { criticalSteepness, Poster } from "./poster.js";
import { Scene } from "./scene.js";
import { readAddress, refusals, writeAddress } from "./sharing.js";
import { Swarm, USUAL, wrap } from "./swarm.js";

/**
 * The runs among which a tile was chosen. They are this script's own, so a seed repeats one.
 * @typedef {object} Sample
 * @property {number} seed of the tile
 * @property {number} runs
 * @property {number} fewest clusters
 * @property {number} most
 */

const TILE_TIME = 1000; // of the tiles that have a sample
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

/** @param {number} clusters */
const counted = (clusters) => `${clusters} cluster${clusters === 1 ? "" : "s"}`;

/** @param {Sample} sample */
function spreadOf({ runs, fewest, most }) {
  if (most === 0) return `Runs differ, but none of ${runs} had a cluster.`;
  if (most === fewest) return `Runs differ, but all ${runs} had ${counted(most)}.`;
  return `Runs differ: ${runs} of them had from ${fewest} to ${counted(most)}.`;
}

class PhaseMap extends Scene {
  static swarmInBox = swarmInBox;
  static criticalSteepness = criticalSteepness;
  others = 0; // how often "Another run" was pressed for this tile
  /** @type {Sample[]} in the order of the tiles. A map of someone's own end states has none. */
  samples = [];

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
    this.innerHTML = `<p class="refused" role="status"></p><div class="panes"><div class="sheet stage">
        <canvas class="poster" tabindex="0" role="application" data-lm-suppress-shortcuts="true"
          aria-label="End states over K and the steepness. The arrow keys choose one, and start its crowd."></canvas>
        <div class="chosen"></div></div>
      <div class="running"><canvas role="img"></canvas><p class="status"></p>
        <p class="note stored" aria-live="polite"></p></div></div>
      ${controlsHtml(controls)}${buttonsHtml(buttons)}`;
    this.samples = JSON.parse(this.dataset.samples ?? "[]");
    this.style.setProperty("--shape", String(chart.layers.length / chart.steepnesses.length));
    const title = `400 agents that calm down in company${this.samples.length ? `, at t = ${TILE_TIME}` : ""}`;
    const poster = new Poster(this.find(".poster"), chart, title);
    this.poster = poster;
    this.arena = new Arena(this.find(".running canvas"));
    poster.canvas.addEventListener("click", (event) => {
      const pair = poster.locate(event);
      if (!pair) return;
      this.choose({ ...pair, side: 1 });
      this.find(".running").scrollIntoView({ block: "nearest" });
    });
    poster.canvas.addEventListener("keydown", (event) => this.keyed(event));
    const hasWideBox =
      chart.layers.includes(WIDE_BOX.layers) && chart.steepnesses.includes(WIDE_BOX.steepness);
    if (!hasWideBox) this.field("wide").remove();
    this.set({ layers: 4, steepness: 2, side: 1 });
    const query = this.ownsAddress ? location.search : "";
    this.set(readAddress(controls, query));
    this.restart();
    this.find(".refused").textContent = refusals(controls, query);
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
    this.play(true);
  }

  choice() {
    return { layers: this.number("layers"), steepness: this.number("steepness"), side: this.number("side") };
  }

  /** The place of the chosen tile in the chart's list. */
  get index() {
    const { layers = [], steepnesses = [] } = this.poster?.chart ?? {};
    const column = layers.indexOf(this.number("layers"));
    const row = steepnesses.findIndex((c) => Math.abs(c - this.number("steepness")) < 1e-9);
    return column * steepnesses.length + row;
  }

  get isWide() {
    return this.number("side") > 1;
  }

  /** The time at which the crowd pauses once, to be compared with its tile. */
  get pause() {
    return this.samples.length && !this.isWide ? TILE_TIME : Number.POSITIVE_INFINITY;
  }

  get ended() {
    return this.swarms[0].time === this.pause;
  }

  changed() {
    this.others = 0;
    this.wake();
    this.restart();
    if (this.ownsAddress) writeAddress(this.choice());
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "another") {
      this.others++;
      this.restart();
      this.play(true);
    }
    if (name === "wide") this.choose(WIDE_BOX);
    super.pressed(name);
  }

  restart() {
    const { layers, steepness, side } = this.choice();
    const firstSeed = this.isWide ? 0 : (this.samples[this.index]?.seed ?? 0);
    this.begin([swarmInBox(side, { layers, steepness, seed: firstSeed + this.others })]);
    this.clusters = new Clusters(this.swarms[0]);
    this.find(".refused").textContent = "";
    this.find(".stored").textContent = this.isWide
      ? `${this.swarms[0].model.agents} agents, at the same density. The dashed square is the map's box.`
      : this.comparison();
    this.draw();
  }

  /** How the running crowd stands to its tile, in words. */
  comparison() {
    if (!this.poster) return "";
    const { clusters, members } = this.poster.chart.tiles[this.index];
    const sample = this.samples[this.index];
    const outcome = clusters ? `${members} agents in ${counted(clusters)}` : "no cluster";
    if (!sample) return `The tile's run ended with ${outcome}. This is another, and runs differ.`;
    const which = this.others ? "This is another run. The tile's" : "This is the tile's run, which";
    return `${which} has ${outcome} at t = ${TILE_TIME}. ${spreadOf(sample)}`;
  }

  /** Slow at first, while small clusters form, and then fast enough to see a large one fill. */
  pace() {
    return Math.min(4 + this.due, 200);
  }

  catchUp() {
    const willPause = this.swarms[0].time < this.pause;
    if (willPause) this.due = Math.min(this.due, this.pause);
    super.catchUp();
    if (willPause && this.ended) this.play(false);
  }

  /** @param {Poster} poster */
  frameChosen(poster) {
    const [x, y] = poster.place(this.number("layers"), this.number("steepness"));
    const { pitch } = poster;
    this.find(".chosen").style.cssText = `left:${x - pitch / 2}px;top:${y - pitch / 2}px;width:${pitch}px`;
  }

  draw() {
    const { poster, arena, clusters } = this;
    if (!poster || !arena || !clusters) return;
    const { model, time, x } = clusters.swarm;
    poster.draw();
    this.frameChosen(poster);
    clusters.update();
    const mark = this.ended ? ", as on the map" : "";
    const status = `t = ${Math.floor(time)}${mark}: ${clusters}`;
    this.find(".status").textContent = status;

    // The view is moved as the tile's was, so that the tile's run ends on the very same picture.
    const shift = this.isWide ? [0, 0] : poster.chart.tiles[this.index].shift;
    const swarm = { ...clusters.swarm, x: x.map((value, n) => wrap(value + shift[n % 2])) };
    arena.show(
      { swarm, labels: clusters.labels },
      `${model.agents} agents with K = ${model.layers}, coloured by cluster, at ${status}`,
    );
    const side = this.number("side");
    if (this.isWide)
      arena.stroke((pen) => pen.rect(0.005, 0.005, 1 / side, 1 / side), { dashed: true, width: 1 });
  }
}
define("memagg-map", PhaseMap);
