// The page's side of Python: it loads the runtime, calls the worker, and ends one that does not answer.
import { DRIVER, PARTS, WORKER } from "built";

/**
 * What driver.py returns.
 * @typedef {object} Frame
 * @property {number} time
 * @property {Float64Array} x agent by agent, in [0, 1)
 * @property {number} dim
 * @property {{time: number, densities: Float64Array}[]} rows of a kymograph, since the last frame
 * @property {number} [duration] t_end
 * @property {number} [radius]
 * @property {Int32Array} [kinds]
 * @property {number[][]} shelters
 * @property {boolean} done
 */
/** @typedef {{problem: string, line?: number, spent?: boolean}} Problem `spent` if Python must start anew */

export const FOLDER = new URL(".", /** @type {HTMLScriptElement} */ (document.currentScript).src);
const GRACE = 1000; // milliseconds that a call may take to return, once it is no longer wanted
const NO_FILES = "Python could not be loaded. Check your connection, and press Run again.";
const NO_START = "Python could not start. It needs a recent Chrome, Edge, Firefox or Safari.";
const CRASHED = "Python ran out of memory or of stack. Use smaller arrays, or less recursion, and press Run.";

/** @type {Record<string, string>} */
const loaded = {}; // the parts of the runtime's files, by the names of their scripts
Object.assign(globalThis, { memaggRuntime: loaded });

/**
 * A page that is opened from a file cannot fetch, but it can load a script.
 * @param {string} name
 */
function loadPart(name) {
  if (name in loaded) return Promise.resolve();
  const script = Object.assign(document.createElement("script"), { src: new URL(name, FOLDER).href });
  document.head.append(script);
  return new Promise((resolve, reject) => Object.assign(script, { onload: resolve, onerror: reject }));
}

/** @param {(share: number) => void} progress */
async function loadFiles(progress) {
  const names = Object.values(PARTS).flat();
  const report = () => progress(names.filter((name) => name in loaded).length / names.length);
  report();
  await Promise.all(names.map((name) => loadPart(name).then(report)));
  const files = Object.entries(PARTS).map(([file, parts]) => [
    file,
    parts.map((name) => loaded[name]).join(""),
  ]);
  return Object.fromEntries(files);
}

/** One worker, from its start to its end. */
export class Python {
  alive = true;
  started = false;
  /** @type {(text: string) => void} */
  onPrint = () => {};
  /** @type {(share: number) => void} of the files; at 1, the interpreter is starting */
  onProgress = () => {};
  /** @type {((reply: any) => void) | undefined} */
  #answer;
  /** @type {Promise<unknown>} */
  #call = Promise.resolve();

  constructor() {
    this.worker = new Worker(`data:text/javascript,${encodeURIComponent(WORKER)}`, { type: "module" });
    this.worker.onerror = ({ message }) => this.end(message);
    // The reader's code can post messages too, so none is trusted to be more than text or numbers.
    this.worker.onmessage = ({ data }) => {
      if (typeof data?.printed === "string") this.onPrint(data.printed);
      else if (data?.reply) this.#answer?.(data.reply);
      else this.end(data?.crash);
    };
    /** @type {Promise<Problem | undefined>} */
    this.ready = this.#start();
  }

  async #start() {
    const files = await loadFiles((share) => this.onProgress(share)).catch(() => this.end());
    if (!files) return { problem: NO_FILES };
    const { reason } = await this.#ask({ files, driver: DRIVER });
    this.started = this.alive;
    return this.alive ? undefined : { problem: `${NO_START} ${reason ?? ""}` };
  }

  /** @param {object} message */
  #ask(message) {
    if (!this.alive) return Promise.resolve({ problem: CRASHED });
    this.worker.postMessage(message);
    return new Promise((resolve) => {
      this.#answer = resolve;
    });
  }

  /**
   * @param {"begin" | "advance"} method
   * @param {...unknown} values
   * @returns {Promise<Frame | Problem>}
   */
  async call(method, ...values) {
    const call = this.#ask({ method, values });
    this.#call = call;
    const reply = await call;
    if (reply.spent) this.end(); // WebAssembly never gives memory back
    return reply;
  }

  /** Wait for the present call. To interrupt Python takes headers that static hosts do not send. */
  async halt() {
    const timer = setTimeout(() => this.end(), GRACE);
    await this.#call;
    clearTimeout(timer);
  }

  /** @param {unknown} [reason] the browser's own words */
  end(reason) {
    this.alive = false;
    this.worker.terminate();
    this.#answer?.({ problem: CRASHED, reason });
  }
}
