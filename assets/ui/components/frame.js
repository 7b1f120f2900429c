// The frame round every page: the top bar, the messages, and the page with its lesson.
// The scripts in frame/ are put before this one.

/** The buttons that open the pages. */
function pageTabs(model, send) {
  const tabs = Object.entries(model.pages).map(([page, title]) =>
    button(title, () => send({ page }), { "data-page": page }),
  )
  follow(model, ["page"], () => {
    for (const tab of tabs) tab.ariaCurrent = tab.dataset.page === model.page ? "page" : null
  })
  return h("nav", { "aria-label": "Pages" }, tabs)
}

/** Undo, Redo and Pin. */
function stateButtons(model, actions) {
  const undo = iconButton("undo", "Undo", actions.undo)
  const redo = iconButton("redo", "Redo", actions.redo)
  const pin = iconButton("pin", "Pin this state", actions.pin)
  follow(model, ["can_undo", "can_redo"], () => {
    undo.disabled = !model.can_undo
    redo.disabled = !model.can_redo
  })
  follow(model, ["pinned_as"], () => {
    pin.ariaPressed = model.pinned_as !== ""
    pin.title = model.pinned_as ? "Remove this state's pin (P)" : "Pin this state as a faint trace, to compare (P)"
  })
  return [undo, redo, pin]
}

/** The switches for projector mode and the dark theme, which restyle `app`. */
function displayButtons(model, send, app) {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)")
  const isDark = () => (model.theme === "auto" ? prefersDark.matches : model.theme === "dark")
  const projector = iconButton("projector", "Projector mode", () => send({ projector: !model.projector }))
  const theme = iconButton("theme", "Dark theme", () => send({ theme: isDark() ? "light" : "dark" }))
  function restyle() {
    app.classList.toggle("dark", isDark())
    app.classList.toggle("projector", model.projector)
    theme.ariaPressed = isDark()
    projector.ariaPressed = model.projector
  }
  follow(model, ["theme", "projector"], restyle)
  prefersDark.addEventListener("change", restyle)
  return [projector, theme]
}

/** Copy link and the Share menu. */
function shareButtons(model, send, app, messages) {
  async function copyLink() {
    await send.answered({ copy_link: true }) // so that the link includes a change that is still on its way
    const server = model.join_address || location.origin + location.pathname
    // The theme and projector mode suit this screen, and not a student's phone.
    const isShared = (setting) => !model.display_names.includes(setting.split("=")[0])
    const link = `${server}?${model.query.split("&").filter(isShared).join("&")}`
    if (await copy(link, app)) messages.say("Link copied. It restores this page and every control.")
    else offerToCopy(app, "Link to this state", link)
  }
  const chooser = stateChooser(messages, (text) => send({ open: text }))
  const entries = [
    ["Copy as Python", () => send({ script: true })],
    ["Copy as a lesson step", () => send({ lesson_step: true })],
    ["Save handout", () => send({ export: {} })],
    ["Save state", () => send({ save: true })],
    ["Open state", () => chooser.click()],
  ]
  if (model.served_alone) entries.unshift(["Copy link", copyLink])
  if (model.join_address) entries.push(["Show QR code", () => send({ qr: true })])
  return [
    model.served_alone && button("Copy link", copyLink, { class: "wide" }),
    menu("Share ▾", { "aria-label": "Share" }, entries),
    chooser,
  ]
}

/** Acts on what the server sends by `Session.send`. */
function receiveMessages(model, send, app, messages) {
  let exporter = null // its script comes with the first message about an export
  async function loadExporter({ code, styles }) {
    const module = await import(URL.createObjectURL(new Blob([code], { type: "text/javascript" })))
    return module.start(app, messages.node, send, styles)
  }
  function show({ say: text, warning, refusal }) {
    if (refusal) messages.refuse(text)
    else if (warning) messages.warn(text)
    else messages.say(text)
  }
  model.on("msg:custom", (message) => {
    if (message.export) {
      exporter ??= loadExporter(message.export)
      exporter.then((take) => take(message.export))
    }
    if (message.say) show(message)
    if (message.file) saveFile(message.file, new Blob([message.text]))
    if (message.script) offerToCopy(app, "This page as Python", message.script)
    if (message.lesson_step) offerToCopy(app, "This view as a lesson step", message.lesson_step)
    if (message.qr) {
      const image = h("img", { src: message.qr, alt: "QR code of this page's address" })
      showDialog(app, "Join this page", h("div", { class: "join" }, image, model.join_address))
    }
  })
}

export function render({ model }) {
  const send = channel(model, () => address?.settle())
  const address = model.served_alone ? new Address(model, send) : null
  const messages = new Messages()
  const actions = {
    undo: () => send({ undo: true }),
    redo: () => send({ redo: true }),
    pin: () => send(model.pinned_as ? { unpin: [model.pinned_as] } : { pin: true }),
  }

  const app = h("div", { class: model.served_alone ? "app" : "app in-notebook" })
  const header = h("header", {},
    h("h1", {}, h("span", { "aria-hidden": "true" }, "▲▼▲"), "isingchain"),
    pageTabs(model, send),
    h("div", { class: "actions" },
      stateButtons(model, actions),
      shareButtons(model, send, app, messages),
      displayButtons(model, send, app)))
  const main = h("main", {},
    h("div", { class: "pinned-page" }, pinStrip(model, send), h("div", { class: "page" }, model.get_child("body"))),
    h("aside", { "aria-label": "Lesson" }, model.get_child("lesson")))
  app.append(header, main, messages.node)

  follow(model, ["in_strip"], () => app.classList.toggle("in-strip", model.in_strip))
  follow(model, ["captions"], () => app.classList.toggle("uncaptioned", !model.captions))
  app.addEventListener("focus-cards", ({ detail }) => send({ focus: detail }))
  app.addEventListener("show-whole-page", () => send({ focus: [], controls: [] }))
  app.addEventListener("value-given", () => messages.forgetRefusals())
  listenForShortcuts(app, actions, untilRemoved(model))
  catchStrayFiles(model, app, messages, untilRemoved(model))
  receiveMessages(model, send, app, messages)
  if (model.greeting) messages.warn(model.greeting)

  if (model.served_alone) {
    watchConnection(model, address, main, messages)
    takeOver(model, address, messages, send)
  } else {
    keepKeysFromNotebook(app)
  }
  return app
}
