// Runs each scene of the document to a moment that shows what it is about, and leaves it paused there.
(() => {
  /**
   * @typedef {object} Still
   * @property {number} until the model's time at which the still is taken
   * @property {string} [press] the name of a button to press first
   * @property {Record<string, number>} [set] controls to move before that
   * @property {string} [note] what the reader of the still must know
   */
  const TURNED = "Light and dark are exchanged for print.";
  /** @type {Record<string, Still>} by selector; the first that matches counts */
  const STILLS = {
    "memagg-opening": { until: 1000 },
    "memagg-live": { until: 400 },
    "memagg-simple": { until: 30 },
    "memagg-follow[data-crowd=none]": { until: 12 },
    "memagg-follow": { until: 4, press: "hard" },
    "memagg-limit": { until: Number.POSITIVE_INFINITY },
    "memagg-pressure": { until: 40, set: { layers: 2 } },
    "memagg-kymograph": { until: 1000, note: TURNED },
    "memagg-map": { until: 1000, note: TURNED },
    "memagg-heap": { until: 150, press: "drop", set: { size: 12 } },
    "*": { until: 300 },
  };
  const FRAME = 0.1; // seconds of watching from one drawing to the next

  /**
   * Play a scene by hand, until the time of its still or until it ends.
   * @param {any} scene a Scene of memagg/explorers/scripts/scene.js
   * @param {Still} still
   */
  function advance(scene, { until, press, set = {} }) {
    scene.set(set);
    for (const name of Object.keys(set)) scene.changed(name);
    if (press) scene.pressed(press);
    scene.play(false);
    const [swarm] = scene.swarms;
    for (let before = -1; before < swarm.time && swarm.time < until; ) {
      before = swarm.time;
      scene.due = Math.min(until, before + FRAME * scene.pace());
      scene.catchUp();
      scene.draw();
    }
  }

  // A scene does only as much as fits into a frame. With the clock stopped, a still is the same on any machine.
  const now = performance.now;
  performance.now = () => 1;
  for (const scene of document.querySelectorAll(".memagg:not(memagg-workbench)")) {
    const [, still] = Object.entries(STILLS).find(([selector]) => scene.matches(selector)) ?? [];
    if (still && "catchUp" in scene) advance(scene, still);
    const note = document.createElement("p");
    note.className = "still-note";
    note.textContent = `A still. On the site, this scene has controls. ${still?.note ?? ""}`;
    scene.append(note);
  }
  performance.now = now;
})();
