// Put resting agents down in a moving crowd, and see whether that nucleus grows.
import { Arena, COLOURS, distance } from "./arena.js";
import { chart, rule } from "./chart.js";
import { Clusters } from "./clusters.js";
import { buttonsHtml, controlsHtml, define } from "./controls.js";
import { Scene } from "./scene.js";
import { Swarm, wrap } from "./swarm.js";

const HEAP_CONTROLS = {
  size: { label: "agents", min: 3, max: 20 },
  layers: { label: "layers K", min: 4, max: 8 },
  pace: { label: "speed", min: 5, max: 150, step: 5 },
};
const DISSOLVED = 2; // agents at rest in the ring; chance alone often leaves as many there
const ESTABLISHED = 15; // well above the critical size at every K of the slider
const UNDECIDED = "is undecided";

/** Some dropped agents, and those that come to rest with them. */
class Nucleus {
  fate = UNDECIDED;
  /** @type {number[][]} the time since the drop, and the number at rest */
  sizes = [];

  /**
   * @param {Swarm} swarm
   * @param {number} size
   * @param {number[]} centre
   */
  constructor(swarm, size, centre) {
    const loneliest = [...swarm.count.keys()].sort((a, b) => swarm.count[a] - swarm.count[b]);
    this.swarm = swarm;
    this.members = loneliest.slice(0, size);
    this.centre = centre;
    this.reach = 1.5 * swarm.model.radius;
    swarm.putDown(this.members, centre, swarm.model.radius / Math.SQRT2);
  }

  get dissolved() {
    return this.fate === "has dissolved";
  }

  /** @param {number} i */
  position(i) {
    return [...this.swarm.x.subarray(2 * i, 2 * i + 2)];
  }

  /**
   * Is this agent in the ring, and would it also come to rest there?
   * @param {number} i
   */
  holds(i) {
    const here = this.position(i);
    const restingPoint = this.swarm.coast(i).map((way, c) => here[c] + way);
    return [here, restingPoint].every((point) => distance(point, this.centre) < this.reach);
  }

  /**
   * Move the ring to the middle of these agents.
   * @param {number[]} agents
   */
  centreOn(agents) {
    this.centre = this.centre.map((middle, c) => {
      const offsets = agents.map((i) => wrap(this.position(i)[c] - middle + 0.5) - 0.5);
      return wrap(middle + offsets.reduce((sum, offset) => sum + offset) / agents.length);
    });
  }

  /** Count it again. A fate is final, since a cluster that forms here later is another one. */
  update() {
    if (this.dissolved) return;
    const resting = [...this.swarm.count.keys()].filter((i) => this.holds(i));
    const stayed = resting.filter((i) => this.members.includes(i));
    if (stayed.length) this.centreOn(stayed);
    if (this.sizes.length > 400) this.sizes = this.sizes.filter((_, k) => k % 2 === 0);
    this.sizes.push([this.swarm.time, resting.length]);
    if (this.fate !== UNDECIDED) return;
    if (resting.length <= DISSOLVED || !stayed.length) this.fate = "has dissolved";
    else if (resting.length >= Math.max(ESTABLISHED, this.sizes[0][1] + 2)) this.fate = "is growing";
  }

  toString() {
    const [age, size] = this.sizes[this.sizes.length - 1];
    const count = this.dissolved ? "" : `: ${size} at rest`;
    return `After ${Math.floor(age)} time units the nucleus ${this.fate}${count}.`;
  }
}

class Heap extends Scene {
  seed = 0;
  /** @type {Nucleus | undefined} */
  nucleus;

  build() {
    this.innerHTML = `<div class="panes"><div><canvas class="stage" role="img"></canvas><p class="status"></p></div>
      <div>${buttonsHtml({ drop: "Drop it in the middle", play: "" })}${controlsHtml(HEAP_CONTROLS)}
      <div class="sizes"></div></div></div>
      <p class="note">Or click or touch the crowd, to drop the nucleus there.
      Each drop takes a new crowd, and the agents that you dropped are circled.</p>`;
    const arena = new Arena(this.find("canvas"));
    this.arena = arena;
    this.find("canvas").addEventListener("click", (event) => this.drop(arena.locate(event)));
    this.set({ layers: this.dataset.layers, size: 5, pace: 30 });
    this.changed("layers");
  }

  newCrowd() {
    this.begin([new Swarm({ layers: this.number("layers"), start: "moving", seed: this.seed++ })]);
    this.clusters = new Clusters(this.swarms[0]);
    this.nucleus = undefined;
  }

  /** @param {string} name */
  changed(name) {
    if (name !== "layers") return;
    this.newCrowd();
    this.draw();
  }

  /** @param {string} name */
  pressed(name) {
    if (name === "drop") this.drop([0.5, 0.5]);
    super.pressed(name);
  }

  /** @param {number[]} centre */
  drop(centre) {
    this.newCrowd(); // or it could land on a cluster, and seem to beat the critical size
    this.nucleus = new Nucleus(this.swarms[0], this.number("size"), centre);
    this.draw();
    this.play(true);
  }

  draw() {
    const { arena, clusters, nucleus } = this;
    if (!arena || !clusters) return;
    nucleus?.update();
    const status = String(nucleus ?? "No nucleus yet.");
    const critical = JSON.parse(this.dataset.critical ?? "{}")[clusters.swarm.model.layers];
    const predicted = critical ? ` The theory's critical size (dashed) is ${critical.toFixed(1)}.` : "";
    this.find(".status").textContent = status + predicted;
    clusters.update();
    arena.show(clusters, `400 moving agents with ${clusters}. ${status}`);
    if (nucleus) {
      const colour = COLOURS[6];
      if (!nucleus.dissolved) arena.ring(nucleus.centre, nucleus.reach, { colour, width: 2 });
      for (const i of nucleus.members) arena.ring(nucleus.position(i), 0.011, { colour });
    }

    const sizes = nucleus?.sizes ?? [[0, 0]];
    const right = Math.max(100, sizes[sizes.length - 1][0]);
    const frame = {
      title: "agents at rest in the ring",
      across: "time since the drop",
      right,
      top: Math.max(22, ...sizes.map(([, size]) => size)),
      height: 170,
      text: `The size of the nucleus against time. ${status}`,
    };
    const level = critical ? [rule([0, critical], [right, critical])] : [];
    chart(this.find(".sizes"), frame, [{ points: sizes, colour: COLOURS[6], as: "line" }, ...level]);
  }
}
define("memagg-heap", Heap);
