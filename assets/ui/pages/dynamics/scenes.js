// What the page can run. A scene's `sweep` returns the number of tries made, `tune` takes new
// couplings, and `layers` has a function for each card that gives its moving layers (plots/rings.py).

const MOST_SNAPSHOTS = 4000
const MOST_SAVED_SPINS = 800000
const SETTLING = 0.2 // the share of a run that its snapshots leave out
const FLOOR = 1e-12 // of the bars, which a logarithmic axis cannot start at zero

const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`
const threePlaces = (value) => Math.max(value, 0).toFixed(3)
/** Writes both numbers to the second digit of the error. */
function withError(value, error) {
  const places = Math.max(1 - Math.floor(Math.log10(error)), 0)
  return `${value.toFixed(places)} ± ${error.toFixed(places)}`
}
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
  /** Null, or why an isolated ring does not run: see `restart`. */
  trouble = null

  tune(setup) {
    this.ring.tune(setup.tables)
    this.trouble = null
    if (this.ring.isolated) this.bringToEnergy(setup)
    const fitting = 2 * Math.round(MOST_SAVED_SPINS / this.ring.sites / 2) // even, since they are thinned in pairs
    this.tally = new Tally(this.ring, Math.min(MOST_SNAPSHOTS, fitting))
    this.thermometer = setup.thermometer && new Thermometer(setup.thermometer)
  }

  /** A ring that has run goes on from where it is if it can, and otherwise from its start. */
  bringToEnergy(setup) {
    const { ring } = this
    const goesOn = ring.sweeps > 0 && ring.reachEnergy() && !ring.frozen
    if (!goesOn) this.restart(setup)
    // What it did at another energy may lie in a gap of this one.
    this.history.clear()
    this.history.record(this.ring)
  }

  /** If the start is of no use, `trouble` has the `kind`, and another start that `works` if any. */
  restart({ tables, start, otherStarts, seed }) {
    const { ring, trouble } = isolatedRing(tables, start, seed)
    this.ring = ring
    if (!trouble) return
    this.trouble = { kind: trouble, lowest: ring.lowestEnergy, works: null }
    for (const { name, label, spins } of otherStarts) {
      const other = isolatedRing(tables, spins, seed)
      this.trouble.lowest = Math.min(this.trouble.lowest, other.ring.lowestEnergy)
      if (other.trouble) continue
      this.trouble.works = { name, label }
      return
    }
  }

  get done() {
    return this.trouble !== null
  }

  status() {
    if (!this.trouble) return super.status()
    return this.trouble.kind === "frozen" ? "Frozen" : "Not at this energy"
  }

  sweep() {
    this.tally.sweep()
    this.thermometer?.note(this.ring)
    this.history.follow(this.ring)
    return this.ring.sites
  }

  layers({ heights, per }) {
    if (this.trouble) return {}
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
    const { thermometer } = this
    const read = thermometer.read()
    if (!read) return { note: ["Settling…"] }
    const shares = read.atLeast.filter((share) => share > 0)
    const told = read.error ? `reads T${per} = ${withError(read.temperature, read.error)}` : "too few data for T yet"
    return {
      demon: [shares.map((_, bin) => bin * thermometer.width), shares],
      note: [`mean E = ${threePlaces(read.energy)}`, told],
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

/** Several experiments that take turns, so that the quick ones are soon known. */
class TakingTurns {
  flatOut = true // it ignores the chosen speed

  begin(experiments) {
    this.experiments = experiments
    this.waiting = experiments.filter((experiment) => !experiment.done)
    this.turn = 0
  }

  get done() {
    return !this.waiting.length
  }

  sweep() {
    const experiment = this.waiting[this.turn++ % this.waiting.length]
    experiment.sweep()
    if (experiment.done) this.waiting = this.waiting.filter((other) => other !== experiment)
    return experiment.ring.sites
  }
}

/** Rings of several sizes, timed as they leave a metastable or unstable state. */
class Escaping extends TakingTurns {
  tune({ escapes, seed }) {
    this.begin(escapes.map((plan) => new Escapes(plan, seed)))
  }

  /** The times by the number of sites, and the sizes for which no start was found. */
  results() {
    const times = Object.fromEntries(this.experiments.map(({ ring, times }) => [ring.sites, [...times]]))
    return { times, stuck: this.experiments.filter(({ stuck }) => stuck).map(({ ring }) => ring.sites) }
  }

  status() {
    const timed = this.experiments.reduce((sum, { times }) => sum + times.length, 0)
    return `${this.done ? "Done: " : ""}${counted(timed, "escape")}`
  }

  layers({ heights }) {
    const { ring, stuck } = this.experiments.at(-1)
    const ball = ballOn(ring, stuck ? null : heights)
    return ring.isolated ? { shell: ball } : { landscape: ball }
  }
}

/** Isolated rings at several energies, whose demons read their temperatures. */
class Measuring extends TakingTurns {
  tune({ tables, readings, seed }) {
    this.begin(readings.map((plan, stream) => new Reading(tables, plan, seed, stream)))
  }

  /** For each energy the temperature and its error, or null. */
  results() {
    const reads = this.experiments.map(({ thermometer }) => thermometer.read())
    return { readings: reads.map((read) => (read?.error ? [read.temperature, read.error] : null)), done: this.done }
  }

  status() {
    const made = Math.max(...this.experiments.map(({ ring }) => ring.sweeps))
    const wanted = Math.max(...this.experiments.map(({ sweeps }) => sweeps))
    return this.done ? `Done: ${counted(made, "sweep")}` : `Sweep ${made.toLocaleString("en")} of ${wanted.toLocaleString("en")}`
  }

  layers() {
    return {}
  }
}

function sceneFor(setup, playing) {
  if (setup.escapes) return new Escaping()
  if (setup.readings) return new Measuring()
  if (setup.loop) return new Sweeping(setup, playing)
  return new Watching(setup, playing)
}
