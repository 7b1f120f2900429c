// A ring of spins in motion. It touches no page, and takes every energy from the core's tables
// (isingchain/experiments/dynamics.py). A spin is 0 if up and 1 if down, as in their indices.

const ROUNDING = 1e-9 // a demon that is short by less than this can pay
const SAFE_EXPONENT = 200 // three Boltzmann factors within this can be multiplied
const TRIES_PER_READING = 16 // of the demon's energy
const UNIT = 2 ** -32 // turns a random 32-bit number into a fraction

/** Fills `numbers` with uniform 32-bit ones, from the generator sfc32 in this `state`. */
function draw(state, numbers) {
  let a = state[0], b = state[1], c = state[2], count = state[3]
  for (let i = 0; i < numbers.length; i++) {
    const drawn = (a + b + count) | 0
    count = (count + 1) | 0
    a = b ^ (b >>> 9)
    b = (c + (c << 3)) | 0
    c = (((c << 21) | (c >>> 11)) + drawn) | 0
    numbers[i] = drawn
  }
  state[0] = a
  state[1] = b
  state[2] = c
  state[3] = count
  return numbers
}

/** Turns a spin, and its bit in the index of each site that it touches. */
function flip(spins, around, site, reach) {
  const sites = spins.length
  spins[site] ^= 1
  for (let bit = 0; bit <= 2 * reach; bit++) {
    let other = site + reach - bit
    if (other < 0) other += sites
    else if (other >= sites) other -= sites
    around[other] ^= 1 << bit
  }
}

export class Ring {
  /** `start` lists the spins, or is null for random ones. A seed has independent streams. */
  constructor(tables, start, seed, stream = 0) {
    this.sites = tables.collective.length - 1
    this.random = Int32Array.of(0x9e3779b9, seed, stream, 1)
    draw(this.random, new Uint32Array(20)) // until like seeds have nothing in common
    this.numbers = new Uint32Array(2 * this.sites) // a site and a chance for each try
    this.picks = this.numbers.subarray(this.sites) // the demon needs only the sites
    this.spins = Uint8Array.from(start ?? draw(this.random, this.picks).map((drawn) => drawn >>> 31))
    this.around = new Int32Array(this.sites) // each site's index in the table of local costs
    this.field = new Float64Array(2)
    this.fieldOdds = new Float64Array(2)
    this.demon = 0
    this.held = new Float64Array(Math.ceil(this.sites / TRIES_PER_READING)) // by the demon, in the last sweep
    this.sweeps = 0
    this.tune(tables)
  }

  /** New couplings for the same spins. `tables` has a `temperature`, or else an `energy` per spin. */
  tune(tables) {
    const { temperature } = tables
    this.tables = tables
    this.reach = Math.round(Math.log2(tables.window.length)) - 1 // the sites on either side that a spin feels
    this.local = Float64Array.from(tables.local)
    this.meanField = Float64Array.from(tables.mean_field)
    const odds = (cost) => Math.exp(cost / temperature)
    this.localOdds = this.local.map(odds)
    this.meanFieldOdds = this.meanField.map(odds)
    this.largestCost = Math.max(...this.local.map(Math.abs), ...this.meanField.map(Math.abs))
    this.addField(0)
    this.place(this.spins)
  }

  /** A field on top of that in the tables, for a ring in a bath. */
  addField(field) {
    this.field[0] = 2 * field
    this.field[1] = -2 * field
    this.fieldOdds[0] = Math.exp((2 * field) / this.tables.temperature)
    this.fieldOdds[1] = 1 / this.fieldOdds[0]
  }

  /** Sets every spin. The demon holds the rest of the energy, which may be a debt. */
  place(spins) {
    const { sites, reach, tables } = this
    this.spins.set(spins)
    this.ups = sites - this.spins.reduce((sum, spin) => sum + spin, 0)
    let energy = tables.collective[this.ups]
    for (let site = 0; site < sites; site++) {
      let index = 0
      for (let bit = 0; bit <= 2 * reach; bit++) index |= this.spins[(site - reach + bit + sites) % sites] << bit
      this.around[site] = index
      energy += tables.window[index >> reach]
    }
    if (this.isolated) this.demon = sites * tables.energy - energy
  }

  get isolated() {
    return this.tables.temperature == null
  }

  get m() {
    return (2 * this.ups) / this.sites - 1
  }

  /** As many tries as there are sites, each at a random one. */
  sweep() {
    if (this.isolated) this.sweepWithDemon()
    else this.sweepInBath()
    this.sweeps++
  }

  /** A spin flips with the probability 1 / (1 + exp(cost / T)). */
  sweepInBath() {
    const { sites, reach, spins, around, local, meanField, field, localOdds, meanFieldOdds, fieldOdds } = this
    const { temperature } = this.tables
    const cold = Math.max(this.largestCost, Math.abs(field[0])) > SAFE_EXPONENT * temperature
    const [numbers, scale] = [draw(this.random, this.numbers), UNIT * sites]
    const certain = 1 / UNIT
    let row = 2 * this.ups // of the mean field's table, which has an entry for each value of a spin
    for (let i = 0; i < 2 * sites; i += 2) {
      const site = (numbers[i] * scale) | 0
      const spin = spins[site]
      let odds = localOdds[around[site]] * meanFieldOdds[row + spin] * fieldOdds[spin]
      if (cold) odds = Math.exp((local[around[site]] + meanField[row + spin] + field[spin]) / temperature)
      if ((numbers[i + 1] + 0.5) * (1 + odds) >= certain) continue
      row += 4 * spin - 2 // one more spin up, or one fewer
      flip(spins, around, site, reach)
    }
    this.ups = row >> 1
  }

  /** A spin flips if the demon can pay. One in debt only collects. */
  sweepWithDemon() {
    const { sites, reach, spins, around, local, meanField, held } = this
    const [numbers, scale] = [draw(this.random, this.picks), UNIT * sites]
    let { demon, ups } = this
    for (let i = 0; i < sites; i++) {
      if (i % TRIES_PER_READING === 0) held[i / TRIES_PER_READING] = demon
      const site = (numbers[i] * scale) | 0
      const cost = local[around[site]] + meanField[2 * ups + spins[site]]
      if (cost > demon + ROUNDING && cost > ROUNDING) continue
      demon -= cost
      ups += 2 * spins[site] - 1
      flip(spins, around, site, reach)
    }
    this.demon = demon
    this.ups = ups
  }
}

/** At most `most` items, evenly spread over a run of any length. `merge` makes one of two. */
class Thinned {
  constructor(most, merge) {
    Object.assign(this, { most, merge, items: [], every: 1 })
  }

  push(item) {
    const { items } = this
    if (items.push(item) < this.most) return
    this.items = Array.from({ length: items.length / 2 }, (_, i) => this.merge(items[2 * i], items[2 * i + 1]))
    this.every *= 2
  }
}

/** What a ring has done since its couplings last changed, counted after each sweep. */
export class Tally {
  constructor(ring, mostSnapshots = 2) {
    this.ring = ring
    this.sweeps = 0
    this.counts = new Float64Array(ring.sites + 1) // by the number of spins up
    this.snapshots = new Thinned(mostSnapshots, (_, later) => later)
  }

  sweep() {
    const { ring, snapshots } = this
    ring.sweep()
    this.counts[ring.ups]++
    if (++this.sweeps % snapshots.every === 0) snapshots.push(ring.spins.slice())
  }
}

const BLOCKS = 64
const SHORTEST_BLOCK = 8 // sweeps, for a reading
const [ENERGY, STEPS, BINS] = [0, 1, 2] // places in a block

/**
 * The demon's energy, summed in blocks of sweeps. Only the later half of the run is read, by when
 * the ring has settled. `step` is the core's `energy_step`; the histogram has `bins` of `width`.
 */
export class Thermometer {
  constructor({ step, bins, width }) {
    Object.assign(this, { step, bins, width, filled: 0 })
    this.blocks = new Thinned(BLOCKS, (a, b) => a.map((sum, i) => sum + b[i]))
    this.block = new Float64Array(BINS + bins + 1)
  }

  /** Called after each sweep. */
  note({ held }) {
    const { block, step, width, bins } = this
    if (held[0] < -ROUNDING) return
    const weight = 1 / held.length
    for (const energy of held) {
      block[ENERGY] += weight * energy
      if (step) block[STEPS] += weight * Math.floor((energy + ROUNDING) / step)
      block[BINS + Math.min(Math.floor((energy + ROUNDING) / width), bins)] += weight
    }
    if (++this.filled < this.blocks.every) return
    this.blocks.push(this.block)
    this.block = new Float64Array(this.block.length)
    this.filled = 0
  }

  /** Null at first. `atLeast` is the share of the time with at least 0, 1, 2, … bins of energy. */
  read() {
    const { step } = this
    const { items, every } = this.blocks
    if (every < SHORTEST_BLOCK) return null
    const later = items.slice(items.length >> 1)
    const mean = (place) => later.reduce((sum, block) => sum + block[place], 0) / (later.length * every)
    const place = step ? STEPS : ENERGY
    const held = mean(place)
    const squares = later.reduce((sum, block) => sum + (block[place] / every - held) ** 2, 0)
    const spread = Math.sqrt(squares / (later.length * (later.length - 1)))
    const reading = (held) => (step ? step / Math.log1p(1 / held) : held)
    const atLeast = Array.from({ length: this.bins + 1 }, (_, bin) => mean(BINS + bin))
    for (let bin = this.bins - 1; bin >= 0; bin--) atLeast[bin] += atLeast[bin + 1]
    return { energy: mean(ENERGY), temperature: reading(held), error: reading(held + spread) - reading(held), atLeast }
  }
}

/** Times, in sweeps, that a ring takes from `start` until m is outside `below` to `above`. */
export class Escapes {
  constructor({ tables, start, below, above, runs }, seed) {
    Object.assign(this, { start, below, above, runs, times: [] })
    this.ring = new Ring(tables, start, seed, start.length)
  }

  get done() {
    return this.times.length >= this.runs
  }

  sweep() {
    const { ring } = this
    ring.sweep()
    if (ring.m > this.below && ring.m < this.above) return
    this.times.push(ring.sweeps)
    ring.sweeps = 0
    ring.place(this.start)
  }
}

/**
 * Sweeps the field from −`reach` to `reach` and back, in `stops` steps each way of `dwell` sweeps.
 * The first loop is left out of the means, since it remembers the start.
 */
export class Loop {
  constructor(ring, { reach, stops, dwell }) {
    Object.assign(this, { ring, stops, dwell, sweeps: 0, field: -reach })
    const rising = Array.from({ length: stops }, (_, stop) => reach * ((2 * stop + 1) / stops - 1))
    this.fields = [...rising, ...rising.toReversed()]
    this.step = (2 * reach) / (stops * dwell)
    this.reach = reach
    this.latest = new Float64Array(2 * stops).fill(NaN)
    this.sums = new Float64Array(2 * stops)
    this.running = 0 // the sum of m at this stop
    this.loops = 0 // that are in the sums
  }

  sweep() {
    const { ring, dwell } = this
    const oneWay = this.stops * dwell
    const phase = this.sweeps++ % (2 * oneWay)
    this.field = this.reach - this.step * Math.abs(phase + 0.5 - oneWay)
    ring.addField(this.field)
    ring.sweep()
    this.running += ring.m
    const endsStop = (phase + 1) % dwell === 0
    if (!endsStop) return
    this.latest[(phase + 1) / dwell - 1] = this.running / dwell
    this.running = 0
    const endsLoop = phase + 1 === 2 * oneWay
    const isFirstLoop = this.sweeps <= 2 * oneWay
    if (!endsLoop || isFirstLoop) return
    this.latest.forEach((m, stop) => (this.sums[stop] += m))
    this.loops++
  }
}
