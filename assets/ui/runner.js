const BUSIEST = 44 // milliseconds of flipping in a frame, after which the sliders get their turn
const LONGEST_FRAME = 250 // milliseconds; after a longer rest the ring does not catch up
const TRIES_BETWEEN_LOOKS = 20000 // at the clock
const [STATUS_EVERY, REPORT_EVERY, STILL_AFTER] = [250, 1500, 120] // milliseconds

// The page is rebuilt when the user comes back to it, and the ring should be as it was left.
let kept = {}

export function render({ model }) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)")
  let scene = null
  let panes = {}
  const waitingEntries = [] // of a plot's menu, chosen before its still was shown
  let [running, invited] = [false, false]
  let [frame, stillTimer] = [null, null]
  let [owed, lastFrame, lastStatus, lastReport, reported] = [0, 0, 0, 0, ""]

  // Once the server shows the still, the panes would only cover it.
  const send = channel(model, () => {
    if (running || stillTimer !== null) return
    removePanes()
    for (const entry of waitingEntries.splice(0)) requestAnimationFrame(() => entry.click())
  })
  const tell = (request) => send({ token: model.setup.token, ...request })

  function layers() {
    const found = scene.layers(model.setup)
    for (const [name, card] of Object.entries(found)) {
      if (!panes[name]) delete found[name]
      else if (card.note) card.note = panes[name].note(card.note, model.playing.type_size)
    }
    return found
  }

  function paint() {
    const { looks, type_size } = model.playing
    for (const [name, card] of Object.entries(layers())) panes[name].paint(card, looks, type_size)
  }

  /** For the time until a still is shown, in which the plots may yet move. */
  function keepPainting() {
    frame = requestAnimationFrame(keepPainting)
    paint()
  }

  function removePanes() {
    cancelAnimationFrame(frame)
    for (const pane of Object.values(panes)) pane.remove()
  }

  function advance(sweeps, milliseconds = Infinity) {
    const deadline = performance.now() + milliseconds
    let tries = 0
    for (let made = 0; made < sweeps && !scene.done; made++) {
      if ((tries += scene.sweep()) < TRIES_BETWEEN_LOOKS) continue
      if (performance.now() > deadline) break
      tries = 0
    }
  }

  function report() {
    lastReport = performance.now()
    if (!scene.times || reported === scene.status()) return
    reported = scene.status()
    tell({ times: scene.times() })
  }

  // A hidden tab is given no frames, and so rests.
  function onFrame(now) {
    frame = requestAnimationFrame(onFrame)
    owed += (model.playing.speed * Math.min(Math.max(now - lastFrame, 0), LONGEST_FRAME)) / 1000
    lastFrame = now
    advance(scene.flatOut ? Infinity : Math.floor(owed), BUSIEST)
    owed %= 1
    paint()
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
    tell({ still: JSON.parse(JSON.stringify(layers())) })
  }

  function run(wanted) {
    const before = running
    running = wanted && scene !== null && !scene.done
    cancelAnimationFrame(frame)
    clearTimeout(stillTimer)
    stillTimer = null
    play.textContent = running ? "Pause" : "Play"
    status.textContent = scene?.status() ?? ""
    play.disabled = step.disabled = !scene || Boolean(scene.done)
    again.disabled = !scene
    step.hidden = Boolean(scene?.flatOut)
    opener.hidden = !scene?.snapshots || model.playing.brief
    root.classList.toggle("brief", model.playing.brief)
    if (!scene) return removePanes()
    if (running) {
      if (!before) (lastFrame = performance.now()), tell({ still: {} })
      frame = requestAnimationFrame(onFrame)
    } else {
      keepPainting()
      stillTimer = setTimeout(sendStill, STILL_AFTER)
    }
  }

  function restart() {
    scene = sceneFor(model.setup, model.playing)
    scene.tune(model.setup)
    kept.scene = scene
    reported = ""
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
  const gone = new AbortController()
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
  }, { signal: gone.signal, capture: true })
  calm.addEventListener("change", () => calm.matches && run(false), { signal: gone.signal })
  model.on("remove", () => {
    gone.abort()
    scene = null
    run(false)
  })

  // The two properties arrive in one message, but are announced one after the other.
  let pending = false
  model.on(["setup", "playing"], () => {
    if (!pending) queueMicrotask(() => ((pending = false), gone.signal.aborted || update()))
    pending = true
  })
  update()
  return root
}
