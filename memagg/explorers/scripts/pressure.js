// A steady cluster of the mean-field equation, with its temperature and two candidates for its pressure.
import { COLOURS } from "./arena.js";
import { chart } from "./chart.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { zoomOf } from "./fullscreen.js";
import { Scene } from "./scene.js";
import { wrap } from "./swarm.js";
import { asStairs, atCentres, Samples } from "./throng.js";

// For each K: a steepness that gives a cluster of about the same shape, the step, and the axis of v.
const BY_LAYERS = [
  { steepness: 0.85, dt: 0.002, fastest: 2.4 },
  { steepness: 1.3, dt: 0.02, fastest: 1.2 },
  { steepness: 1.65, dt: 0.02, fastest: 0.8 },
  { steepness: 1.9, dt: 0.025, fastest: 0.6 },
];
const PRESSURE_BINS = 20;
const PRESSURE_SAMPLES = 12_000;
const STEPS_PER_SECOND = 600;
const STEPS_PER_READING = 10;
const READINGS_KEPT = 150;
const FIRST_READINGS = 20; // taken before anything is drawn, so that a paused scene shows the point too
const SHADE = "#8c929966";

const roughCluster = (/** @type {number} */ x) => 0.15 + 3.3 * Math.exp(-(((x - 0.5) / 0.145) ** 2));
const meanOf = (/** @type {Float64Array} */ values) => values.reduce((a, b) => a + b) / values.length;

/** Samples that keep running means of their profiles, with the cluster held at x = 0.5. */
class SteadyCluster extends Samples {
  readings = 0;
  shift = 0; // brings the cluster to the middle
  means = this.profiles();

  /** The density, and its products with the local means of v², of v times all layers, and of G² / 2. */
  profiles() {
    const { x, y, noise } = this;
    const { layers } = this.model;
    const [density, squares, exact, memoryless] = [0, 1, 2, 3].map(() => new Float64Array(PRESSURE_BINS));
    const share = PRESSURE_BINS / x.length;
    for (let i = 0; i < x.length; i++) {
      const bin = (wrap(x[i] + this.shift) * PRESSURE_BINS) | 0;
      const half = noise[i] ** 2 / 2;
      let ahead = 0;
      for (let k = 0; k < layers; k++) ahead += y[i * layers + k];
      density[bin] += share;
      squares[bin] += share * (layers ? y[i * layers] ** 2 : half);
      exact[bin] += share * (layers ? y[i * layers] * ahead : half);
      memoryless[bin] += share * half;
    }
    return [density, squares, exact, memoryless];
  }

  /** Add the present profiles to the means, which forget the start. */
  read() {
    const wave = atCentres(this.histogram(100));
    const along = (/** @type {(angle: number) => number} */ shape) =>
      wave.reduce((sum, [x, density]) => sum + density * shape(2 * Math.PI * x), 0);
    this.shift = 0.5 - Math.atan2(along(Math.sin), along(Math.cos)) / (2 * Math.PI);
    this.sense();
    const weight = 1 / Math.min(1 + this.readings++ / 3, READINGS_KEPT);
    const now = this.profiles();
    this.means = this.means.map((mean, n) => mean.map((old, bin) => old + weight * (now[n][bin] - old)));
  }

  /** @param {ArrayLike<number>} [deviates] */
  step(deviates) {
    super.step(deviates);
    if (this.steps % STEPS_PER_READING === 0) this.read();
  }
}

/**
 * A profile's mean in the middle of the cluster, as a percentage of its mean in the gas.
 * @param {Float64Array} profile
 */
function insideOverOutside(profile) {
  const distance = (/** @type {number} */ bin) => Math.abs((bin + 0.5) / PRESSURE_BINS - 0.5);
  const inside = profile.filter((_, bin) => distance(bin) < 0.1);
  const outside = profile.filter((_, bin) => distance(bin) > 0.3);
  return Math.round((100 * meanOf(inside)) / meanOf(outside));
}

class Pressure extends Scene {
  build() {
    const key = (/** @type {string} */ colour, /** @type {string} */ mark) =>
      `<b style="color:${colour}">${mark}</b>`;
    this.innerHTML = `<div class="panes"><div><p class="heading"></p><canvas role="img"></canvas></div>
      <div><div class="temperature"></div><p class="note">${key(SHADE, "■")} density &emsp;
      ${key(COLOURS[1], "―")} temperature</p></div></div><div class="pressures"></div>
      <p class="note">${key(COLOURS[6], "―")} the paper's law, G²ϱ/2 &emsp;
      ${key(COLOURS[0], "●")}&nbsp;the&nbsp;exact&nbsp;pressure</p>
      <div class="panes"><div>${controlsHtml({ layers: { label: "layers K", min: 0, max: 3 } })}</div>
      <div>${buttonsHtml({ play: "" })}</div></div><p class="status"></p>`;
    this.set({ layers: 0 });
    this.changed();
  }

  pace() {
    return STEPS_PER_SECOND * this.swarms[0].dt;
  }

  changed() {
    const layers = this.number("layers");
    const { steepness, dt } = BY_LAYERS[layers];
    const model = { layers, steepness, dt, radius: 0.2, agents: PRESSURE_SAMPLES };
    this.cluster = new SteadyCluster(model).spread(roughCluster, true);
    while (this.cluster.readings < FIRST_READINGS) this.cluster.step();
    this.begin([this.cluster]);
    this.draw();
  }

  /**
   * Every fourth sample, in the plane of position and velocity. Without memory its latest kick stands in.
   * @param {SteadyCluster} cluster
   */
  drawPlane({ x, y, z, noise, shift, model: { layers } }) {
    const canvas = /** @type {HTMLCanvasElement} */ (this.find("canvas"));
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const dot = 1.6 * devicePixelRatio * zoomOf(canvas);
    pen.clearRect(0, 0, width, height);
    pen.fillStyle = COLOURS[0];
    for (let i = 0; i < x.length; i += 4) {
      const v = layers ? y[i * layers] : noise[i] * z[i];
      pen.fillRect(wrap(x[i] + shift) * width, (height / 2) * (1 - v / BY_LAYERS[layers].fastest), dot, dot);
    }
    const heading = layers ? "velocity against position" : "no velocity: the latest kick against position";
    this.find(".heading").textContent = heading;
    canvas.setAttribute("aria-label", `${heading}: a narrow, dense band in the middle of a sparse, tall gas`);
  }

  draw() {
    const { cluster } = this;
    if (!cluster) return;
    const [density, squares, exact, memoryless] = cluster.means;
    const temperature = squares.map((square, bin) => square / density[bin] / meanOf(squares) || 0);
    const relative = (/** @type {Float64Array} */ profile) =>
      atCentres(profile.map((pressure) => pressure / meanOf(exact)));
    const found = `In the cluster, G²ϱ/2 is ${insideOverOutside(memoryless)}% of its value in the gas, \
and the exact pressure is ${insideOverOutside(exact)}%.`;
    const setting = `t = ${cluster.time.toFixed(0)}, c = ${cluster.model.steepness}.`;
    this.find(".status").textContent = `${setting} ${found}`;
    this.drawPlane(cluster);

    const frame = { across: "position x", right: 1 };
    const cold = `The cluster has ${insideOverOutside(temperature)}% of the gas's temperature.`;
    chart(
      this.find(".temperature"),
      { ...frame, title: "profiles over their means", top: 16, height: 190, text: cold },
      [
        { points: asStairs(density), colour: SHADE, as: "area" },
        { points: atCentres(temperature), colour: COLOURS[1], as: "line" },
      ],
    );
    chart(
      this.find(".pressures"),
      { ...frame, title: "pressure over its mean", top: 3, height: 190, text: found },
      [
        { points: relative(memoryless), colour: COLOURS[6], as: "line" },
        { points: relative(exact), colour: COLOURS[0], as: "dots" },
      ],
    );
  }
}
define("memagg-pressure", Pressure);
