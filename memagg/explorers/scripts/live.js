// The playground: every parameter, with running plots and the predicted gain.
import { Arena, COLOURS } from "./arena.js";
import { chart, rule } from "./chart.js";
import { Clusters } from "./clusters.js";
import { allows, buttonsHtml, controlsHtml, define } from "./controls.js";
import { Scene } from "./scene.js";
import { python, readAddress, refusals, writeAddress } from "./sharing.js";
import { Swarm, USUAL } from "./swarm.js";
import { gain } from "./theory.js";

/** @type {Record<string, import("./controls.js").Control>} */
const LIVE_CONTROLS = {
  layers: { label: "layers K", min: 0, max: 10 },
  steepness: { label: "steepness", min: 0, max: 4, step: 0.05 },
  radius: { label: "radius R", min: 0.01, max: 0.15, step: 0.0025 },
  agents: { label: "agents N", min: 50, max: 2000, step: 25 },
  alpha: { label: "decay α", min: 0.5, max: 2, step: 0.025 },
  pace: { label: "speed", min: 1, max: 300 },
  dim: { label: "space", options: { 1: "1-D", 2: "2-D" } },
  start: { label: "start", options: { resting: "at rest", moving: "moving" } },
  seed: { label: "seed", type: "number", min: 0, max: 2 ** 31 - 1 },
  change: { label: "on a change", options: { restart: "start again", keep: "keep the agents" } },
};
/** @type {Record<string, {text: string, layers: number, steepness: number}>} */
const PRESETS = {
  short: { text: "Short memory", layers: 1, steepness: 2 },
  moderate: { text: "Moderate memory", layers: 4, steepness: 2 },
  long: { text: "Long memory", layers: 8, steepness: 2 },
  gentle: { text: "Gentle response", layers: 4, steepness: 1 },
};
const MODES = [1, 2, 3, 4, 5, 6, 7, 8];
const SCENE_LINK = 'a[href^="?"]'; // in the page's text, a link that sets up the playground
const KEPT =
  "These agents were kept from other settings. A link, like the Python code, starts with new ones.";

class Live extends Scene {
  static Swarm = Swarm;
  static Clusters = Clusters;
  seed = 0; // the last valid one in its box
  /** @type {number[][]} time, clusters and outliers */
  history = [];
  /** @type {number[][]} for these agents, and for infinitely many */
  gains = [];

  get swarm() {
    return this.swarms[0];
  }

  /** In JupyterLab the address is not ours, and on a page it belongs to the first playground. */
  get ownsAddress() {
    return (
      !document.querySelector(".jp-LabShell, .jp-Notebook") && document.querySelector("memagg-live") === this
    );
  }

  build() {
    const presets = Object.fromEntries(Object.entries(PRESETS).map(([name, { text }]) => [name, text]));
    this.innerHTML = `<p class="refused" role="status"></p><div class="question" tabindex="-1" hidden></div>
      <div class="panes wide"><div class="crowd"><canvas class="stage" role="img"></canvas><p class="status"></p></div>
      <div class="plots"><div class="clusters"></div><div class="outliers"></div><div class="gains"></div></div>
      <div class="settings">
      ${buttonsHtml({ play: "", reset: "Reset", ...presets, python: "Copy Python" })}
      ${controlsHtml(LIVE_CONTROLS)}<p class="notice note" role="status"></p>
      <p class="copied" role="status"></p><pre hidden></pre></div></div>`;
    this.arena = new Arena(this.find("canvas"));
    this.field("seed").addEventListener("change", () => this.set({ seed: this.seed }));
    this.load(this.ownsAddress ? location.search : "");
    if (!this.ownsAddress) return;
    document.addEventListener("click", (event) => this.followLink(event));
    addEventListener("DOMContentLoaded", () => {
      const links = [...document.querySelectorAll(SCENE_LINK)];
      const followed = links.find((link) => link.getAttribute("href") === location.search);
      if (followed) this.quote(followed);
    });
  }

  /**
   * Set the controls that an address names, put all the others back, and start again.
   * @param {string} query
   */
  load(query) {
    const { layers, dim, seed } = this.dataset;
    const linked = readAddress(LIVE_CONTROLS, query);
    this.set({ ...USUAL, pace: 60, change: "restart", layers, dim, seed, ...linked });
    this.set({ radius: linked.radius ?? this.usualRadius() });
    this.seed = this.number("seed");
    this.restart(false);
    this.find(".refused").textContent = refusals(LIVE_CONTROLS, query);
  }

  /** @param {MouseEvent} event */
  followLink(event) {
    const link = event.target instanceof Element && event.target.closest(SCENE_LINK);
    const forAnotherTab = event.ctrlKey || event.metaKey || event.shiftKey;
    if (!link || forAnotherTab) return;
    event.preventDefault();
    this.load(link.getAttribute("href") ?? "");
    this.share();
    this.play(true);
    if (!this.contains(link)) this.quote(link);
  }

  /**
   * Bring the reader to the scene, with a copy of the link's paragraph and its folded answer above it.
   * @param {Element} link
   */
  quote(link) {
    const paragraph = link.closest("p") ?? link;
    const next = paragraph.nextElementSibling;
    const parts = next?.matches("details") ? [paragraph, next] : [paragraph];
    const question = this.find(".question");
    question.innerHTML = buttonsHtml({ back: "Back to the questions" });
    question.prepend(...parts.map((part) => part.cloneNode(true)));
    question.hidden = false;
    this.field("back").addEventListener("click", () => {
      /** @type {HTMLElement} */ (link).focus({ preventScroll: true });
      paragraph.scrollIntoView({ block: "center" });
    });
    question.focus({ preventScroll: true });
    this.scrollIntoView();
  }

  /** Take the seed from its box, or else say why not. Leaving the box puts the running seed back. */
  acceptSeed() {
    const typed = this.field("seed").valueAsNumber;
    const valid = allows(LIVE_CONTROLS.seed, String(typed));
    if (valid) this.seed = typed;
    else
      this.find(".notice").textContent = `A seed is a whole number from 0 to ${LIVE_CONTROLS.seed.max}, \
so seed ${this.seed} runs on.`;
    return valid;
  }

  usualRadius() {
    return this.number("dim") === 1 ? 0.025 : 0.05;
  }

  options() {
    const numbers = Object.keys(USUAL).map((name) => [name, this.number(name)]);
    return { ...Object.fromEntries(numbers), seed: this.seed, start: this.field("start").value };
  }

  /** @param {boolean} keep */
  restart(keep) {
    const swarm = new Swarm(this.options());
    const clusters = new Clusters(swarm);
    if (keep && this.clusters) {
      swarm.inherit(this.swarm);
      clusters.labels = this.clusters.labels;
    } else {
      this.history = [];
    }
    this.begin([swarm]);
    this.clusters = clusters;
    this.find(".notice").textContent = keep ? KEPT : "";
    this.find(".refused").textContent = "";
    this.find(".copied").textContent = ""; // that code was for the scene before
    this.find("pre").hidden = true;
    const infinite = { ...swarm.model, agents: Number.POSITIVE_INFINITY };
    this.gains = [swarm.model, infinite].map((model) => MODES.map((mode) => gain(model, mode)));
    this.draw();
  }

  /** @param {string} name */
  changed(name) {
    if (name === "seed" && !this.acceptSeed()) return;
    if (name === "dim") this.set({ radius: this.usualRadius() });
    const sameCrowd = ["layers", "steepness", "radius", "alpha"].includes(name);
    if (name !== "pace" && name !== "change")
      this.restart(sameCrowd && this.field("change").value === "keep");
    this.share();
  }

  share() {
    const change = this.field("change").value;
    if (this.ownsAddress) writeAddress({ ...this.options(), pace: this.number("pace"), change });
  }

  /** @param {string} name */
  pressed(name) {
    if (name in PRESETS) {
      const { layers, steepness } = PRESETS[name];
      this.set({ layers, steepness, radius: this.usualRadius(), agents: USUAL.agents, alpha: USUAL.alpha });
    }
    if (name in PRESETS || name === "reset") this.changed("reset");
    if (name === "python") this.copy();
    super.pressed(name);
  }

  async copy() {
    const code = python(this.swarm, this.clusters?.minPoints ?? 1);
    Object.assign(this.find("pre"), { hidden: false, textContent: code });
    try {
      await navigator.clipboard.writeText(code);
      this.find(".copied").textContent = "Copied:";
    } catch {
      this.find(".copied").textContent = "The browser keeps its clipboard closed, so copy it from here:";
    }
  }

  draw() {
    const { arena, clusters, swarm } = this;
    if (!arena || !clusters) return;
    const { agents, dim, radius } = swarm.model;
    clusters.update();
    const status = `t = ${Math.floor(swarm.time)}: ${clusters}`;
    this.find(".status").textContent = dim === 1 ? `${status}. Height is the perceived density.` : status;
    arena.show(clusters, `${agents} agents, coloured by cluster, at ${status}`);
    if (dim === 2) arena.ring([radius + 0.01, radius + 0.01], radius, { dashed: true, width: 1 });

    const right = Math.max(20, swarm.time);
    if (this.history.length > 400) this.history = this.history.filter((_, k) => k % 2 === 0);
    const due = !this.history.length || swarm.time > this.history[this.history.length - 1][0] + right / 300;
    if (due) this.history.push([swarm.time, clusters.count, clusters.outliers]);
    ["clusters", "outliers"].forEach((title, k) => {
      const points = this.history.map((row) => [row[0], row[k + 1]]);
      const top = k ? agents : Math.max(5, ...points.map(([, count]) => count));
      const text = `The number of ${title} against time, now ${k ? clusters.outliers : clusters.count}`;
      const frame = { title, across: "time", right, top, height: 150, text };
      chart(this.find(`.${title}`), frame, [{ points, colour: COLOURS[k], as: "line" }]);
    });

    const [own, infinite] = this.gains.map((gains) => gains.map((value, k) => [MODES[k], value]));
    const text = `The longest wave has the gain ${own[0][1].toFixed(2)}, and ${infinite[0][1].toFixed(2)} for infinite N`;
    const top = Math.max(2, 1.1 * Math.max(...this.gains.flat()));
    chart(
      this.find(".gains"),
      { title: "gain (dots: N = ∞)", across: "mode", right: 8.6, top, height: 170, text },
      [
        { points: own, colour: COLOURS[2], as: "bars" },
        { points: infinite, colour: "currentColor", as: "dots" },
        rule([0, 1], [8.6, 1]),
      ],
    );
  }
}
define("memagg-live", Live);
