// Runs a workbench's program at a pace that one can watch. The workbenches of a page share one Python,
// so a run in one of them stops the others.
import { Python } from "./python.js";

/**
 * Whoever watches a run.
 * @typedef {object} Watcher
 * @property {(share: number) => void} loading
 * @property {(frame: import("./python.js").Frame, goesOn: boolean) => void} began
 * @property {(frame: import("./python.js").Frame) => void} moved
 * @property {(text: string) => void} printed
 * @property {(problem?: import("./python.js").Problem) => void} ended
 * @property {() => void} showButtons
 * @property {() => number} seconds that a whole run should take, at least
 */

const SHORTEST_FRAME = 20; // milliseconds
const LONGEST_FRAME = 100; // after a longer one, the run does not hurry to catch up

/** @type {Python | undefined} */
let python;
/** @type {{watcher: Watcher} | undefined} */
let current; // the run that is wanted
/** @type {Watcher | undefined} */
let owner; // of the crowd that Python holds

/** @param {number} milliseconds */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Python's crowd is no longer its owner's to go on with. */
function disown() {
  const former = owner;
  owner = undefined;
  former?.showButtons();
}

function livingPython() {
  if (!python?.alive) {
    python = new Python();
    disown();
  }
  return python;
}

/** @param {Watcher} watcher */
export const hasCrowd = (watcher) => owner === watcher && Boolean(python?.alive);

/** @param {Watcher} watcher */
export const isRunning = (watcher) => current?.watcher === watcher;

/** Stop the present run. If that takes ending Python, start another, so that the next run need not wait. */
export async function stop() {
  const watcher = current?.watcher;
  current = undefined;
  watcher?.ended();
  await python?.halt();
  if (python?.started) livingPython();
}

/** @param {Watcher} watcher */
export function forget(watcher) {
  if (isRunning(watcher)) stop();
  if (owner === watcher) disown();
}

/**
 * @param {Watcher} watcher
 * @param {string} code
 * @param {boolean} wantsToGoOn with the watcher's crowd, if Python still holds it
 * @param {() => boolean} isWanted
 * @returns {Promise<import("./python.js").Problem | undefined>}
 */
async function follow(watcher, code, wantsToGoOn, isWanted) {
  const own = livingPython();
  own.onProgress = (share) => isWanted() && watcher.loading(share);
  own.onPrint = (text) => isWanted() && watcher.printed(text);
  if (!own.started) watcher.loading(0);
  const failure = await own.ready;
  if (failure || !isWanted()) return failure;

  const goesOn = wantsToGoOn && hasCrowd(watcher);
  if (owner !== watcher) disown();
  let reply = await own.call("begin", code, goesOn);
  if ("problem" in reply) return reply;
  if (!isWanted()) {
    if (!goesOn) disown(); // Python's crowd is no longer the one in the picture
    return;
  }
  owner = watcher;
  watcher.began(reply, goesOn);

  let due = reply.time;
  let last = performance.now();
  while (!reply.done) {
    const early = last + SHORTEST_FRAME - performance.now();
    if (early > 0) await sleep(early);
    if (!isWanted()) return;
    const elapsed = Math.min(performance.now() - last, LONGEST_FRAME) / 1000;
    last = performance.now();
    const pace = (reply.duration ?? Number.POSITIVE_INFINITY) / watcher.seconds();
    due = Math.min(due, reply.time) + pace * elapsed;
    if (due <= reply.time) continue;
    reply = await own.call("advance", due);
    if ("problem" in reply) return reply;
    if (isWanted()) watcher.moved(reply);
  }
}

/**
 * @param {Watcher} watcher
 * @param {string} code
 * @param {boolean} wantsToGoOn
 */
export async function run(watcher, code, wantsToGoOn) {
  const stopped = stop();
  const mine = { watcher };
  const isWanted = () => current === mine;
  current = mine;
  await stopped;
  if (!isWanted()) return;
  const problem = await follow(watcher, code, wantsToGoOn, isWanted).catch((error) => ({
    problem: `The page could not draw this run. ${error}`,
  }));
  if (!isWanted()) return;
  current = undefined;
  watcher.ended(problem);
  if (python?.started) livingPython();
}
