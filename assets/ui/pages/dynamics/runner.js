// The controls of Dynamics, and the loop that flips and paints. A "scene" (scenes.js) is what runs.
// A "still" is its moving layers at one moment, sent to the server to become ordinary layers.

// Times are in milliseconds.
const SLICE = 8 // of flipping at a stretch
const FRAME_WHEN_BEHIND = 120 // even an empty frame takes time from the flips
const LONGEST_FRAME = 250 // after a longer rest the ring does not catch up
const PAINT_EVERY = { landscape: 30, shell: 30, histogram: 100, demon: 100 } // only what scrolls needs each frame
const STATUS_EVERY = 250
const REPORT_EVERY = 1500
const STILL_AFTER = 120

const FLAT_OUT = 1e9 // sweeps a second
const TRIES_BETWEEN_LOOKS = 20000 // at the clock

// The page is rebuilt when the user comes back to it, and the ring should be as it was left.
let kept = {}

export function render({ model }) {
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)")
  const slices = new MessageChannel()
  const waitingEntries = [] // of a plot's menu, chosen before its still was shown
  let scene = null
  let plots = {} // the `MovingLayers` of each card, by its name
  let running = false
  let userChosePlay = false
  let isSliceQueued = false
  let sweepsOwed = 0
  let reported = "" // the status when the results were last sent
  let [frame, frameTimer, stillTimer] = [null, null, null]
  let [lastFrame, lastStatus, lastReport] = [0, 0, 0]

  // Once the server shows the still, the canvases would only cover it.
  const send = channel(model, () => {
    if (running || stillTimer !== null) return
    removeCanvases()
    for (const entry of waitingEntries.splice(0)) requestAnimationFrame(() => entry.click())
  })
  const tell = (request) => send({ token: model.setup.token, ...request })

  /** The moving layers of the cards whose names pass `isWanted`, by name. */
  function layers(isWanted = () => true) {
    const found = {}
    for (const [name, makeLayers] of Object.entries(scene.layers(model.setup))) {
      if (!plots[name] || !isWanted(name)) continue
      const card = makeLayers()
      if (card.note) card.note = plots[name].note(card.note, model.playing.type_size)
      found[name] = card
    }
    return found
  }

  function paint(now) {
    if (!viewOnPage.applies()) return
    const { looks, type_size } = model.playing
    const isDue = (name) => now - plots[name].paintedAt >= (PAINT_EVERY[name] ?? 0)
    for (const [name, card] of Object.entries(layers(isDue))) {
      plots[name].paint(card, looks, type_size)
      plots[name].paintedAt = now
    }
  }

  /** For the time until a still is shown, in which the plots may yet move. */
  function keepPainting(now) {
    frame = requestAnimationFrame(keepPainting)
    paint(now)
  }

  function removeCanvases() {
    cancelAnimationFrame(frame)
    for (const plot of Object.values(plots)) plot.remove()
  }

  /** Makes up to `sweeps` sweeps in about this time, and returns how many. */
  function advance(sweeps, milliseconds = Infinity) {
    const deadline = performance.now() + milliseconds
    let [made, tries] = [0, 0]
    while (made < sweeps && !scene.done) {
      made++
      tries += scene.sweep()
      if (tries < TRIES_BETWEEN_LOOKS) continue
      if (performance.now() > deadline) break
      tries = 0
    }
    return made
  }

  /** What a frame leaves undone goes on between frames, in slices that let the sliders through. */
  function work() {
    sweepsOwed -= advance(Math.floor(sweepsOwed), SLICE)
    if (sweepsOwed < 1 || scene.done) return askForFrame()
    if (isSliceQueued) return
    isSliceQueued = true
    slices.port2.postMessage(null)
  }
  slices.port1.onmessage = () => {
    isSliceQueued = false
    if (running && performance.now() - lastFrame < LONGEST_FRAME) work()
  }

  /** Sends what a measurement has found, if that is new. */
  function report() {
    lastReport = performance.now()
    if (!scene?.results || reported === scene.status()) return
    reported = scene.status()
    tell(scene.results())
  }

  /** Tells the server whether the ring could be brought to its energy, for the page to explain. */
  function reportTrouble() {
    if (scene?.ring?.isolated) tell({ trouble: scene.trouble })
  }

  function askForFrame() {
    if (frameTimer === null) return
    clearTimeout(frameTimer)
    frameTimer = null
    frame = requestAnimationFrame(onFrame)
  }

  // A hidden tab is given no frames, and so rests.
  function onFrame(now) {
    frameTimer = setTimeout(askForFrame, FRAME_WHEN_BEHIND)
    const perMillisecond = (scene.flatOut ? FLAT_OUT : model.playing.speed) / 1000
    sweepsOwed = Math.min(sweepsOwed + perMillisecond * Math.max(now - lastFrame, 0), 1 + perMillisecond * LONGEST_FRAME)
    lastFrame = now
    work()
    paint(now)
    if (now - lastStatus > STATUS_EVERY) {
      lastStatus = now
      status.textContent = scene.status()
      // Where the figures cannot be found to paint over, the server draws a few stills a second.
      if (!viewOnPage.applies() && !send.busy()) tell({ still: still() })
    }
    if (now - lastReport > REPORT_EVERY) report()
    if (scene.done) run(false)
  }

  function still() {
    return JSON.parse(JSON.stringify(layers()))
  }

  function sendStill() {
    clearTimeout(stillTimer)
    stillTimer = null
    if (!scene || running) return
    // A note is placed by the axes, which a page that is still being built does not have.
    if (!Object.values(plots).some((plot) => plot.frameSize())) {
      stillTimer = setTimeout(sendStill, STILL_AFTER)
      return
    }
    report()
    tell({ still: still() })
  }

  /** Starts or stops the ring. */
  function run(wanted) {
    const wasRunning = running
    running = wanted && scene !== null && !scene.done
    cancelAnimationFrame(frame)
    clearTimeout(frameTimer)
    clearTimeout(stillTimer)
    frameTimer = stillTimer = null
    showControls()
    if (!scene || scene.trouble) return removeCanvases()
    if (running && !wasRunning) {
      sweepsOwed = 0
      lastFrame = performance.now()
      tell({ still: {} })
    }
    if (running) {
      frame = requestAnimationFrame(onFrame)
    } else {
      frame = requestAnimationFrame(keepPainting)
      stillTimer = setTimeout(sendStill, STILL_AFTER)
    }
  }

  function showControls() {
    play.textContent = running ? "Pause" : "Play"
    status.textContent = scene?.status() ?? ""
    play.disabled = step.disabled = !scene || Boolean(scene.done)
    again.disabled = !scene
    step.hidden = Boolean(scene?.flatOut)
    opener.hidden = !scene?.snapshots || Boolean(scene.trouble) || model.playing.brief
    const offered = scene?.trouble?.works
    otherStart.hidden = !offered
    otherStart.textContent = offered ? `Start from “${offered.label}”` : ""
    root.classList.toggle("brief", model.playing.brief)
  }

  function restart() {
    scene = sceneFor(model.setup, model.playing)
    scene.tune(model.setup)
    kept.scene = scene
    reported = ""
    sweepsOwed = 0
  }

  /** Takes a new `setup` or `playing` from the server. */
  function update() {
    const { setup, playing } = model
    const law = setup.token + JSON.stringify(setup.thermometer)
    const isNewRun = setup.run !== kept.run
    const wasIdle = !scene || scene.done
    const followsServer = isNewRun || wasIdle || playing.paused !== kept.paused
    if (!setup.run) scene = null
    else if (isNewRun) restart()
    else scene = kept.scene
    if (scene && setup.run === kept.run && law !== kept.law) {
      scene.tune(setup)
      reported = ""
    }
    scene?.history?.setStride(playing.stride)
    kept = { scene, run: setup.run, law, paused: playing.paused }

    report() // at once, so that results of the last ring that still wait to be sent are replaced
    reportTrouble()
    choosePlots(playing.figures)
    const mayMove = userChosePlay || !reducedMotion.matches
    run(followsServer ? !playing.paused && mayMove : running)
  }

  /** `ids` has the id of each card's Bokeh figure, by the card's name. */
  function choosePlots(ids) {
    const old = plots
    plots = {}
    for (const [name, id] of Object.entries(ids)) {
      plots[name] = old[name] ?? new MovingLayers(model.document.get_model_by_id(id))
    }
    for (const name of Object.keys(old)) if (!plots[name]) old[name].remove()
  }

  /** The user has pressed Play or Pause. */
  function choose(wanted) {
    userChosePlay ||= wanted
    run(wanted)
    tell({ paused: !wanted })
  }

  function stepOnce() {
    advance(model.playing.stride)
    choose(false)
  }

  const handOver = (analyse) => () => tell({ snapshots: { ...scene.snapshots(), analyse } })
  const play = button("Play", () => choose(!running), { class: "primary" })
  const step = button("Step", stepOnce, { title: "Advance by one column of the picture" })
  const again = button("Restart", () => {
    const ended = scene.done
    restart()
    report()
    reportTrouble()
    run(running || Boolean(ended))
  })
  const otherStart = button("", () => tell({ start: scene.trouble.works.name }), { class: "primary offer" })
  const [opener, list] = menu("Snapshots ▾", { "aria-label": "Snapshots" }, [
    ["Save as a file", handOver(false)],
    ["Send to Your data", handOver(true)],
  ])
  const status = h("p", { class: "muted", "data-status": true })
  const root = h("div", { class: "runner" }, play, step, again, status, opener, list, otherStart)

  // What a plot's menu saves is the server's picture, so opening it stops the ring for a still.
  const signal = untilRemoved(model)
  addEventListener("click", (event) => {
    const clicked = event.composedPath().find((node) => node.localName === "button")
    const opensPlotMenu = (node) => node?.ariaLabel?.startsWith("Save or reset")
    const isEntry = opensPlotMenu(clicked?.parentNode.previousSibling)
    const awaitsStill = !running && (send.busy() || stillTimer !== null)
    if (running && opensPlotMenu(clicked)) {
      run(false)
      sendStill()
    } else if (isEntry && awaitsStill) {
      event.stopPropagation()
      waitingEntries.splice(0, 1, clicked)
    }
  }, { signal, capture: true })
  reducedMotion.addEventListener("change", () => reducedMotion.matches && run(false), { signal })
  model.on("remove", () => {
    slices.port1.close()
    scene = null
    run(false)
  })

  // The two properties arrive in one message, but are announced one after the other.
  let pending = false
  model.on(["setup", "playing"], () => {
    if (pending) return
    pending = true
    queueMicrotask(() => {
      pending = false
      if (!signal.aborted) update()
    })
  })
  update()
  return root
}
