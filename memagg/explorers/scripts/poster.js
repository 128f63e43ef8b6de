// The map as one picture: tiles of end states, their axes, and the thresholds over them.
// It has its own background, so that it looks the same in both themes and when it is saved or copied.
import { zoomOf } from "./fullscreen.js";
import { USUAL } from "./swarm.js";
import { gain } from "./theory.js";

/**
 * @typedef {object} Tile
 * @property {string} points base 64, a byte for each coordinate, with the members of clusters first
 * @property {number} members
 * @property {number} clusters
 * @property {number[]} shift by which the points were moved, to centre the largest cluster
 */

/**
 * @typedef {object} Chart
 * @property {number[]} layers
 * @property {number[]} steepnesses
 * @property {Tile[]} tiles column by column, each from the bottom
 */

const INKS = { page: "#10141f", tile: "#1c2334", text: "#e8ecf4", free: "#7f8ca8", member: "#ffab40" };
const THRESHOLDS = [
  { agents: Number.POSITIVE_INFINITY, text: "threshold, N = ∞", colour: "#ffffff", dashes: [0.5, 0.35] },
  { agents: USUAL.agents, text: "corrected for N = 400", colour: "#4fd1ff", dashes: [] },
];
const CURVE_POINTS = 20;

/**
 * The steepness at which the longest wave in the paper's plane has the gain 1, by bisection.
 * @param {number} layers
 * @param {number} agents
 */
export function criticalSteepness(layers, agents) {
  let [low, high] = [0.5, 6];
  while (high - low > 1e-4) {
    const steepness = (low + high) / 2;
    if (gain({ ...USUAL, layers, agents, steepness }, 1) > 1) high = steepness;
    else low = steepness;
  }
  return low;
}

/**
 * Fill a square with a crowd: the outliers first, and the members of clusters over them.
 * @param {CanvasRenderingContext2D} pen
 * @param {{left: number, top: number, side: number}} square
 * @param {ArrayLike<number>} x agent by agent, in [0, 1)
 * @param {(agent: number) => boolean} isMember
 */
function drawCrowd(pen, { left, top, side }, x, isMember) {
  pen.fillStyle = INKS.tile;
  pen.fillRect(left, top, side, side);
  for (const members of [false, true]) {
    const dot = members ? Math.max(0.9, side / 42) : Math.max(0.55, side / 60);
    pen.fillStyle = members ? INKS.member : INKS.free;
    for (let i = 0; i < x.length / 2; i++) {
      if (isMember(i) !== members) continue;
      pen.fillRect(left + x[2 * i] * side - dot / 2, top + (1 - x[2 * i + 1]) * side - dot / 2, dot, dot);
    }
  }
}

export class Poster {
  // In the page's pixels.
  left = 0;
  top = 0;
  pitch = 1; // from one tile to the next
  fontSize = 14;

  /**
   * @param {Element} canvas
   * @param {Chart} chart
   * @param {string} title
   */
  constructor(canvas, chart, title) {
    this.canvas = /** @type {HTMLCanvasElement} */ (canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.chart = chart;
    this.title = title;
    this.width = 0;
  }

  /**
   * Where a pair of K and steepness lies. A tile is centred on its own pair.
   * @param {number} layers
   * @param {number} steepness
   */
  place(layers, steepness) {
    const { layers: across, steepnesses: up } = this.chart;
    const column = (layers - across[0]) / (across[1] - across[0]);
    const row = (steepness - up[0]) / (up[1] - up[0]);
    return [this.left + (column + 0.5) * this.pitch, this.top + (up.length - row - 0.5) * this.pitch];
  }

  /**
   * The K and the steepness of the tile under a click, if there is one.
   * @param {MouseEvent} event
   */
  locate({ clientX, clientY }) {
    const { layers: across, steepnesses: up } = this.chart;
    const box = this.canvas.getBoundingClientRect();
    const layers = across[Math.floor((clientX - box.left - this.left) / this.pitch)];
    const steepness = up[up.length - 1 - Math.floor((clientY - box.top - this.top) / this.pitch)];
    return layers === undefined || steepness === undefined ? undefined : { layers, steepness };
  }

  /** Draw everything, unless it is already drawn at this width. */
  draw() {
    const { canvas, pen, chart } = this;
    const width = canvas.clientWidth || 300;
    if (width === this.width) return;
    this.width = width;
    this.fontSize = (width < 420 ? 11 : 13) * zoomOf(canvas);
    this.left = 4.1 * this.fontSize;
    this.top = 3.7 * this.fontSize;
    this.pitch = (width - this.left - 0.6 * this.fontSize) / chart.layers.length;
    const height = this.top + chart.steepnesses.length * this.pitch + 3.2 * this.fontSize;
    const scale = Math.max(2, devicePixelRatio); // a saved copy is sharp too
    Object.assign(canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
    pen.scale(scale, scale);
    pen.fillStyle = INKS.page;
    pen.fillRect(0, 0, width + 1, height + 1);
    const pairs = chart.layers.flatMap((layers) => chart.steepnesses.map((c) => this.place(layers, c)));
    for (const [index, centre] of pairs.entries()) this.drawTile(chart.tiles[index], centre);
    this.drawLabels();
    this.drawThresholds();
  }

  /**
   * @param {Tile} tile
   * @param {number[]} centre
   */
  drawTile({ points, members }, [x, y]) {
    const side = 0.94 * this.pitch;
    const positions = Array.from(atob(points), (byte) => (byte.charCodeAt(0) + 0.5) / 256);
    drawCrowd(this.pen, { left: x - side / 2, top: y - side / 2, side }, positions, (i) => i < members);
  }

  drawLabels() {
    const { pen, chart, fontSize, left, top, pitch } = this;
    const bottom = top + chart.steepnesses.length * pitch;
    const font = `${fontSize}px system-ui, sans-serif`;
    Object.assign(pen, { fillStyle: INKS.text, font: `600 ${font}`, textBaseline: "middle" });
    pen.fillText(this.title, left, fontSize * 1.15, chart.layers.length * pitch);
    Object.assign(pen, { font, textAlign: "center" });
    for (const layers of chart.layers)
      pen.fillText(`${layers}`, this.place(layers, 0)[0], bottom + 0.8 * fontSize);
    pen.fillText("layers of memory K", left + (chart.layers.length * pitch) / 2, bottom + 2.2 * fontSize);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText("steepness c", -(top + bottom) / 2, 0.85 * fontSize);
    pen.restore();
    pen.textAlign = "right";
    for (const c of chart.steepnesses) pen.fillText(`${Number(c.toFixed(2))}`, left - 3, this.place(0, c)[1]);
  }

  /** Each threshold, and its entry in the key above the tiles. */
  drawThresholds() {
    const { pen, chart, fontSize, left, top, pitch } = this;
    const keyHeight = 2.65 * fontSize;
    let keyLeft = left;
    const gap = chart.layers[1] - chart.layers[0];
    const first = Math.max(0.5, chart.layers[0] - gap / 2);
    const last = chart.layers[chart.layers.length - 1] + gap / 2;
    const shares = Array.from({ length: CURVE_POINTS }, (_, k) => k / (CURVE_POINTS - 1));
    const along = shares.map((share) => first + (last - first) * share ** 1.5); // closer where the curves bend
    for (const { agents, text, colour, dashes } of THRESHOLDS) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: fontSize / 7, textAlign: "left" });
      pen.setLineDash(dashes.map((length) => length * fontSize));
      pen.stroke(new Path2D(`M${keyLeft},${keyHeight}h${1.5 * fontSize}`));
      pen.fillText(text, keyLeft + 1.9 * fontSize, keyHeight);
      keyLeft += pen.measureText(text).width + 2.9 * fontSize;

      const points = along.map((layers) => this.place(layers, criticalSteepness(layers, agents)));
      pen.save();
      pen.beginPath();
      pen.rect(left, top, chart.layers.length * pitch, chart.steepnesses.length * pitch);
      pen.clip();
      pen.stroke(new Path2D(`M${points.join("L")}`));
      pen.restore();
    }
  }
}
