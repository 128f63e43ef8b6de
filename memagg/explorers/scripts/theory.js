// The kernel and the gain, for equal layers, the top-hat and G(s) = exp(-steepness s).

/**
 * @typedef {object} Model
 * @property {number} layers
 * @property {number} dim
 * @property {number} agents
 * @property {number} radius
 * @property {number} steepness
 * @property {number} alpha
 */

/** @param {{dim: number, radius: number}} model */
export const ballVolume = ({ dim, radius }) => (dim === 2 ? Math.PI * radius ** 2 : 2 * radius);

/**
 * By Stirling's series, after a shift to where it is accurate.
 * @param {number} k
 * @returns {number}
 */
function logGamma(k) {
  if (k < 12) return logGamma(k + 1) - Math.log(k);
  const series = 1 / (12 * k) - 1 / (360 * k ** 3) + 1 / (1260 * k ** 5);
  return (k - 0.5) * Math.log(k) - k + Math.log(2 * Math.PI) / 2 + series;
}

/**
 * The memory kernel, for any real K of 1 or more.
 * @param {number} layers
 * @param {number} alpha
 * @param {number} epsilon
 * @returns {(t: number) => number}
 */
export function kernel(layers, alpha = 1, epsilon = 1) {
  const scale = Math.exp(-logGamma(layers)) / epsilon;
  return (t) => scale * (t / epsilon) ** (layers - 1) * Math.exp((-alpha * t) / epsilon);
}

// The trapezoid rule in log u converges very fast, and serves every scale at once.
const LOG_STEP = 0.15;
const NODES = Array.from({ length: 300 }, (_, k) => 1e-7 * Math.exp(LOG_STEP * k)); // up to 3e12
// A wave that decays more slowly would outlast the nodes. Memory lowers its gain by less than 1e-8.
const SLOWEST_DECAY = 1e-10;
const SETTLED = 70; // by when a chain of up to a dozen layers has passed a kick on

/**
 * The integral from 0 to `end`, by which the function must have died away.
 * @param {(u: number, node: number) => number} f
 */
function integral(f, end = Number.POSITIVE_INFINITY) {
  let sum = 0;
  for (let k = 0; k < NODES.length && NODES[k] < end; k++) sum += f(NODES[k], k) * NODES[k];
  return sum * LOG_STEP;
}

/**
 * The velocity's autocorrelation over G², at alpha = 1.
 * @param {number} layers
 * @param {number} epsilon
 * @returns {(t: number) => number}
 */
export function correlation(layers, epsilon) {
  const kappa = kernel(layers);
  return (t) => integral((u) => kappa(u) * kappa(u + t / epsilon), SETTLED) / epsilon;
}

/**
 * The integral of the kernel at unit rate: the incomplete gamma function, by its series.
 * @param {number} layers
 * @returns {(u: number) => number}
 */
function displacement(layers) {
  const logFactorial = logGamma(layers + 1);
  return (u) => {
    if (u > SETTLED) return 1;
    let sum = 0;
    for (let n = 1, term = 1; term > 1e-13 * sum; term *= u / (layers + n++)) sum += term;
    return sum * Math.exp(layers * Math.log(u) - u - logFactorial);
  };
}

/** @type {Map<number, {response: number[], spread: number[]}>} */
const CHAINS = new Map();

/**
 * Phi² and sigma² / G² at the nodes. The second sums over the kicks before the lag began, and those since.
 * @param {number} layers
 */
function chain(layers) {
  const known = CHAINS.get(layers);
  if (known) return known;
  const phi = displacement(layers);
  const atNodes = NODES.map(phi);
  const spreadAt = (/** @type {number} */ u) =>
    integral((s, k) => (phi(s + u) - atNodes[k]) ** 2 + phi(-u * Math.expm1(-s)) ** 2 * u * Math.exp(-s), 40);
  const late = spreadAt(SETTLED) - SETTLED;
  const spread = NODES.map((u) => (u > SETTLED ? late + u : spreadAt(u)));
  const result = { response: atNodes.map((value) => value ** 2), spread };
  CHAINS.set(layers, result);
  return result;
}

/**
 * G and -2 G' / G at density 1, averaged over the neighbour count unless `agents` is infinite.
 * @param {Model} model
 */
export function response(model) {
  const { agents, steepness } = model;
  if (!Number.isFinite(agents)) return { size: Math.exp(-steepness), feedback: 2 * steepness };
  const volume = ballVolume(model);
  const own = Math.exp((-2 * steepness) / (agents * volume));
  const loss = volume * (1 - own);
  return { size: Math.sqrt(own * (1 - loss) ** (agents - 1)), feedback: ((agents - 1) * loss) / (1 - loss) };
}

/**
 * The top-hat's Fourier transform, as a mean over the ball.
 * @param {number} z wave number times radius
 * @param {number} dim
 */
function transform(z, dim) {
  if (dim === 1) return Math.sin(z) / z;
  let sum = 0;
  for (let k = 1; k < 64; k++)
    sum += Math.sin((Math.PI * k) / 64) ** 2 * Math.cos(z * Math.cos((Math.PI * k) / 64));
  return sum / 32;
}

/**
 * @param {Model} model
 * @param {number} mode
 */
export function gain(model, mode) {
  const { layers, alpha } = model;
  const { size, feedback } = response(model);
  const q = 2 * Math.PI * mode;
  const memoryless = feedback * transform(q * model.radius, model.dim);
  if (layers === 0) return memoryless;
  const decay = Math.max(SLOWEST_DECAY, (q * size * alpha ** -layers) ** 2 / 2 / alpha);
  const { response: felt, spread } = chain(layers);
  return memoryless * decay * integral((_, k) => felt[k] * Math.exp(-decay * spread[k]));
}
