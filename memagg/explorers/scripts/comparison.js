// Crowds side by side, which start from one seed and stop at one time.
import { Arena } from "./arena.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml } from "./controls.js";
import { Scene } from "./scene.js";

export class Comparison extends Scene {
  seed = 0;
  end = 0;
  /** @type {Clusters[]} */
  clusters = [];
  /** @type {Arena[]} */
  arenas = [];

  /**
   * One for each box, from the present seed.
   * @returns {import("./swarm.js").Swarm[]}
   */
  crowds() {
    return [];
  }

  /** What the status says after the time and the seed. */
  remark() {
    return "";
  }

  /**
   * @param {string[]} titles of the boxes, in HTML
   * @param {string} controls in HTML
   */
  layOut(titles, controls = "") {
    const boxes = titles.map(
      (title) => `<div><p>${title}</p><canvas role="img"></canvas><p class="count"></p></div>`,
    );
    this.innerHTML = `<div class="boxes" style="--boxes: ${boxes.length}">${boxes.join("")}</div>${controls}
      ${buttonsHtml({ play: "", again: "Again", another: "Another seed" })}<p class="status"></p>`;
    this.arenas = [...this.querySelectorAll("canvas")].map((canvas) => new Arena(canvas));
  }

  get ended() {
    return this.due >= this.end;
  }

  restart() {
    this.begin(this.crowds());
    this.clusters = this.swarms.map((swarm) => new Clusters(swarm));
    this.draw();
  }

  changed() {
    this.wake();
    this.restart();
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "another") this.seed++;
    if (name !== "play" || this.ended) this.restart();
    this.play(name !== "play" || !this.playing);
  }

  draw() {
    const time = `t = ${Math.floor(this.due)}`;
    this.querySelectorAll(".count").forEach((line, k) => {
      const clusters = this.clusters[k];
      const title = line.parentElement?.firstElementChild?.textContent;
      clusters.update();
      line.textContent = String(clusters);
      this.arenas[k].show(clusters, `400 agents, ${title}, at ${time}: ${clusters}`);
    });
    this.find(".status").textContent = `${time}. Seed ${this.seed}${this.remark()}.`;
    if (this.ended) this.play(false);
  }
}
