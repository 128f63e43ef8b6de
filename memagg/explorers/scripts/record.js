// Draws a kymograph: the density over position and time, one row after another. kymograph.css lays it out.

const DENSEST = 9; // the density that gets the last shade

export const RECORD_HTML = `<div class="plot">
    <span class="upward">time <i>t</i></span><div class="times" aria-hidden="true"></div>
    <div class="window"><canvas class="record" role="img"></canvas></div>
    <div class="places"><span>0</span><span>position <i>x</i></span><span>1</span></div>
  </div>`;
export const KEY_HTML = `<div class="key" aria-hidden="true">density
    <div><canvas height="1"></canvas><span>0</span><span>1</span><span>4</span><span>9</span></div></div>`;

/** @param {Element | null} canvas */
const penOf = (canvas) =>
  /** @type {CanvasRenderingContext2D} */ (/** @type {HTMLCanvasElement} */ (canvas).getContext("2d"));

/**
 * A round distance between ticks, which gives an axis at most six of them.
 * @param {number} span
 */
function tickGap(span) {
  const power = 10 ** Math.floor(Math.log10(span / 6));
  return power * ([1, 2, 5].find((factor) => span / (factor * power) < 6) ?? 10);
}

export class DensityRecord {
  painted = 0; // rows

  /**
   * @param {Element} holder it has the class "kymograph", and holds RECORD_HTML and KEY_HTML
   * @param {string} shades red, green, blue and opacity for one shade after another, in base 64
   * @param {number} bins
   * @param {number} rows the most that it can hold
   */
  constructor(holder, shades, bins, rows) {
    this.shades = Uint8ClampedArray.from(atob(shades), (letter) => letter.charCodeAt(0));
    this.times = /** @type {Element} */ (holder.querySelector(".times"));
    this.pen = penOf(holder.querySelector(".record"));
    this.canvas = Object.assign(this.pen.canvas, { width: bins, height: rows });
    const key = penOf(holder.querySelector(".key canvas"));
    key.canvas.width = this.shades.length / 4;
    key.putImageData(new ImageData(this.shades, key.canvas.width), 0, 0);
  }

  clear() {
    this.painted = 0;
    this.pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
  }

  /**
   * Add a row. The shade follows the root of the density, so that a faint crest shows too.
   * @param {Float64Array} densities
   */
  paint(densities) {
    const row = new ImageData(this.canvas.width, 1);
    const count = this.shades.length / 4;
    densities.forEach((density, bin) => {
      const shade = Math.min(count - 1, Math.floor(count * Math.sqrt(density / DENSEST)));
      row.data.set(this.shades.subarray(4 * shade, 4 * shade + 4), 4 * bin);
    });
    this.pen.putImageData(row, 0, this.painted++);
  }

  /**
   * Fit a span of time into the window, and label its axis.
   * @param {number} span
   * @param {number} rowTime the time that one row stands for
   */
  fit(span, rowTime = 1) {
    this.canvas.style.height = `${(100 * this.canvas.height * rowTime) / span}%`;
    const gap = tickGap(span);
    const count = Math.floor(span / gap + 1e-9) + 1;
    const times = Array.from({ length: count }, (_, k) => Number((k * gap).toPrecision(3)));
    const labels = times.map((time) => `<span style="top:${(100 * time) / span}%">${time}</span>`);
    this.times.innerHTML = labels.join("");
  }
}
