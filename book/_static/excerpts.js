// The excerpt under each search result: a paragraph of the chapter, with its formulas typeset.
// Sphinx's own cuts the raw text of the whole page, buttons and LaTeX included, and minds accents.
(() => {
  const BEFORE = 100; // characters before the word that was found
  const AFTER = 220;
  const FORMULA = "\ufffc"; // stands for a formula while the text is searched and cut

  /** @param {string} text */
  const plain = (text) => text.replace(/\P{ASCII}/gu, (letter) => letter.normalize("NFD")[0]).toLowerCase();

  /**
   * A passage's text, and the formulas that were taken out of it.
   * @param {Element} passage
   */
  function read(passage) {
    const copy = /** @type {Element} */ (passage.cloneNode(true));
    const formulas = [...copy.querySelectorAll(".math")].map((formula) => {
      formula.replaceWith(FORMULA);
      return formula.textContent ?? "";
    });
    return { text: (copy.textContent ?? "").replace(/\s+/g, " ").trim(), formulas };
  }

  /**
   * An element that shows a formula. It is filled later, since Sphinx's highlighting would split its source.
   * @param {string} source
   */
  function typeset(source) {
    const holder = document.createElement("span");
    const mathJax = Reflect.get(window, "MathJax");
    mathJax.startup.promise = mathJax.startup.promise.then(() => {
      holder.textContent = source;
      return mathJax.typesetPromise([holder]);
    });
    return holder;
  }

  /**
   * The stretch of a passage round one place, in whole words.
   * @param {{text: string, formulas: string[]}} passage
   * @param {number} place
   */
  function cut({ text, formulas }, place) {
    const start = place > BEFORE ? text.lastIndexOf(" ", place - BEFORE) + 1 : 0;
    const end = `${text} `.indexOf(" ", Math.min(place + AFTER, text.length));
    const skipped = text.slice(0, start).split(FORMULA).length - 1;
    const [first, ...rest] = text.slice(start, end).split(FORMULA);
    const middle = rest.flatMap((words, k) => [typeset(formulas[skipped + k]), words]);
    return [start ? "… " : "", first, ...middle, end < text.length ? " …" : ""];
  }

  /**
   * @param {string} html a whole page
   * @param {Iterable<string>} stems of the words that were asked for
   * @param {string} anchor the section that was found, if any
   */
  function excerpt(html, stems, anchor) {
    const page = new DOMParser().parseFromString(html, "text/html");
    const scope = (anchor && page.getElementById(anchor.slice(1))) || page.querySelector("article");
    for (const extra of page.querySelectorAll("summary, .toctree-wrapper, .headerlink")) extra.remove();
    // Prose comes before code, so that code is quoted only if the word is nowhere else.
    const passages = ["p, dt, td, caption", "pre"].flatMap((kind) =>
      [...(scope?.querySelectorAll(kind) ?? [])].map(read),
    );
    // A stem is the start of a word, but the stemmer writes a final y as i.
    const starts = [...stems].map((stem) => plain(stem).replace(/\W/g, ".").replace(/i$/, "[iy]"));
    const word = new RegExp(`(?<![a-z])(${starts.join("|")})`);
    const passage = passages.find(({ text }) => word.test(plain(text))) ?? passages[0];
    const summary = document.createElement("p");
    summary.className = "context";
    if (passage) summary.append(...cut(passage, Math.max(0, plain(passage.text).search(word))));
    return summary;
  }

  addEventListener("DOMContentLoaded", () => {
    // @ts-expect-error Sphinx declares Search, on the search page alone.
    if (typeof Search !== "undefined") Search.makeSearchSummary = excerpt;
  });
})();
