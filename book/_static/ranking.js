// The order of a search's results: each page once, and first the page that says most about the words.
// Sphinx's own puts any function's name above every chapter, and orders the chapters by the alphabet.
(() => {
  /** @typedef {[page: string, title: string, anchor: string, kind: string | null, score: number]} Result */

  /**
   * How much a page says about all of these words. The weights come from _ext/ranking.py.
   * @param {Result} result
   * @param {Set<string>} stems
   */
  function relevance([page], stems) {
    const weights = new Map(Object.entries(Reflect.get(window, "wordWeights")[page]));
    return [...stems].reduce((product, stem) => product * (weights.get(stem) ?? 1), 1);
  }

  /**
   * One result for each page. A section whose heading matches stands for its page, unless the title does too.
   * @param {Result[]} results
   * @param {string} query
   */
  function onePerPage(results, query) {
    /** @type {Map<string, Result>} */
    const chosen = new Map();
    for (const result of results) {
      const [page, title, anchor] = result;
      const isTitleMatch = !anchor && title.toLowerCase().includes(query);
      if (isTitleMatch || !chosen.has(page)) chosen.set(page, result);
    }
    return [...chosen.values()];
  }

  /**
   * @param {Result[]} results in Sphinx's order, the best first
   * @param {string} query in lower case
   * @param {Set<string>} stems
   */
  function rank(results, query, stems) {
    const objects = results.filter(([, , , kind]) => kind);
    const listed = new Set(objects.map(([page]) => page));
    const prose = results.filter(([page]) => !listed.has(page));
    const sectionsFirst = [...prose.filter(([, , anchor]) => anchor), ...prose];
    // The weights know only single words, so a heading with the whole of a phrase goes before them.
    const hasPhrase = (/** @type {Result} */ [, title]) =>
      Number(stems.size > 1 && title.toLowerCase().includes(query));
    const pages = onePerPage(sectionsFirst, query).sort(
      (a, b) => hasPhrase(b) - hasPhrase(a) || relevance(b, stems) - relevance(a, stems),
    );
    const named = objects.filter(([, name]) => `.${name.toLowerCase()}`.endsWith(`.${query}`));
    const others = objects.filter((result) => !named.includes(result));
    // "find_clusters" asks for the function. "DBSCAN" asks for the chapter, though a function has that name.
    if (/[._]/.test(query)) return [...named, ...others, ...pages];
    return [...pages.slice(0, 1), ...named, ...pages.slice(1), ...others];
  }

  addEventListener("DOMContentLoaded", () => {
    // @ts-expect-error Sphinx declares Search.
    const search = Search;
    const find = search._performSearch;
    /** @type {(query: string, stems: Set<string>, ...rest: unknown[]) => Result[]} with the best last */
    search._performSearch = (query, stems, ...rest) =>
      rank(find(query, stems, ...rest).reverse(), query.trim().toLowerCase(), stems).reverse();
  });
})();
