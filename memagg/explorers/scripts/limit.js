// A histogram of N agents, and the density of the mean-field equation, from one start.
import { COLOURS } from "./arena.js";
import { chart } from "./chart.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { Scene } from "./scene.js";
import { Agents, asStairs, atCentres, Samples } from "./throng.js";

const LIMIT_CONTROLS = {
  doublings: { label: "agents N", min: 0, max: 8 },
  layers: { label: "layers K", min: 0, max: 4 },
};
const LIMIT_MODEL = { radius: 0.2, steepness: 2 };
const LIMIT_SAMPLES = 80_000;
const LIMIT_BINS = 40;
const LIMIT_ENDS = [2, 6, 10, 14, 18]; // for each K, a time by which the hump has become a cluster
const LIMIT_STEPS = 300;
const LIMIT_SECONDS = 5; // that a run takes
const LIMIT_LINGER = 1500; // milliseconds for which its end stays in view
// One run's gap is too noisy to compare with another's, so more crowds run unseen beside the one that is drawn.
const LIMIT_ALL_AGENTS = 51_200;
const LIMIT_MOST_CROWDS = 64;

const hump = (/** @type {number} */ x) => 1 - 0.5 * Math.cos(2 * Math.PI * x);
const withCommas = (/** @type {number} */ n) => n.toLocaleString("en");

/**
 * The root mean square difference of two histograms.
 * @param {Float64Array} counted
 * @param {Float64Array} solved
 */
const gapBetween = (counted, solved) =>
  Math.hypot(...counted.map((density, k) => density - solved[k])) / Math.sqrt(counted.length);

class Limit extends Scene {
  seed = 0;
  endedAt = 0; // by the page's clock
  /** @type {Agents[]} the first is drawn */
  crowds = [];
  /** @type {Map<number, number[]>} for each N tried with this K, the gap at the end of each run */
  gaps = new Map();

  build() {
    this.innerHTML = `<div class="densities stage"></div>
      <p class="note"><span style="color:${COLOURS[0]}">■</span> the agents &emsp;
      <b>―</b> the mean-field equation</p>${controlsHtml(LIMIT_CONTROLS)}
      ${buttonsHtml({ play: "", again: "Start again" })}<p class="status"></p><p class="note gaps"></p>`;
    this.set({ doublings: 2, layers: 1 });
    this.restart();
  }

  get agents() {
    return 100 * 2 ** this.number("doublings");
  }

  get end() {
    return LIMIT_ENDS[this.number("layers")];
  }

  /** @param {Record<string, string | number | undefined>} values */
  set(values) {
    super.set(values);
    this.field("doublings").setAttribute("aria-valuetext", withCommas(this.agents));
    this.find("[name=doublings] + b").textContent = withCommas(this.agents);
  }

  pace() {
    return this.end / LIMIT_SECONDS;
  }

  restart() {
    const model = { ...LIMIT_MODEL, layers: this.number("layers"), dt: this.end / LIMIT_STEPS };
    const { agents } = this;
    const length = Math.min(LIMIT_MOST_CROWDS, LIMIT_ALL_AGENTS / agents);
    this.crowds = Array.from({ length }, () =>
      new Agents({ ...model, agents, seed: this.seed++ }).spread(hump, false),
    );
    this.equation = new Samples({ ...model, agents: LIMIT_SAMPLES, seed: this.seed++ }).spread(hump, true);
    this.begin([...this.crowds, this.equation]);
    this.endedAt = 0;
    this.draw();
  }

  /** @param {string} name */
  changed(name) {
    if (name === "layers") this.gaps.clear();
    this.restart();
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "again") this.restart();
    super.pressed(name);
  }

  /** Run to the end, linger there, and start again with new agents. */
  catchUp() {
    const [crowd] = this.swarms;
    if (crowd.steps < LIMIT_STEPS) {
      this.due = Math.min(this.due, this.end - crowd.dt / 2);
      super.catchUp();
    } else if (performance.now() - this.endedAt > LIMIT_LINGER) {
      this.restart();
    }
    if (this.swarms[0].steps >= LIMIT_STEPS && !this.endedAt) this.finish();
  }

  finish() {
    if (!this.equation) return;
    const solved = this.equation.histogram(LIMIT_BINS);
    const latest = this.crowds.map((crowd) => gapBetween(crowd.histogram(LIMIT_BINS), solved));
    this.gaps.set(this.agents, [...(this.gaps.get(this.agents) ?? []), ...latest]);
    this.endedAt = performance.now();
  }

  /** The mean gap of each N that has been tried, in HTML. */
  record() {
    const means = [...this.gaps]
      .sort(([a], [b]) => a - b)
      .map(([agents, gaps]) => {
        const mean = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
        return `<span>${mean.toFixed(2)} with N = ${withCommas(agents)} (${gaps.length} runs).</span>`;
      });
    return `Mean gaps at t = ${this.end}: ${means.join(" ") || "none yet."}`;
  }

  draw() {
    const { equation } = this;
    const [crowd] = this.crowds;
    if (!equation) return;
    const counted = crowd.histogram(LIMIT_BINS);
    const solved = equation.histogram(LIMIT_BINS);
    const gap = gapBetween(counted, solved);
    const status = `t = ${crowd.time.toFixed(1)}. In this run the root mean square gap is ${gap.toFixed(2)}.`;
    this.find(".status").textContent = status;
    this.find(".gaps").innerHTML = this.record();
    const text = `A histogram of ${withCommas(this.agents)} agents, and the equation's density. ${status}`;
    chart(
      this.find(".densities"),
      { title: "density", across: "position x", right: 1, top: 4, height: 270, text },
      [
        { points: asStairs(counted), colour: COLOURS[0], as: "area" },
        { points: atCentres(solved), colour: "currentColor", as: "line" },
      ],
    );
  }
}
define("memagg-limit", Limit);
