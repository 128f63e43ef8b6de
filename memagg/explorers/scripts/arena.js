// Draws agents on a canvas, at the screen's own resolution, in coordinates from 0 to 1 with y upward.
import { zoomOf } from "./fullscreen.js";
import { ballVolume } from "./theory.js";

// Okabe and Ito's colours and three of Paul Tol's, which show on a light and on a dark page.
export const COLOURS = [
  "#0a84d0",
  "#e69f00",
  "#009e73",
  "#ee6677",
  "#aa66cc",
  "#56b4e9",
  "#d55e00",
  "#99bb33",
  "#cc79a7",
];
const GREY = "#8c9299";

export class Arena {
  /** @param {Element} canvas */
  constructor(canvas) {
    this.canvas = /** @type {HTMLCanvasElement} */ (canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.pixel = 1; // of the page, in the units of the box
  }

  /**
   * Clear the canvas, and draw the agents by cluster. On a line, height is the perceived density.
   * @param {{swarm: import("./clusters.js").Crowd, labels: Int32Array}} clusters
   * @param {string} text for those who cannot see it
   */
  show({ swarm, labels }, text) {
    const { canvas, pen } = this;
    const width = canvas.clientWidth || 300;
    const size = Math.round(width * devicePixelRatio);
    if (canvas.width !== size || canvas.height !== size) Object.assign(canvas, { width: size, height: size });
    this.pixel = zoomOf(canvas) / width;
    pen.setTransform(size, 0, 0, -size, 0, size);
    pen.clearRect(0, 0, 1, 1);
    const { x, count, model } = swarm;
    const top = Math.max(4 * model.agents * ballVolume(model), 1.05 * Math.max(...count));
    const dot = Math.max(1.3 * this.pixel, 0.007 * (400 / model.agents) ** 0.3);
    for (const label of new Set([-1, ...labels])) {
      pen.fillStyle = label < 0 ? GREY : COLOURS[label % COLOURS.length];
      pen.beginPath();
      for (let i = 0; i < labels.length; i++) {
        if (labels[i] !== label) continue;
        const across = x[i * model.dim];
        const up = model.dim === 2 ? x[2 * i + 1] : count[i] / top;
        const radius = label < 0 ? 0.8 * dot : 1.15 * dot;
        pen.moveTo(across + radius, up);
        pen.arc(across, up, radius, 0, 2 * Math.PI);
      }
      pen.fill();
    }
    canvas.setAttribute("aria-label", text);
  }

  /**
   * Stroke a shape, and its copies across the seams.
   * @param {(pen: CanvasRenderingContext2D) => void} trace
   * @param {{colour?: string, width?: number, dashed?: boolean}} look by default in the page's text colour
   */
  stroke(trace, { colour, width = 1.5, dashed = false } = {}) {
    const { pen, pixel } = this;
    pen.strokeStyle = colour ?? getComputedStyle(this.canvas).color;
    pen.lineWidth = width * pixel;
    pen.setLineDash(dashed ? [4 * pixel, 4 * pixel] : []);
    for (let copy = 0; copy < 9; copy++) {
      pen.save();
      pen.translate((copy % 3) - 1, Math.floor(copy / 3) - 1);
      pen.beginPath();
      trace(pen);
      pen.stroke();
      pen.restore();
    }
  }

  /**
   * @param {number[]} centre
   * @param {number} radius
   * @param {{colour?: string, width?: number, dashed?: boolean}} [look]
   */
  ring([x, y], radius, look) {
    this.stroke((pen) => pen.arc(x, y, radius, 0, 2 * Math.PI), look);
  }

  /**
   * Where a click or a touch fell.
   * @param {MouseEvent} event
   */
  locate({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    return [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height];
  }
}

/**
 * The distance on the torus.
 * @param {ArrayLike<number>} a
 * @param {ArrayLike<number>} b
 */
export function distance(a, b) {
  return Math.hypot(...[0, 1].map((c) => a[c] - b[c] - Math.round(a[c] - b[c])));
}
