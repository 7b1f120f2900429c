/** The last `columns` moments of a ring, `stride` sweeps apart. The newest is last. */
class RingHistory {
  constructor(sites, { columns, stride, looks }) {
    Object.assign(this, { sites, columns, stride, waited: 0 })
    this.m = new Float64Array(columns).fill(NaN)
    this.image = new ImageData(sites, columns)
    this.pixels = new Uint32Array(this.image.data.buffer)
    this.canvas = h("canvas", { width: sites, height: columns })
    const bytes = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16))
    const [down, up] = looks.spins.cmap.map(bytes)
    this.inks = new Uint32Array(Uint8Array.of(...up, 255, ...down, 255).buffer) // a pixel, by spin
  }

  /** Called after each sweep. */
  follow(ring) {
    if (++this.waited >= this.stride) this.record(ring)
  }

  record({ spins, m }) {
    const { sites, pixels, inks } = this
    this.waited = 0
    this.m.copyWithin(0, 1)
    this.m[this.columns - 1] = m
    pixels.copyWithin(0, sites)
    for (let site = 0; site < sites; site++) pixels[pixels.length - sites + site] = inks[spins[site]]
  }

  clear() {
    this.m.fill(NaN)
    this.pixels.fill(0)
  }

  /** Keeps what it holds at its place on the new time axis. */
  setStride(stride) {
    if (stride === this.stride) return
    const { sites, columns } = this
    const [m, pixels] = [this.m.slice(), this.pixels.slice()]
    this.pixels.fill(0)
    for (let column = 0; column < columns; column++) {
      const old = columns - 1 - Math.round(((columns - 1 - column) * stride) / this.stride)
      this.m[column] = m[old] ?? NaN
      if (old >= 0) this.pixels.set(pixels.subarray(old * sites, (old + 1) * sites), column * sites)
    }
    this.stride = stride
  }

  /** A canvas with a pixel for each site, and a row for each moment. */
  picture() {
    this.canvas.getContext("2d").putImageData(this.image, 0, 0)
    return this.canvas
  }

  /** The times and the values of m that it has. */
  trace() {
    const m = Array.from(this.m).filter((value) => !Number.isNaN(value))
    return [m.map((_, i) => (i + 1 - m.length) * this.stride), m]
  }

  /** What is sent in a still: the times, and each moment's spins as digits. */
  toJSON() {
    const { sites, columns, pixels, inks } = this
    const [times] = this.trace()
    const row = (column) => pixels.subarray(column * sites, (column + 1) * sites).map((ink) => inks.indexOf(ink)).join("")
    return [times, times.map((_, i) => row(columns - times.length + i))]
  }
}
