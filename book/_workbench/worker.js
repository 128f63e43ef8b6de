// The worker that holds Python. Its first message brings the runtime's files, and each later one a call to
// driver.py. It is made from a data: address, so it has no origin, and cannot reach the site's storage.

// Pyodide wants an address for its files. This one can name no host, and is never asked.
const NOWHERE = "https://runtime.invalid/";

/**
 * @param {string} text a file, compressed with gzip, in base 64
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
async function unpack(text) {
  const letters = atob(text);
  const packed = new Uint8Array(letters.length);
  for (let k = 0; k < packed.length; k++) packed[k] = letters.charCodeAt(k);
  // Not by way of a Blob, which WebKit cannot read in a worker that has no origin.
  const stream = new Response(packed).body?.pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/**
 * @param {{files: Record<string, string>, driver: string}} runtime
 * @returns {Promise<any>} the Driver
 */
async function boot({ files, driver }) {
  const bytes = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, unpack(text)]));
  /** @param {string} name */
  const load = async (name) => {
    const code = new TextDecoder().decode(await bytes[name]).replaceAll("import.meta.url", `"${NOWHERE}"`);
    return import(`data:text/javascript,${encodeURIComponent(code)}`);
  };
  globalThis.fetch = async (address) => {
    const body = await bytes[String(address).replace(NOWHERE, "")];
    return new Response(body, { status: body ? 200 : 404, headers: { "Content-Type": "application/wasm" } });
  };
  const [loader, interpreter] = await Promise.all([load("pyodide.mjs"), load("pyodide.asm.mjs")]);
  const python = await loader.loadPyodide({
    indexURL: NOWHERE,
    lockFileContents: new TextDecoder().decode(await bytes["pyodide-lock.json"]),
    createPyodideModule: interpreter.default,
  });
  const extractDir = python.runPython("import site; site.getsitepackages()[0]");
  python.unpackArchive(await bytes["numpy.zip"], "zip", { extractDir });
  python.FS.writeFile(`${extractDir}/_driver.py`, driver);
  return python.pyimport("_driver").set_up((/** @type {string} */ printed) => postMessage({ printed }));
}

/** @type {any} */
let driver;

addEventListener("message", async ({ data }) => {
  try {
    if (data.files) {
      driver = await boot(data);
      postMessage({ reply: {} });
      return;
    }
    const result = driver[data.method](...data.values);
    postMessage({ reply: result.toJs({ dict_converter: Object.fromEntries, create_pyproxies: false }) });
    result.destroy();
  } catch (error) {
    postMessage({ crash: String(error) });
  }
});
