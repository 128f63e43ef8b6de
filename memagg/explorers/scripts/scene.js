// A panel with a clock. It rests while paused or out of sight, and starts paused under reduced motion.
import { Panel } from "./controls.js";
import { offerFullScreen } from "./fullscreen.js";

const BUDGET = 12; // milliseconds of simulation in a frame. A slow device falls behind, and stays responsive.

const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

export class Scene extends Panel {
  /** @type {import("./swarm.js").Swarm[]} */
  swarms = [];
  playing = !prefersStillness();
  visible = false;
  request = 0;
  due = 0; // the model time that the swarms should have reached

  connectedCallback() {
    super.connectedCallback();
    if (!this.field("full")) offerFullScreen(this);
    this.watcher = new IntersectionObserver((entries) => {
      this.visible = entries[entries.length - 1].isIntersecting;
      this.classList.toggle("in-sight", this.visible);
      this.play(this.playing);
    });
    this.watcher.observe(this);
    this.sizer = new ResizeObserver(() => this.draw());
    this.sizer.observe(this);
    // A canvas keeps the colours that it was drawn in, when the theme changes for the reader or for print.
    this.themeWatcher = new MutationObserver(() => this.draw());
    this.themeWatcher.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    this.play(this.playing);
  }

  disconnectedCallback() {
    this.watcher?.disconnect();
    this.sizer?.disconnect();
    this.themeWatcher?.disconnect();
    cancelAnimationFrame(this.request);
  }

  /** Model time per second. */
  pace() {
    return this.number("pace");
  }

  draw() {}

  /** Has it stopped by itself, at the end of its run? */
  get ended() {
    return false;
  }

  /** Before a slider starts a new run. The reader's pause holds, but the end of the last run does not. */
  wake() {
    if (this.ended && !prefersStillness()) this.play(true);
  }

  /** @param {import("./swarm.js").Swarm[]} swarms */
  begin(swarms) {
    this.swarms = swarms;
    this.due = swarms[0].time;
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "play") this.play(!this.playing);
  }

  /** Step the swarms together, as far toward `due` as the budget allows. */
  catchUp() {
    const deadline = performance.now() + BUDGET;
    let reached = Math.min(...this.swarms.map((swarm) => swarm.time));
    while (reached < this.due && performance.now() < deadline) {
      reached = Math.min(this.due, reached + 0.1);
      for (const swarm of this.swarms) while (swarm.time < reached) swarm.step();
    }
    this.due = Math.min(this.due, reached);
  }

  /** @param {boolean} playing */
  play(playing) {
    this.playing = playing;
    this.field("play").textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    let last = performance.now();
    const frame = () => {
      this.request = requestAnimationFrame(frame);
      const now = performance.now();
      this.due += (this.pace() * Math.min(now - last, 100)) / 1000;
      last = now;
      this.catchUp();
      this.draw();
    };
    if (playing && this.visible) this.request = requestAnimationFrame(frame);
  }
}
