const SLICE = 8 // milliseconds of flipping at a stretch
const FRAME_WHEN_BEHIND = 120 // milliseconds; even an empty frame takes time from the flips
const LONGEST_FRAME = 250 // milliseconds; after a longer rest the ring does not catch up
const PAINT_EVERY = { landscape: 30, shell: 30, histogram: 100, demon: 100 } // only what scrolls needs each frame
const FLAT_OUT = 1e9 // sweeps a second
const TRIES_BETWEEN_LOOKS = 20000 // at the clock
const [STATUS_EVERY, REPORT_EVERY, STILL_AFTER] = [250, 1500, 120] // milliseconds

// The page is rebuilt when the user comes back to it, and the ring should be as it was left.
let kept = {}

export function render({ model }) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)")
  let scene = null
  let panes = {}
  const waitingEntries = [] // of a plot's menu, chosen before its still was shown
  const slices = new MessageChannel()
  let [running, invited, queued] = [false, false, false]
  let [frame, frameTimer, stillTimer] = [null, null, null]
  let [owed, lastFrame, lastStatus, lastReport, reported] = [0, 0, 0, 0, ""]

  // Once the server shows the still, the panes would only cover it.
  const send = channel(model, () => {
    if (running || stillTimer !== null) return
    removePanes()
    for (const entry of waitingEntries.splice(0)) requestAnimationFrame(() => entry.click())
  })
  const tell = (request) => send({ token: model.setup.token, ...request })

  /** Pairs of a card's name and its moving layers. */
  function layers(isWanted = () => true) {
    return Object.entries(scene.layers(model.setup)).filter(([name]) => panes[name] && isWanted(name)).map(([name, make]) => {
      const card = make()
      if (card.note) card.note = panes[name].note(card.note, model.playing.type_size)
      return [name, card]
    })
  }

  function paint(now) {
    const { looks, type_size } = model.playing
    for (const [name, card] of layers((name) => now - (panes[name].painted ?? -Infinity) >= (PAINT_EVERY[name] ?? 0))) {
      panes[name].paint(card, looks, type_size)
      panes[name].painted = now
    }
  }

  /** For the time until a still is shown, in which the plots may yet move. */
  function keepPainting(now) {
    frame = requestAnimationFrame(keepPainting)
    paint(now)
  }

  function removePanes() {
    cancelAnimationFrame(frame)
    for (const pane of Object.values(panes)) pane.remove()
  }

  /** Returns the number of sweeps made. */
  function advance(sweeps, milliseconds = Infinity) {
    const deadline = performance.now() + milliseconds
    let [made, tries] = [0, 0]
    while (made < sweeps && !scene.done) {
      made++
      if ((tries += scene.sweep()) < TRIES_BETWEEN_LOOKS) continue
      if (performance.now() > deadline) break
      tries = 0
    }
    return made
  }

  /** What a frame leaves undone goes on between frames, in slices that let the sliders through. */
  function work() {
    owed -= advance(Math.floor(owed), SLICE)
    if (owed < 1 || scene.done) return askForFrame()
    if (queued) return
    queued = true
    slices.port2.postMessage(null)
  }
  slices.port1.onmessage = () => {
    queued = false
    if (running && performance.now() - lastFrame < LONGEST_FRAME) work()
  }

  function report() {
    lastReport = performance.now()
    if (!scene.times || reported === scene.status()) return
    reported = scene.status()
    tell({ times: scene.times() })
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
    owed = Math.min(owed + perMillisecond * Math.max(now - lastFrame, 0), 1 + perMillisecond * LONGEST_FRAME)
    lastFrame = now
    work()
    paint(now)
    if (now - lastStatus > STATUS_EVERY) [lastStatus, status.textContent] = [now, scene.status()]
    if (now - lastReport > REPORT_EVERY) report()
    if (scene.done) run(false)
  }

  function sendStill() {
    clearTimeout(stillTimer)
    stillTimer = null
    if (!scene || running) return
    // A note is placed by the axes, which a page that is still being built does not have.
    if (!Object.values(panes).some((pane) => pane.frame())) return void (stillTimer = setTimeout(sendStill, STILL_AFTER))
    report()
    tell({ still: JSON.parse(JSON.stringify(Object.fromEntries(layers()))) })
  }

  function run(wanted) {
    const before = running
    running = wanted && scene !== null && !scene.done
    cancelAnimationFrame(frame)
    clearTimeout(frameTimer)
    clearTimeout(stillTimer)
    frameTimer = stillTimer = null
    play.textContent = running ? "Pause" : "Play"
    status.textContent = scene?.status() ?? ""
    play.disabled = step.disabled = !scene || Boolean(scene.done)
    again.disabled = !scene
    step.hidden = Boolean(scene?.flatOut)
    opener.hidden = !scene?.snapshots || model.playing.brief
    root.classList.toggle("brief", model.playing.brief)
    if (!scene) return removePanes()
    if (running) {
      if (!before) ([owed, lastFrame] = [0, performance.now()]), tell({ still: {} })
      frame = requestAnimationFrame(onFrame)
    } else {
      frame = requestAnimationFrame(keepPainting)
      stillTimer = setTimeout(sendStill, STILL_AFTER)
    }
  }

  function restart() {
    scene = sceneFor(model.setup, model.playing)
    scene.tune(model.setup)
    kept.scene = scene
    reported = ""
    owed = 0
  }

  function update() {
    const { setup, playing } = model
    const law = setup.token + JSON.stringify(setup.thermometer)
    const fresh = setup.run !== kept.run || playing.paused !== kept.paused || !scene || scene.done
    if (!setup.run) scene = null
    else if (setup.run !== kept.run) restart()
    else scene = kept.scene
    if (scene && setup.run === kept.run && law !== kept.law) scene.tune(setup), (reported = "")
    scene?.history?.setStride(playing.stride)
    kept = { scene, run: setup.run, law, paused: playing.paused }

    const old = panes
    panes = Object.fromEntries(Object.entries(playing.figures).map(([name, id]) => [name, old[name] ?? new Glass(id)]))
    for (const name of Object.keys(old)) if (!panes[name]) old[name].remove()
    run(fresh ? !playing.paused && (invited || !calm.matches) : running)
  }

  function choose(wanted) {
    invited ||= wanted
    run(wanted)
    tell({ paused: !wanted })
  }

  const handOver = (analyse) => () => tell({ snapshots: { ...scene.snapshots(), analyse } })
  const play = button("Play", () => choose(!running), { class: "primary" })
  const step = button("Step", () => (advance(model.playing.stride), choose(false)), { title: "One column of the picture" })
  const again = button("Restart", () => {
    const ended = scene.done
    restart()
    report()
    run(running || Boolean(ended))
  })
  const [opener, list] = menu("Snapshots ▾", { "aria-label": "Snapshots" }, [
    ["Save as a file", handOver(false)],
    ["Send to Your data", handOver(true)],
  ])
  const status = h("p", { class: "muted", "data-status": true })
  const root = h("div", { class: "runner" }, play, step, again, status, opener, list)

  // What a plot's menu saves is the server's picture, so opening it stops the ring for a still.
  const signal = untilRemoved(model)
  addEventListener("click", (event) => {
    const clicked = event.composedPath().find((node) => node.localName === "button")
    const opensPlotMenu = (node) => node?.ariaLabel?.startsWith("Save or reset")
    if (running && opensPlotMenu(clicked)) {
      run(false)
      sendStill()
    } else if (!running && opensPlotMenu(clicked?.parentNode.previousSibling) && (send.busy() || stillTimer !== null)) {
      event.stopPropagation()
      waitingEntries.splice(0, 1, clicked)
    }
  }, { signal, capture: true })
  calm.addEventListener("change", () => calm.matches && run(false), { signal })
  model.on("remove", () => {
    slices.port1.close()
    scene = null
    run(false)
  })

  // The two properties arrive in one message, but are announced one after the other.
  let pending = false
  model.on(["setup", "playing"], () => {
    if (!pending) queueMicrotask(() => ((pending = false), signal.aborted || update()))
    pending = true
  })
  update()
  return root
}
