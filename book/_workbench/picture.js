// Draws a run's frames with the scenes' own tools: the agents in the plane, or a kymograph of the line.
import { Arena } from "../../memagg/explorers/scripts/arena.js";
import { Cells } from "../../memagg/explorers/scripts/cells.js";
import { Clusters } from "../../memagg/explorers/scripts/clusters.js";
import { DensityRecord, KEY_HTML, RECORD_HTML } from "../../memagg/explorers/scripts/record.js";

/** @typedef {import("./python.js").Frame} Frame */
/** @typedef {import("../../memagg/explorers/scripts/clusters.js").Crowd} Crowd */

const BINS = 100;
const ROWS = 1000; // a fresh run fills half of them
// Beyond these numbers of agents, the page would stop answering.
const MOST_CLUSTERED = 2500;
const MOST_DRAWN = 20_000;

/**
 * A frame's first agents, in the form that the scenes' tools take.
 * @param {Frame} frame
 * @returns {Crowd}
 */
function crowdOf({ x, dim, radius = 0.05 }) {
  const agents = Math.min(x.length / dim, MOST_DRAWN);
  const cells = new Cells(agents, dim, radius);
  return { x, cells, count: new Int32Array(agents), model: { dim, agents, radius } };
}

export class Picture {
  /** @type {Frame | undefined} */
  frame;
  /** @type {Clusters<Crowd> | undefined} */
  clusters;
  /** @type {Float64Array[]} */
  rows = [];
  rowTime = 1;
  span = 1; // the time at which the run should end

  /**
   * @param {HTMLElement} stage
   * @param {string} shades for the kymograph
   * @param {boolean} ofSamples samples of a density have no clusters to count
   */
  constructor(stage, shades, ofSamples) {
    const holder = Object.assign(document.createElement("div"), { className: "kymograph" });
    holder.innerHTML = RECORD_HTML + KEY_HTML;
    const canvas = Object.assign(document.createElement("canvas"), { className: "arena", role: "img" });
    stage.append(holder, canvas);
    this.stage = stage;
    this.ofSamples = ofSamples;
    this.record = new DensityRecord(holder, shades, BINS, ROWS);
    this.arena = new Arena(canvas);
  }

  clear() {
    this.frame = undefined;
    this.clusters = undefined;
    this.rows = [];
    this.record.clear();
    delete this.stage.dataset.dim;
  }

  /**
   * Take the first frame of a run. A run that goes on from the last one extends its kymograph.
   * @param {Frame} frame
   * @param {boolean} goesOn
   */
  begin(frame, goesOn) {
    const duration = frame.duration ?? 1;
    if (!goesOn) {
      this.clear();
      this.rowTime = (2 * duration) / ROWS;
    }
    this.span = Math.max(frame.time, 0) + duration;
    this.stage.dataset.dim = String(frame.dim);
    this.add(frame);
  }

  /** @param {Frame} frame */
  add(frame) {
    this.frame = frame;
    this.span = Math.max(this.span, frame.time);
    for (const { time, densities } of frame.rows) {
      while (time > ROWS * this.rowTime) this.dropEveryOtherRow();
      while (this.rows.length * this.rowTime < time) this.rows.push(densities);
    }
  }

  dropEveryOtherRow() {
    this.rows = this.rows.filter((_, k) => k % 2 === 0);
    this.rowTime *= 2;
    this.record.clear();
  }

  /**
   * Find the clusters, unless there is no radius or there are too many agents.
   * @param {Frame} frame
   */
  findClusters(frame) {
    const crowd = crowdOf(frame);
    const isSame = JSON.stringify(this.clusters?.swarm.model) === JSON.stringify(crowd.model);
    if (this.ofSamples || !frame.radius || crowd.model.agents > MOST_CLUSTERED) this.clusters = undefined;
    else if (!this.clusters || !isSame) this.clusters = new Clusters(crowd);
    else Object.assign(this.clusters, { swarm: crowd }).update(); // each keeps its colour
    return crowd;
  }

  /** Draw the latest frame, and return its status. */
  draw() {
    const { frame, record, arena } = this;
    if (!frame) return "";
    const swarm = this.findClusters(frame);
    const time = this.span < 10 ? frame.time.toPrecision(2) : Math.floor(frame.time + 1e-6);
    const status = this.clusters ? `t = ${time}: ${this.clusters}` : `t = ${time}`;
    if (frame.dim === 1) {
      this.rows.slice(record.painted).forEach(record.paint, record);
      record.fit(this.span, this.rowTime);
      record.canvas.setAttribute("aria-label", `The density over position and time, up to ${status}`);
    } else {
      const { agents } = swarm.model;
      const labels =
        frame.kinds?.slice(0, agents) ?? this.clusters?.labels ?? new Int32Array(agents).fill(-1);
      arena.show({ swarm, labels }, `The agents at ${status}`);
      for (const [x, y, radius] of frame.shelters) arena.ring([x, y], radius, { dashed: true });
    }
    return status;
  }
}
