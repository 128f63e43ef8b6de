// Small charts as SVG, drawn to the width that they have, so that their text is sharp and of one size.
import { zoomOf } from "./fullscreen.js";

/**
 * @typedef {object} Series
 * @property {number[][]} points
 * @property {string} colour
 * @property {"line" | "dashed" | "area" | "bars" | "dots"} as
 */

/**
 * Round numbers from 0 to `top`.
 * @param {number} top
 * @param {number} room for how many steps between their labels
 */
function ticks(top, room) {
  const most = Math.min(5, Math.max(2, room));
  const decade = 10 ** Math.floor(Math.log10(top / most));
  const step = decade * ([1, 2, 5].find((factor) => top / (factor * decade) <= most) ?? 10);
  return Array.from({ length: Math.floor(top / step + 1e-9) + 1 }, (_, k) =>
    Number((k * step).toPrecision(3)),
  );
}

/**
 * @param {HTMLElement} host
 * @param {{title: string, across: string, right: number, top: number, height?: number, text: string}} frame
 * @param {Series[]} series
 */
export function chart(host, { title, across, right, top, height: usualHeight = 240, text }, series) {
  host.classList.add("chart");
  const zoom = zoomOf(host);
  const width = host.clientWidth / zoom || 300;
  const heightIsGiven = getComputedStyle(host).contain === "size"; // by the layout of a full screen
  const height = heightIsGiven ? host.clientHeight / zoom : usualHeight;
  const margin = { left: 46, right: 14, top: 24, bottom: 36 };
  const floor = height - margin.bottom;
  const toX = (/** @type {number} */ x) =>
    (margin.left + (x / right) * (width - margin.left - margin.right)).toFixed(1);
  const toY = (/** @type {number} */ y) =>
    (floor - Math.min(1, Math.max(0, y / top)) * (floor - margin.top)).toFixed(1);
  const marks = series.map(({ points, colour, as }) => {
    const path = points.map(([x, y]) => `${toX(x)},${toY(y)}`).join("L");
    if (as === "area")
      return `<path class="area" d="M${toX(0)},${floor}L${path}V${floor}Z" fill="${colour}" opacity=".75"/>`;
    if (as === "dots")
      return points
        .map(([x, y]) => `<circle cx="${toX(x)}" cy="${toY(y)}" r="3" fill="${colour}"/>`)
        .join("");
    const bars = points.map(([x, y]) => `M${toX(x)},${floor}V${toY(y)}`).join("");
    const thickness =
      as === "bars" ? (0.7 * (width - margin.left - margin.right)) / right : as === "line" ? 2 : 1.2;
    const dashes = as === "dashed" ? ' stroke-dasharray="5 4"' : "";
    return `<path d="${as === "bars" ? bars : `M${path}`}" fill="none" stroke="${colour}" stroke-width="${thickness}"${dashes}/>`;
  });
  const labels = [
    ...ticks(right, (width - margin.left - margin.right) / 30).map(
      (x) => `<text x="${toX(x)}" y="${floor + 15}" text-anchor="middle">${x}</text>`,
    ),
    ...ticks(top, (floor - margin.top) / 16).map(
      (y) => `<text x="${margin.left - 5}" y="${toY(y)}" dy="4" text-anchor="end">${y}</text>`,
    ),
    `<text x="${toX(right / 2)}" y="${height - 4}" text-anchor="middle">${across}</text>`,
    `<text x="4" y="13" font-weight="600">${title}</text>`,
  ];
  const axes = `<path d="M${margin.left},${margin.top}V${floor}H${toX(right)}" fill="none" stroke="currentColor"/>`;
  host.innerHTML = `<svg viewBox="0 0 ${width} ${height}" aria-hidden="true">${marks.join("")}${axes}${labels.join("")}</svg>`;
  host.setAttribute("role", "img");
  host.setAttribute("aria-label", text);
}

/**
 * A dashed line between two points, in the page's text colour.
 * @param {number[][]} points
 * @returns {Series}
 */
export const rule = (...points) => ({ points, colour: "currentColor", as: "dashed" });

/**
 * A function from 0 to `right`, sampled closely near 0, where a kernel can be steep.
 * @param {(x: number) => number} f
 * @param {number} right
 */
export function curve(f, right) {
  return Array.from({ length: 161 }, (_, k) => right * (k / 160) ** 1.5).map((x) => [x, f(x)]);
}
