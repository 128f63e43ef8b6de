// One agent, alone or near a cluster: its trail, its ball, its resting point and its layers.
import { Arena, COLOURS, distance } from "./arena.js";
import { chart } from "./chart.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { Scene } from "./scene.js";
import { Swarm, USUAL } from "./swarm.js";
import { ballVolume } from "./theory.js";

const MARK = COLOURS[6];
const MEMBERS = 130;
// An agent alone perceives the density 1 / volume, so this gives it the noise of the usual crowd at density 1.
const LONER = { agents: 1, steepness: USUAL.steepness * ballVolume(USUAL) };
const THROWS = { gentle: 0.13, hard: 0.5 }; // how far the agent would coast
const FOLLOW_CONTROLS = {
  layers: { label: "layers K", min: 1, max: 8 },
  pace: { label: "speed", min: 0.5, max: 10, step: 0.5 },
  noise: { label: "its noise", options: { on: "on", off: "off" } },
};

class Follow extends Scene {
  agent = MEMBERS;
  /** @type {number[][]} unwrapped */
  trail = [];

  get alone() {
    return this.dataset.crowd === "none";
  }

  build() {
    const inCrowd = { gentle: "Throw gently", hard: "Throw hard", next: "Another agent" };
    const buttons = { play: "", kick: "Kick it", ...(this.alone ? {} : inCrowd) };
    const note = this.alone
      ? "The cross is its resting point, where it would stop if its noise ended now."
      : "The ring is the agent's ball, and the cross is its resting point. Click or touch an agent to follow it.";
    this.innerHTML = `<div class="panes"><div><canvas class="stage" role="img"></canvas><p class="status"></p></div>
      <div><div class="layers"></div>${controlsHtml(FOLLOW_CONTROLS)}${buttonsHtml(buttons)}</div></div>
      <p class="note">${note} A kick switches its noise off.</p>`;
    this.arena = new Arena(this.find("canvas"));
    this.find("canvas").addEventListener("click", (event) => this.pick(event));
    this.set({ layers: this.dataset.layers, pace: 2 });
    this.changed("layers");
  }

  /** @param {number} i */
  position(i) {
    return [...this.swarms[0].x.subarray(2 * i, 2 * i + 2)];
  }

  /** @param {MouseEvent} event */
  pick(event) {
    const place = this.arena?.locate(event) ?? [];
    const gaps = Array.from(this.swarms[0].count, (_, i) => distance(this.position(i), place));
    this.follow(gaps.indexOf(Math.min(...gaps)));
  }

  /**
   * Follow an agent from here on. Its noise is on unless asked otherwise, whatever the last one's was.
   * @param {number} agent
   */
  follow(agent, noise = "on") {
    this.agent = agent;
    this.set({ noise });
    this.trail = [this.position(agent)];
    this.changed("noise");
  }

  /** @param {string} name */
  changed(name) {
    if (name === "layers") {
      const options = { layers: this.number("layers"), start: "moving", dt: 0.01 };
      const swarm = new Swarm(this.alone ? { ...options, ...LONER } : options);
      if (this.alone) swarm.putDown([0], [0.5, 0.5], 0);
      else swarm.putDown([...Array(MEMBERS).keys()], [0.5, 0.5], 0.14);
      this.begin([swarm]);
      this.clusters = new Clusters(swarm);
      this.follow(this.alone ? 0 : MEMBERS);
    }
    this.swarms[0].muted = this.field("noise").value === "off" ? this.agent : -1;
    this.draw();
  }

  /** @param {string} name */
  pressed(name) {
    const swarm = this.swarms[0];
    const { layers, agents } = swarm.model;
    if (name === "play") return super.pressed(name);
    if (name === "next") return this.follow(this.agent + 1 < agents ? this.agent + 1 : MEMBERS);
    swarm.putDown([this.agent], name === "kick" ? [0.1, 0.85] : [0.39, 0.5], 0);
    const chain = swarm.layersOf(this.agent, 0);
    if (name === "kick") chain[layers - 1] = 0.5;
    else chain.fill(THROWS[name === "hard" ? "hard" : "gentle"] / layers);
    swarm.review();
    this.follow(this.agent, name === "kick" ? "off" : "on");
    this.play(true);
  }

  /** The agent's noise and its cause, in words. */
  noise() {
    const { amplitude, count, muted } = this.swarms[0];
    if (muted === this.agent) return "Its noise is switched off.";
    const size = amplitude[count[this.agent]].toFixed(3);
    return this.alone
      ? `Its noise is ${size}.`
      : `Its ball holds ${count[this.agent]}, so its noise is ${size}.`;
  }

  draw() {
    const { arena, clusters, agent } = this;
    if (!arena || !clusters) return;
    const swarm = this.swarms[0];
    const here = this.position(agent);
    const coast = swarm.coast(agent);
    const last = this.trail[this.trail.length - 1];
    const end = here.map((x, c) => x + Math.round(last[c] - x));
    if (distance(end, last) > 0.002) this.trail = [...this.trail.slice(-250), end];
    const status = `${this.noise()} Its resting point is ${Math.hypot(...coast).toFixed(2)} away.`;
    this.find(".status").textContent = status;

    clusters.update();
    arena.show(
      clusters,
      `One marked agent, ${this.alone ? "alone" : "among 400 round a cluster"}. ${status}`,
    );
    const [x, y] = here.map((value, c) => value + coast[c]);
    const trace = (/** @type {number[][]} */ points) => (/** @type {CanvasRenderingContext2D} */ pen) => {
      for (const point of points) pen.lineTo(point[0], point[1]);
    };
    arena.stroke(trace(this.trail.map((point) => point.map((value, c) => value - end[c] + here[c]))), {
      colour: MARK,
      width: 2,
    });
    arena.stroke(trace([here, [x, y]]), { dashed: true, width: 1 });
    for (const slant of [-0.015, 0.015])
      arena.stroke(
        trace([
          [x - 0.015, y - slant],
          [x + 0.015, y + slant],
        ]),
        { width: 2 },
      );
    if (!this.alone) arena.ring(here, swarm.model.radius);
    arena.ring(here, 0.007, { colour: MARK, width: 6 });

    const across = swarm.layersOf(agent, 0);
    const points = Array.from(across, (value, k) => [k + 1, Math.hypot(value, swarm.layersOf(agent, 1)[k])]);
    const text = `The sizes of its layers, from the velocity up: ${points.map(([, size]) => size.toFixed(2)).join(", ")}`;
    const frame = {
      title: "size of each layer",
      across: "layer (1 is the velocity)",
      right: across.length + 0.6,
      top: 0.5,
      height: 170,
    };
    chart(this.find(".layers"), { ...frame, text }, [{ points, colour: MARK, as: "bars" }]);
  }
}
define("memagg-follow", Follow);
