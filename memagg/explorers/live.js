// Controls and a canvas round a Swarm.
const PRESETS = {
  "Short memory": { layers: 1, steepness: 2 },
  "Moderate memory": { layers: 4, steepness: 2 },
  "Long memory": { layers: 8, steepness: 2 },
  "Printed G": { layers: 4, steepness: 1 },
};
const RADIUS = { 1: 0.025, 2: 0.05 }, SIZE = 640, STRIP = 40, TOP = 32;
const shade = (share) => `color-mix(in srgb, #e66100 ${Math.round(100 * share)}%, #3d9bd9)`;
const SHADES = Array.from({ length: 17 }, (_, k) => shade(k / 16));
const slider = (label, name, min, max, step) => `<label><span>${label}</span><input type="range" name="${name}"
  min="${min}" max="${max}" step="${step}" data-lm-suppress-shortcuts="true"><output></output></label>`;
const TEMPLATE = `<div class="panes">
  <div><canvas width="${SIZE}" height="${SIZE + STRIP}" role="img"></canvas>
    <div class="note">density 1 <span class="ramp" style="background:linear-gradient(90deg,${shade(0)},${shade(1)})">
    </span> ${TOP} &nbsp; <span class="status"></span></div></div>
  <div><button name="play"></button><button name="reset">Reset</button>
    ${slider("layers K", "layers", 0, 10, 1)}${slider("steepness", "steepness", 0, 4, 0.1)}
    ${slider("radius R", "radius", 0.01, 0.15, 0.005)}${slider("speed", "pace", 1, 100, 1)}
    <label><span>space</span><select name="dim"><option value="1">1-D</option><option value="2">2-D</option></select></label>
    <label><span>seed</span><input type="number" name="seed" step="1" data-lm-suppress-shortcuts="true"></label>
    ${Object.keys(PRESETS).map((name) => `<button name="preset">${name}</button>`).join("")}</div></div>`;

class Live extends HTMLElement {
  static Swarm = Swarm;

  connectedCallback() {
    if (this.swarm) return;
    this.innerHTML = TEMPLATE;
    this.canvas = this.querySelector("canvas");
    this.set({ ...this.dataset, radius: RADIUS[this.dataset.dim], pace: 40 });
    this.addEventListener("input", ({ target: { name } }) => {
      if (name === "dim") this.set({ radius: RADIUS[this.values().dim] });
      if (name === "dim" || name === "seed") return this.reset();
      const { layers, steepness, radius } = this.values();
      Object.assign(this.swarm, { layers, steepness, radius }).perceive();
      this.draw();
    });
    this.addEventListener("click", ({ target: { name, textContent } }) => {
      if (name === "play") this.play(!this.playing);
      if (name === "preset") this.set({ ...PRESETS[textContent], radius: RADIUS[this.values().dim] });
      if (name === "preset" || name === "reset") this.reset();
    });
    new IntersectionObserver((entries) => {
      this.visible = entries.at(-1).isIntersecting;
      this.play(this.playing);
    }).observe(this);
    this.reset();
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  set(values) {
    for (const [name, value] of Object.entries(values)) this.querySelector(`[name=${name}]`).value = value;
  }

  values() {
    return Object.fromEntries([...this.querySelectorAll("input, select")].map((each) => [each.name, +each.value]));
  }

  reset() {
    this.swarm = new Swarm(this.values());
    this.draw();
  }

  play(playing) {
    this.playing = playing;
    this.querySelector("[name=play]").textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    let last = performance.now();
    const frame = () => {
      const now = performance.now(), due = (this.values().pace * (now - last)) / 1000 / this.swarm.dt;
      last = now;
      // A slow device falls behind the pace, and its controls stay responsive.
      for (let k = 0; k < Math.round(due) && performance.now() < now + 25; k++) this.swarm.step();
      this.draw();
      this.request = requestAnimationFrame(frame);
    };
    if (playing && this.visible) this.request = requestAnimationFrame(frame);
  }

  draw() {
    const { x, density, dim, radius, layers, steepness, steps, dt } = this.swarm, pen = this.canvas.getContext("2d");
    const top = Math.max(4, 2 ** Math.ceil(Math.log2(1.05 * Math.max(...density))));
    pen.clearRect(0, 0, SIZE, SIZE + STRIP);
    density.forEach((seen, i) => {
      pen.fillStyle = SHADES[Math.round(16 * Math.min(1, Math.max(0, Math.log(seen) / Math.log(TOP))))];
      pen.beginPath();
      pen.arc(SIZE * x[i * dim], SIZE * (1 - (dim === 2 ? x[2 * i + 1] : seen / top)), 4.5, 0, 2 * Math.PI);
      pen.fill();
    });
    pen.fillStyle = pen.strokeStyle = "#888";
    pen.font = "24px sans-serif";
    pen.lineWidth = 2;
    const scale = dim === 1 ? `,  height: density 0 to ${top}` : "";
    pen.fillText(`K = ${layers},  G = exp(\u2212${steepness} s)${scale}`, 10, SIZE + 30);
    pen.strokeRect(0, SIZE, SIZE, STRIP);
    pen.beginPath(); // the reach of one agent
    pen.ellipse(SIZE * radius + 10, SIZE * (1 - (dim - 1) * radius) - 10, SIZE * radius, SIZE * radius * (dim - 1), 0, 0, 7);
    pen.stroke();
    for (const each of this.querySelectorAll("[type=range]")) each.nextElementSibling.textContent = each.value;
    const crowded = Math.round((100 * density.filter((seen) => seen > 3).length) / density.length);
    const status = `t = ${Math.floor(steps * dt)}, ${crowded}% in crowds`;
    this.querySelector(".status").textContent = status;
    this.canvas.setAttribute("aria-label", `400 agents, coloured by perceived density: ${status}`);
  }
}
if (!customElements.get("memagg-live")) customElements.define("memagg-live", Live);
