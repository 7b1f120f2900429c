// A ring of spins in motion. It touches no page, and takes every energy from the core's tables
// (isingchain/experiments/dynamics.py). A spin is 0 if up and 1 if down, as in their indices.

const ROUNDING = 1e-9 // a demon that is short by less than this can pay
const SAFE_EXPONENT = 200 // three Boltzmann factors within this can be multiplied
const TRIES_PER_READING = 16 // of the demon's energy
// Rounds of cooling start at these temperatures, in units of the dearest flip. The gentle ones come
// first, so that a ring keeps to its own state if it can.
const COOLING_FROM = [1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2]
const COOLING_TRIES = 150000 // in each round
const MOST_WARMING_SWEEPS = 1000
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

const largestSize = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)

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
    this.asked = new Float64Array(this.held.length) // of it at those moments: the cost of a flip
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
    this.dearestFlip = largestSize(this.local) + largestSize(this.meanField)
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

  /** The energy per spin of an isolated ring, without its demon. */
  get energy() {
    return this.tables.energy - this.demon / this.sites
  }

  get inDebt() {
    return this.demon < -ROUNDING
  }

  /** Whether the demon can pay for no flip at all. Flips can be undone, so no run ever ends so. */
  get frozen() {
    return this.spins.every((_, site) => this.costAt(site) > this.demon + ROUNDING)
  }

  costAt(site) {
    return this.local[this.around[site]] + this.meanField[2 * this.ups + this.spins[site]]
  }

  /** Flips a spin at the demon's expense, whether or not it can pay. */
  forceFlip(site) {
    this.demon -= this.costAt(site)
    this.ups += 2 * this.spins[site] - 1
    flip(this.spins, this.around, site, this.reach)
  }

  /**
   * Brings an isolated ring to its energy, to within one flip, and tells whether that worked.
   * If it stays above, `lowestEnergy` is the lowest that it had. This takes none of the ring's time.
   */
  reachEnergy() {
    this.lowestEnergy = this.energy
    for (const share of COOLING_FROM) this.coolFrom(share * this.dearestFlip)
    if (this.inDebt) return false
    for (let sweep = 0; sweep < MOST_WARMING_SWEEPS; sweep++) {
      this.sweepWithDemon()
      if (this.demon <= this.dearestFlip + ROUNDING) return true
    }
    return false
  }

  /** Anneals the ring until the demon is out of debt. Flips that only go downhill would jam. */
  coolFrom(hottest) {
    const { sites } = this
    const sweeps = Math.ceil(COOLING_TRIES / sites)
    for (let left = sweeps - 1; left >= 0 && this.inDebt; left--) {
      const temperature = (hottest * left) / sweeps
      const numbers = draw(this.random, this.numbers)
      for (let i = 0; i < 2 * sites && this.inDebt; i += 2) {
        const site = (numbers[i] * UNIT * sites) | 0
        const allowance = -temperature * Math.log((numbers[i + 1] + 0.5) * UNIT)
        if (this.costAt(site) > allowance + ROUNDING) continue
        this.forceFlip(site)
        this.lowestEnergy = Math.min(this.lowestEnergy, this.energy)
      }
    }
  }

  /** Tries as many exchanges of two spins as there are sites. They keep m, and the total energy. */
  shuffle() {
    const { sites, spins } = this
    const numbers = draw(this.random, this.numbers)
    for (let i = 0; i < 2 * sites; i += 2) {
      const first = (numbers[i] * UNIT * sites) | 0
      const second = (numbers[i + 1] * UNIT * sites) | 0
      if (spins[first] === spins[second]) continue
      const least = Math.min(this.demon, 0) // a debt may not grow
      this.forceFlip(first)
      const canPay = this.demon - this.costAt(second) >= least - ROUNDING
      this.forceFlip(canPay ? second : first)
    }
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
    const cold = Math.max(this.dearestFlip, Math.abs(field[0])) > SAFE_EXPONENT * temperature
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

  /** A spin flips if the demon can pay. One in debt only collects: see `reachEnergy`. */
  sweepWithDemon() {
    const { sites, reach, spins, around, local, meanField, held, asked } = this
    const [numbers, scale] = [draw(this.random, this.picks), UNIT * sites]
    let { demon, ups } = this
    for (let i = 0; i < sites; i++) {
      const site = (numbers[i] * scale) | 0
      const cost = local[around[site]] + meanField[2 * ups + spins[site]]
      if (i % TRIES_PER_READING === 0) {
        held[i / TRIES_PER_READING] = demon
        asked[i / TRIES_PER_READING] = cost
      }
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

/**
 * The mean of a series, its standard error, and the number of independent values that it is worth.
 * Autocovariances are summed in pairs for as long as those are positive (Geyer's rule).
 */
export function correlatedMean(series) {
  const count = series.length
  const mean = series.reduce((sum, value) => sum + value, 0) / count
  function covariance(lag) {
    let sum = 0
    for (let i = lag; i < count; i++) sum += (series[i] - mean) * (series[i - lag] - mean)
    return sum / count
  }
  const variance = covariance(0)
  let [summed, lags] = [-variance, 0]
  for (; lags < count / 4; lags += 2) {
    const pair = covariance(lags) + covariance(lags + 1)
    if (pair <= 0) break
    summed += 2 * pair
  }
  summed = Math.max(summed, variance)
  // Each covariance is low by the variance of the mean, which was itself taken from the series.
  const error = Math.sqrt(summed / (count - 2 * lags))
  return { mean, error, independent: error > 0 ? variance / error ** 2 : 0 }
}

const BLOCKS = 256
const SHORTEST_BLOCK = 4 // sweeps, for a reading
const UNSETTLED = 0.25 // the share of a run that a reading leaves out
const FEWEST_INDEPENDENT = 20 // blocks, for an error to be trusted
const LARGEST_ERROR = 0.25 // of a reading, relative to it
const COST_CLASSES = 128
const NEWTON_STEPS = 20
// Places in a block. A class of flips has the sum of their costs, and that of the squares.
const [ENERGY, PAID, COSTS] = [0, 1, 2]
const SQUARES = COSTS + COST_CLASSES
const BINS = SQUARES + COST_CLASSES

/**
 * Reads T from a demon, which can pay a cost c for the share exp(−c/T) of the time. That holds for
 * the costs of real flips even where its energy moves in steps, and its mean is far from T.
 *
 * The sums are kept in blocks of sweeps. The start of the run is left out, while the ring settles.
 * The histogram of the demon's energy has `bins` of `width`.
 */
export class Thermometer {
  constructor({ bins, width }) {
    Object.assign(this, { bins, width, filled: 0 })
    this.blocks = new Thinned(BLOCKS, (a, b) => a.map((sum, i) => sum + b[i]))
    this.block = new Float64Array(BINS + bins + 1)
  }

  /** Called after each sweep. */
  note({ held, asked, dearestFlip }) {
    const { block, width, bins } = this
    if (held[0] < -ROUNDING) return
    const weight = 1 / held.length
    const classesPerCost = (COST_CLASSES - 1) / dearestFlip
    for (let i = 0; i < held.length; i++) {
      const energy = held[i] + ROUNDING
      block[ENERGY] += weight * held[i]
      block[BINS + Math.min(Math.floor(energy / width), bins)] += weight
      const cost = asked[i]
      if (cost <= ROUNDING) continue
      const costClass = Math.floor(cost * classesPerCost)
      block[COSTS + costClass] += cost
      block[SQUARES + costClass] += cost * cost
      if (cost <= energy) block[PAID] += cost
    }
    if (++this.filled < this.blocks.every) return
    this.blocks.push(this.block)
    this.block = new Float64Array(this.block.length)
    this.filled = 0
  }

  /**
   * Null at first. `atLeast` is the share of the time with at least 0, 1, 2, … bins of energy.
   * `temperature` and its standard `error` are missing until the run is long enough to give both.
   */
  read() {
    const { items, every } = this.blocks
    if (every < SHORTEST_BLOCK) return null
    const later = items.slice(Math.floor(UNSETTLED * items.length))
    const total = new Float64Array(this.block.length)
    for (const block of later) for (let i = 0; i < total.length; i++) total[i] += block[i]
    const sweeps = later.length * every
    const atLeast = Array.from(total.subarray(BINS), (sum) => sum / sweeps)
    for (let bin = this.bins - 1; bin >= 0; bin--) atLeast[bin] += atLeast[bin + 1]
    return { energy: total[ENERGY] / sweeps, atLeast, ...temperatureOf(later, total) }
  }
}

/** Solves Σ c exp(−c/T) = what the demon paid, for the `total` of some `blocks`. Empty if in doubt. */
function temperatureOf(blocks, total) {
  if (blocks.filter((block) => block[PAID] > 0).length < FEWEST_INDEPENDENT) return {}
  const classes = []
  for (let i = 0; i < COST_CLASSES; i++) {
    if (total[COSTS + i]) classes.push({ place: COSTS + i, cost: total[SQUARES + i] / total[COSTS + i] })
  }
  /** What the demon should have paid at the inverse temperature β, and how fast that falls with β. */
  function expected(sums, beta) {
    let [paid, fall] = [0, 0]
    for (const { place, cost } of classes) {
      const share = sums[place] * Math.exp(-beta * cost)
      paid += share
      fall += cost * share
    }
    return { paid, fall }
  }
  let beta = 0
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const { paid, fall } = expected(total, beta)
    beta += (Math.log(paid / total[PAID]) * paid) / fall
  }
  const excess = correlatedMean(blocks.map((block) => block[PAID] - expected(block, beta).paid))
  const betaError = (excess.error * blocks.length) / expected(total, beta).fall
  const wasRefused = expected(total, 0).paid > (1 + ROUNDING) * total[PAID]
  const isSound = wasRefused && excess.independent >= FEWEST_INDEPENDENT && betaError < LARGEST_ERROR * beta
  return isSound ? { temperature: 1 / beta, error: betaError / beta ** 2 } : {}
}

const FIRST_SHUFFLES = 100
const SHUFFLES = 5 // between one escape and the next

/**
 * Times, in sweeps, that a ring takes from `start` until m is outside `below` to `above`.
 * At fixed energy each escape starts from other spins with that m. If none are found that have the
 * energy and can move, the ring is `stuck`, and has no times.
 */
export class Escapes {
  constructor({ tables, start, below, above, runs }, seed) {
    Object.assign(this, { start, below, above, runs, times: [], stuck: false })
    this.ring = new Ring(tables, start, seed, start.length)
    if (this.ring.isolated) this.shuffleStart(FIRST_SHUFFLES)
  }

  shuffleStart(sweeps) {
    const { ring } = this
    for (let sweep = 0; sweep < sweeps; sweep++) ring.shuffle()
    this.start = ring.spins.slice()
    this.stuck = ring.inDebt || ring.frozen
    if (this.stuck) this.times = []
  }

  get done() {
    return this.stuck || this.times.length >= this.runs
  }

  sweep() {
    const { ring } = this
    ring.sweep()
    if (ring.m > this.below && ring.m < this.above) return
    this.times.push(ring.sweeps)
    ring.sweeps = 0
    ring.place(this.start)
    if (ring.isolated) this.shuffleStart(SHUFFLES)
  }
}

/** A ring whose demon reads the temperature at one `energy`, for so many `sweeps`. */
export class Reading {
  constructor(tables, { energy, start, thermometer, sweeps }, seed, stream) {
    this.ring = new Ring({ ...tables, energy }, start, seed, stream)
    this.thermometer = new Thermometer(thermometer)
    this.sweeps = this.ring.reachEnergy() && !this.ring.frozen ? sweeps : 0
  }

  get done() {
    return this.ring.sweeps >= this.sweeps
  }

  sweep() {
    this.ring.sweep()
    this.thermometer.note(this.ring)
  }
}

/**
 * Makes a ring at its energy from the spins `start`, as { ring, trouble }. The trouble is null,
 * "unreached" if the ring could not be brought to the energy, or "frozen".
 */
export function isolatedRing(tables, start, seed) {
  const ring = new Ring(tables, start, seed)
  if (!ring.reachEnergy()) return { ring, trouble: "unreached" }
  return { ring, trouble: ring.frozen ? "frozen" : null }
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
