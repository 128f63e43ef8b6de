// A scene's parameters as a link, and as Python.
import { allows } from "./controls.js";

/**
 * The values in an address that their controls allow.
 * @param {Record<string, import("./controls.js").Control>} controls
 * @param {string} query by default the page's own
 */
export function readAddress(controls, query = location.search) {
  const given = [...new URLSearchParams(query)];
  return Object.fromEntries(
    given.filter(([name, text]) => Object.hasOwn(controls, name) && allows(controls[name], text)),
  );
}

/**
 * What a control offers, in words.
 * @param {import("./controls.js").Control} control
 */
function offer({ min, max, step = 1, options }) {
  if (options) return `is ${Object.keys(options).join(" or ")}`;
  return `goes from ${min} to ${max} in steps of ${step}`;
}

/**
 * A notice of the values in an address that their controls do not allow. It is empty if there are none.
 * @param {Record<string, import("./controls.js").Control>} controls
 * @param {string} query by default the page's own
 */
export function refusals(controls, query = location.search) {
  const given = Object.entries(Object.fromEntries(new URLSearchParams(query)));
  return given
    .filter(([name, text]) => Object.hasOwn(controls, name) && !allows(controls[name], text))
    .map(
      ([name, text]) =>
        `The link's ${name}=${text.slice(0, 20)} is not used, since ${name} ${offer(controls[name])}.`,
    )
    .join(" ");
}

// WebKit lets a page change its address only 100 times in up to 30 seconds, and one drag would use them up.
const QUIET = 400; // milliseconds without a change
let pendingAddress = 0;

/**
 * Put the values into the page's address, once the controls have come to rest.
 * @param {Record<string, string | number>} values
 */
export function writeAddress(values) {
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(() => {
    const address = new URL(location.href);
    for (const [name, value] of Object.entries(values)) address.searchParams.set(name, String(value));
    try {
      history.replaceState(null, "", address);
    } catch {
      // A sandboxed frame may not change its address.
    }
  }, QUIET);
}

/**
 * @param {import("./swarm.js").Swarm} swarm
 * @param {number} minPoints
 */
export function python({ model, dt, time }, minPoints) {
  return `import memagg

model = memagg.Model(
    layers=${model.layers},
    dim=${model.dim},
    n_agents=${model.agents},
    radius=${model.radius},
    response=memagg.Exponential(${model.steepness}),
    alpha=${model.alpha},
)
# The package has its own noise, so its run differs in detail.
run = memagg.simulate(
    model, t_end=${Math.max(100, Math.round(time))}, dt=${Number(dt.toPrecision(3))}, seed=${model.seed}, memory="${model.start}"
)
found = memagg.find_clusters(run, eps=${model.radius}, min_points=${minPoints})
memagg.plots.snapshot(run, found)
`;
}
