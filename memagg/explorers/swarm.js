// The model itself: top-hat weight, G(s) = exp(-steepness s), alpha = epsilon = 1, Euler-Maruyama.
class Swarm {
  constructor({ layers, steepness, radius, dim, seed, agents = 400, dt = 0.01 }) {
    Object.assign(this, { layers, steepness, radius, dim, agents, dt, steps: 0, word: seed | 0 });
    this.x = Float64Array.from({ length: agents * dim }, () => this.uniform()); // agent by agent
    this.y = [];
    this.z = new Float64Array(agents * dim + 1);
    this.order = Int32Array.from({ length: agents }, (_, i) => i);
    this.density = new Float64Array(agents);
    this.perceive();
  }

  uniform() { // a Weyl sequence through the MurmurHash3 finaliser
    let h = (this.word = (this.word + 0x9e3779b9) | 0);
    h = Math.imul(h ^ (h >>> 16), 0x85ebca6b);
    h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
    return (((h ^ (h >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  }

  normals() { // Marsaglia's polar method
    const { z } = this;
    for (let i = 0; i + 1 < z.length; ) {
      const a = 2 * this.uniform() - 1, b = 2 * this.uniform() - 1, s = a * a + b * b;
      if (s >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(s)) / s);
      z[i++] = a * scale;
      z[i++] = b * scale;
    }
    return z;
  }

  perceive() { // keep the agents sorted along the first axis, and look ahead from each
    const { x, order, density, agents, dim, radius } = this;
    for (let k = 1; k < agents; k++) {
      const i = order[k];
      let place = k;
      for (; place > 0 && x[order[place - 1] * dim] > x[i * dim]; place--) order[place] = order[place - 1];
      order[place] = i;
    }
    density.fill(1);
    for (let k = 0; k < agents; k++) {
      const i = order[k];
      for (let m = k + 1; m < k + agents; m++) {
        const lap = m >= agents ? 1 : 0, j = order[m - lap * agents], along = x[j * dim] + lap - x[i * dim];
        if (along > radius) break;
        const gap = dim === 2 ? Math.abs(x[2 * j + 1] - x[2 * i + 1]) : 0, across = 0.5 - Math.abs(gap - 0.5);
        const near = +(along * along + across * across <= radius * radius);
        density[i] += near;
        density[j] += near;
      }
    }
    const unit = agents * (dim === 2 ? Math.PI * radius * radius : 2 * radius);
    for (let i = 0; i < agents; i++) density[i] /= unit;
  }

  step(z = this.normals()) {
    const { x, y, dim, dt, layers, density } = this;
    while (y.length < layers) y.push(new Float64Array(x.length));
    y.length = layers;
    if (layers) for (let n = 0, v = y[0]; n < x.length; n++) x[n] += v[n] * dt;
    for (let k = 0; k < layers; k++) {
      const here = y[k], above = y[k + 1];
      if (above) for (let n = 0; n < x.length; n++) here[n] += (above[n] - here[n]) * dt;
      else for (let n = 0; n < x.length; n++) here[n] -= here[n] * dt;
    }
    const kicked = layers ? y[layers - 1] : x;
    for (let i = 0; i < this.agents; i++) {
      // The floor moves nobody; it keeps the layers clear of subnormal numbers, which are slow.
      const kick = Math.exp(-Math.min(this.steepness * density[i], 200)) * Math.sqrt(dt);
      for (let n = i * dim; n < (i + 1) * dim; n++) kicked[n] += kick * z[n];
    }
    for (let n = 0; n < x.length; n++) x[n] -= Math.floor(x[n]);
    this.steps++;
    this.perceive();
  }
}
