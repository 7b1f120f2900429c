// What the page can run. A scene's `sweep` returns the number of tries made, `tune` takes new
// couplings, and `layers` has a function for each card that gives its moving layers (plots/rings.py).

const MOST_SNAPSHOTS = 4000
const MOST_SAVED_SPINS = 800000
const SETTLING = 0.2 // the share of a run that its snapshots leave out
const FLOOR = 1e-12 // of the bars, which a logarithmic axis cannot start at zero

const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`
const threePlaces = (value) => Math.max(value, 0).toFixed(3)
/** For a card with a curve of these `heights`: the layer of a ball on it, at the ring's m. */
const ballOn = (ring, heights) => () => (heights ? { ball: [[ring.m], [heights[ring.ups]]] } : {})

/** What the scenes with a single ring share. */
class OneRing {
  constructor(setup, playing) {
    this.ring = new Ring(setup.tables, setup.start, setup.seed)
    this.history = new RingHistory(this.ring.sites, playing)
    this.history.record(this.ring)
  }

  status() {
    return `Sweep ${this.ring.sweeps.toLocaleString("en")}`
  }
}

/** A ring at fixed couplings, in a bath or with a demon. */
class Watching extends OneRing {
  tune({ tables, thermometer }) {
    const { ring } = this
    ring.tune(tables)
    const fitting = 2 * Math.round(MOST_SAVED_SPINS / ring.sites / 2) // even, since they are thinned in pairs
    this.tally = new Tally(ring, Math.min(MOST_SNAPSHOTS, fitting))
    this.thermometer = thermometer && new Thermometer(thermometer)
  }

  sweep() {
    this.tally.sweep()
    this.thermometer?.note(this.ring)
    this.history.follow(this.ring)
    return this.ring.sites
  }

  layers({ heights, per }) {
    const { ring, history } = this
    const shared = { picture: () => ({ spins: history }), trace: () => ({ trace: history.trace() }) }
    if (ring.isolated) return { ...shared, shell: ballOn(ring, heights), demon: () => this.reading(per) }
    return { ...shared, landscape: ballOn(ring, heights), histogram: () => this.bars() }
  }

  /** The layers of the histogram of m. */
  bars() {
    const { counts, sweeps } = this.tally
    const { sites } = this.ring
    const seen = [...counts.keys()].filter((ups) => counts[ups])
    const edges = (side) => seen.map((ups) => (2 * ups + side) / sites - 1)
    const bars = [edges(-1), seen.map(() => FLOOR), edges(1), seen.map((ups) => counts[ups] / sweeps)]
    return { bars, note: [counted(sweeps, "sweep")] }
  }

  /** The layers of the demon's card. `per` names the unit of temperature, such as "/J". */
  reading(per) {
    const { ring, thermometer } = this
    if (ring.demon < -ROUNDING) return { note: ["The ring is above this e", `by ${(-ring.demon / ring.sites).toPrecision(2)} a spin`] }
    const read = thermometer.read()
    if (!read) return { note: ["Settling…"] }
    const shares = read.atLeast.filter((share) => share > 0)
    // A demon whose energy never moves holds only what was left over.
    const told = read.error > ROUNDING ? `reads T${per} = ${threePlaces(read.temperature)} ± ${threePlaces(read.error)}` : "frozen: no reading"
    return {
      demon: [shares.map((_, bin) => bin * thermometer.width), shares],
      note: [`mean energy ${threePlaces(read.energy)}`, told],
    }
  }

  snapshots() {
    const { items, every } = this.tally.snapshots
    return { rows: items.slice(Math.ceil(SETTLING * items.length)).map((spins) => spins.join("")), every }
  }
}

/** A ring in a field that goes up and down. */
class Sweeping extends OneRing {
  tune({ tables, loop }) {
    this.ring.tune(tables)
    this.loop = new Loop(this.ring, loop)
  }

  sweep() {
    this.loop.sweep()
    this.history.follow(this.ring)
    return this.ring.sites
  }

  layers() {
    return { picture: () => ({ spins: this.history }), loop: () => this.curves() }
  }

  /** The layers of the hysteresis loop. */
  curves() {
    const { fields, latest, sums, loops, field } = this.loop
    const known = Array.from(latest).filter((m) => !Number.isNaN(m))
    const mean = loops ? [[...fields, fields[0]], [...sums, sums[0]].map((sum) => sum / loops)] : [[], []]
    return {
      latest: [fields.slice(0, known.length), known],
      mean,
      ball: [[field], [this.ring.m]],
      note: loops ? [`mean of ${counted(loops, "loop")}`] : [],
    }
  }
}

/** Rings of several sizes, timed as they leave a metastable state. */
class Escaping {
  flatOut = true // it ignores the chosen speed

  tune({ escapes, seed }) {
    this.sizes = escapes.map((plan) => new Escapes(plan, seed))
    this.waiting = this.sizes
    this.turn = 0
  }

  get done() {
    return !this.waiting.length
  }

  /** The sizes take turns, so the small ones are soon known. */
  sweep() {
    const size = this.waiting[this.turn++ % this.waiting.length]
    size.sweep()
    if (size.done) this.waiting = this.waiting.filter((other) => other !== size)
    return size.ring.sites
  }

  times() {
    return Object.fromEntries(this.sizes.map(({ ring, times }) => [ring.sites, [...times]]))
  }

  status() {
    const timed = this.sizes.reduce((sum, { times }) => sum + times.length, 0)
    return `${this.done ? "Done: " : ""}${counted(timed, "escape")}`
  }

  layers({ heights }) {
    return { landscape: ballOn(this.sizes.at(-1).ring, heights) }
  }
}

function sceneFor(setup, playing) {
  if (setup.escapes) return new Escaping()
  if (setup.loop) return new Sweeping(setup, playing)
  return new Watching(setup, playing)
}
