// <memagg-workbench>: a chapter's own Python in an editor, beside the crowd that obeys it.
//
// book/_ext/workbench.py puts the element into the page. Here, editor.js holds the text, and stored.js
// keeps it. runner.js steps the run, through python.js, worker.js and driver.py, and picture.js draws it.
import "../../memagg/explorers/style.css";
import "../../memagg/explorers/scripts/kymograph.css";
import "./workbench.css";
import { ENDING } from "built";
import { buttonsHtml, define, Panel } from "../../memagg/explorers/scripts/controls.js";
import { offerFullScreen } from "../../memagg/explorers/scripts/fullscreen.js";
import { Editor } from "./editor.js";
import { Picture } from "./picture.js";
import { FOLDER } from "./python.js";
import { forget, hasCrowd, isRunning, run, stop } from "./runner.js";
import { hasLink, linkTo, readLink, savedEdits, saveEdits } from "./stored.js";

const MOST_SHOWN = 11_000; // characters of printed text; driver.py stops before that, unless it is bypassed
const FOREIGN = "Someone else's code, from a link. Read it before you press Run. Your own edits are kept.";
const LAYOUT = `<div class="foreign" hidden><span>${FOREIGN}</span>
    <button type="button" name="leave">Back to my code</button></div>
  <div class="stage"></div>
  <div class="drive"><p class="status"></p><progress aria-label="Loading Python" hidden></progress>
    ${buttonsHtml({ run: "Run", apply: "Apply", stop: "Stop", reset: "Reset" })}
    <p class="note hint"><b>Run</b> starts afresh<span class="keys"> (Ctrl+Enter)</span>.
      <b>Apply</b> gives your edit to the present crowd<span class="keys"> (Shift+Enter)</span>.</p></div>
  <div class="replies"><p class="problem" role="alert"></p><p class="notice" role="status"></p>
    <pre class="printed" tabindex="0" aria-label="What the code printed"></pre></div>
  <nav class="outline note" aria-label="The code's functions"></nav>
  <div class="editor"></div>
  <div class="extras buttons"><select name="pace" aria-label="Pace" autocomplete="off">
      <option value="45">Slow</option><option value="15" selected>Normal pace</option>
      <option value="0">Full speed</option></select>
    <button type="button" name="link">Copy link</button>
    <button type="button" name="download">Download</button></div>`;

/**
 * The line at which a rule begins: its first setting, or else its step.
 * @param {string} code
 */
function ruleLine(code) {
  const rule = code.match(/^(?:\w+ = .*\n+)*def step\(/m);
  return code.slice(0, rule?.index ?? 0).split("\n").length;
}

class Workbench extends Panel {
  /** The text that Reset brings back, and the name under which edits to it are saved. */
  program = { name: "", code: "" };
  ran = ""; // the code of the latest run
  wantsToGoOn = false;
  request = 0;

  build() {
    const still = this.querySelector("img");
    const fallback = Object.assign(document.createElement("div"), { className: "on-paper" });
    fallback.append(...this.childNodes);
    this.innerHTML = LAYOUT;
    this.append(fallback);
    if (still) this.find(".stage").append(still.cloneNode());
    this.picture = new Picture(this.find(".stage"), this.dataset.shades ?? "", "samples" in this.dataset);
    const shortcuts = {
      "Ctrl-Enter": () => this.start(false),
      "Mod-Enter": () => this.start(false),
      "Shift-Enter": () => this.start(true),
    };
    this.editor = new Editor(this.find(".editor"), shortcuts, () => this.edited());
    offerFullScreen(this, this.find(".extras"));
    const licences = {
      href: new URL("licences.txt", FOLDER),
      className: "licences",
      textContent: "Licences",
    };
    this.find(".extras").append(Object.assign(document.createElement("a"), licences));
    const redraw = () => this.redraw();
    new ResizeObserver(redraw).observe(this.find(".stage"));
    new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    new IntersectionObserver((entries) => {
      this.classList.toggle("in-sight", entries.at(-1)?.isIntersecting); // "Back to top" would cover buttons
    }).observe(this);
    this.openOwn();
  }

  /** The editor and the picture, which `build` has made. */
  get parts() {
    return /** @type {{editor: Editor, picture: Picture}} */ (this);
  }

  /**
   * @param {{name: string, code: string}} program
   * @param {boolean} isForeign
   */
  open(program, isForeign) {
    const { editor } = this.parts;
    this.program = program;
    this.find(".foreign").hidden = !isForeign;
    editor.open(savedEdits(program.name) ?? program.code);
    this.clear();
    this.listFunctions();
    this.tellOfEdits();
    if ("rule" in this.dataset) editor.scrollTo(ruleLine(editor.code));
  }

  openOwn() {
    this.open({ name: this.dataset.name ?? "", code: this.dataset.code ?? "" }, false);
  }

  /** Show the code in the page's address, if there is any. */
  async openLink() {
    if (!hasLink()) return;
    try {
      this.open(await readLink(), true);
    } catch (refusal) {
      this.find(".problem").textContent = /** @type {Error} */ (refusal).message;
    }
    await /** @type {any} */ (globalThis).MathJax?.startup?.promise; // formulas change the page's height
    this.scrollIntoView({ block: "center", behavior: "instant" });
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "run") this.start(false);
    if (name === "apply") this.start(true);
    if (name === "stop") stop();
    if (name === "reset") this.reset();
    if (name === "undo") this.undoReset();
    if (name === "link") this.copyLink();
    if (name === "download") this.download();
    if (name === "leave") {
      history.replaceState(null, "", location.pathname + location.search);
      this.openOwn();
    }
  }

  edited() {
    const { code } = this.parts.editor;
    const isKept = saveEdits(this.program.name, code === this.program.code ? null : code);
    if (!isKept) this.tell("This browser does not keep your edits. Copy a link, or download them.");
    this.listFunctions();
  }

  /** Links that scroll the editor to the parameters, and to each function. */
  listFunctions() {
    const { editor } = this.parts;
    const links = [["parameters", 1], ...editor.functions()].slice(0, 12).map(([name, line]) => {
      const link = Object.assign(document.createElement("a"), { href: "#", textContent: name });
      link.addEventListener("click", (event) => {
        event.preventDefault();
        editor.scrollTo(Number(line));
      });
      return link;
    });
    this.find(".outline").replaceChildren("Go to", ...links);
  }

  /** @param {...(string | Node)} content */
  tell(...content) {
    this.find(".notice").replaceChildren(...content);
  }

  clearReplies() {
    for (const reply of this.find(".replies").children) reply.replaceChildren();
    this.parts.editor.clearError();
  }

  /** Go back to before the first run. */
  clear() {
    forget(this);
    this.parts.picture.clear();
    this.clearReplies();
    this.ended();
  }

  /** The name under which Reset puts the reader's edits aside. */
  get aside() {
    return `${this.program.name}/before-reset`;
  }

  /** Say that the code is edited, or else offer the edits that Reset has put aside. */
  tellOfEdits() {
    const undo = Object.assign(document.createElement("button"), { name: "undo", type: "button" });
    undo.textContent = "Bring my edits back";
    if (this.parts.editor.code !== this.program.code) this.tell("This is the code as you last edited it.");
    else if (savedEdits(this.aside) !== null) this.tell(undo);
  }

  reset() {
    const { editor } = this.parts;
    this.clear();
    if (editor.code !== this.program.code) {
      saveEdits(this.aside, editor.code);
      editor.replace(this.program.code);
    }
    this.tellOfEdits();
  }

  undoReset() {
    this.parts.editor.replace(savedEdits(this.aside) ?? this.program.code);
    this.tell();
  }

  async copyLink() {
    try {
      const value = await linkTo(this.parts.editor.code);
      const field = Object.assign(document.createElement("input"), {
        value,
        readOnly: true,
        ariaLabel: "Link",
      });
      const copying = navigator.clipboard?.writeText(value) ?? Promise.reject();
      const isCopied = await copying.then(() => true).catch(() => false);
      this.tell(isCopied ? "The link is copied." : "Copy this link:", field);
      if (!isCopied) field.select();
    } catch (refusal) {
      this.tell(/** @type {Error} */ (refusal).message);
    }
  }

  download() {
    const script = new Blob([`${this.parts.editor.code.trimEnd()}\n\n\n${ENDING}`], {
      type: "text/x-python",
    });
    const href = URL.createObjectURL(script);
    const download = `${this.dataset.name?.replace(/\W/g, "_")}.py`;
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  /** @param {boolean} goesOn */
  start(goesOn) {
    this.ran = this.parts.editor.code;
    this.wantsToGoOn = goesOn;
    this.clearReplies();
    run(this, this.ran, goesOn);
    this.showButtons();
  }

  showButtons() {
    // Idle buttons only fade. `disabled` would take the keyboard's focus from one as it is pressed.
    this.classList.toggle("running", isRunning(this));
    this.classList.toggle("has-crowd", hasCrowd(this));
  }

  redraw() {
    cancelAnimationFrame(this.request);
    const status = this.parts.picture.draw();
    if (this.find("progress").hidden)
      this.find(".status").textContent = status || "Press Run to see it move.";
  }

  // What follows is runner.js's Watcher.

  seconds() {
    return this.number("pace");
  }

  /** @param {number} share */
  loading(share) {
    const bar = /** @type {HTMLProgressElement} */ (this.find("progress"));
    const isDownloading = share > 0 && share < 1;
    bar.hidden = false;
    if (isDownloading) bar.value = share;
    else bar.removeAttribute("value");
    const percent = isDownloading ? ` ${Math.round(100 * share)}%` : "";
    this.find(".status").textContent = share < 1 ? `Loading Python…${percent}` : "Starting Python…";
  }

  /**
   * @param {import("./python.js").Frame} frame
   * @param {boolean} goesOn
   */
  began(frame, goesOn) {
    this.find("progress").hidden = true;
    const isLost = this.wantsToGoOn && !goesOn && this.parts.picture.frame;
    if (isLost) this.tell("Python no longer held that crowd, so this run starts afresh.");
    this.parts.picture.begin(frame, goesOn);
    this.showButtons();
    this.redraw();
  }

  /** @param {import("./python.js").Frame} frame */
  moved(frame) {
    this.parts.picture.add(frame);
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.redraw());
  }

  /** @param {string} text */
  printed(text) {
    const shown = this.find(".printed");
    const before = shown.textContent;
    if (before.length < MOST_SHOWN) shown.textContent = (before + text).slice(0, MOST_SHOWN);
  }

  /** @param {import("./python.js").Problem} [failure] */
  ended(failure) {
    this.find("progress").hidden = true;
    this.showButtons();
    this.redraw();
    if (!failure) return;
    const { editor } = this.parts;
    const text = String(failure.problem).slice(0, 1000);
    const line = Number.isInteger(failure.line) ? failure.line : undefined;
    this.find(".problem").textContent = line ? `Line ${line}: ${text}` : text;
    if (line && editor.code === this.ran) editor.markError(line, text);
  }
}
define("memagg-workbench", Workbench);

// A rule or an exercise has only a button, until the reader asks for its workbench.
for (const button of document.querySelectorAll("button.workbench-opener")) {
  button.removeAttribute("hidden");
  button.addEventListener("click", () => {
    const template = /** @type {HTMLTemplateElement} */ (button.nextElementSibling);
    const bench = /** @type {Workbench} */ (template.content.firstElementChild);
    button.replaceWith(bench);
    // At once: an editor that scrolls to its rule while out of sight may leave those lines undrawn.
    bench.scrollIntoView({ block: "nearest", behavior: "instant" });
    bench.field("run").focus({ preventScroll: true });
    bench.start(false);
    bench.tellOfEdits();
  });
}

const first = /** @type {Workbench | null} */ (document.querySelector("memagg-workbench"));
first?.openLink();
addEventListener("hashchange", () => first?.openLink());
