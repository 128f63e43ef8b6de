// Bundles the workbench for the site: node bundle.js FOLDER PARTS, where PARTS lists the runtime's scripts.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

const [outdir, parts] = process.argv.slice(2);
const texts = { DRIVER: "driver.py", ENDING: "ending.py", WORKER: "worker.js" };
const values = Object.entries(texts).map(([name, file]) => [name, readFileSync(file, "utf8")]);
values.push(["PARTS", JSON.parse(parts)]);
const contents = values.map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};`).join("\n");

// The module "built", as built.d.ts declares it.
const built = {
  name: "built",
  setup(bundler) {
    bundler.onResolve({ filter: /^built$/ }, ({ path }) => ({ path, namespace: "built" }));
    bundler.onLoad({ filter: /.*/, namespace: "built" }, () => ({ contents }));
  },
};

await build({ entryPoints: ["workbench.js"], bundle: true, minify: true, outdir, plugins: [built] });
