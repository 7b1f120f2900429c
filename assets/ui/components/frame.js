const LARGEST_FILE = 200000

/** A classroom is served over plain HTTP, where the clipboard API does not exist. */
async function copy(text, parent) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    const field = h("textarea", { class: "unseen", "aria-label": "Text to copy" }, text)
    parent.append(field)
    field.select()
    const copied = document.execCommand("copy")
    field.remove()
    return copied
  }
}

/** UTF-8, or UTF-16 by its mark. Null otherwise, where a guess would garble names. */
function decode(bytes) {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8"
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    return null
  }
}

/** The link holds the state, so opening it once the server answers restores the page. */
function returnTo(link) {
  const again = () => returnTo(link)
  const go = () => (link.href === location.href ? location.reload() : location.replace(link))
  // The answer from another port cannot be read, but it does show that the server is there.
  const attempt = () =>
    fetch(new URL("liveness", link), { cache: "no-store", mode: "no-cors" }).then(
      (answer) => (answer.ok || answer.type === "opaque" ? go() : again()),
      again,
    )
  setTimeout(attempt, 1500)
}

/** The address follows the state. Another page or lesson step is a new entry in the history. */
function keepAddress(model, send) {
  const placeOf = (query) => ["page", "lesson", "step"].map((name) => new URLSearchParams(query).get(name)).join("&")
  let written = model.query
  let timer = null
  let returning = false
  const replace = () => history.replaceState({ query: written }, "", `?${written}`)
  model.on("query", () => {
    if (returning) return
    const moved = placeOf(model.query) !== placeOf(written)
    if (moved) clearTimeout(timer), replace()
    written = model.query
    if (moved) history.pushState({ query: written }, "", `?${written}`)
    // Browsers limit how often the address may change, and take long over it: it waits for a pause.
    else clearTimeout(timer), (timer = setTimeout(replace, 300))
  })
  addEventListener("popstate", ({ state }) => {
    if (!state?.query) return
    clearTimeout(timer)
    returning = true
    send({ link: state.query })
  })
  // To be called when the server has answered everything.
  return () => returning && ((returning = false), (written = model.query), replace())
}

export function render({ model, view }) {
  let whenSettled = null
  const send = channel(model, () => (settleAddress?.(), whenSettled?.(), (whenSettled = null)))
  const settleAddress = model.served_alone ? keepAddress(model, send) : null
  const app = h("div", { class: "app", style: `--height: ${model.served_alone ? "100dvh" : "760px"}` })
  const messages = h("div", { class: "messages", role: "status" })

  function say(text, warning = false, refusal = false) {
    for (const old of [...messages.children]) if (!old.className || old.firstChild.data === text) old.remove()
    const dismiss = button("✕", () => note.remove(), { class: "icon", "aria-label": "Dismiss" })
    const note = h("div", { class: warning && "warning", "data-refusal": refusal }, text, dismiss)
    messages.append(note)
    if (messages.children.length > 3) messages.firstChild.remove()
    if (!warning) setTimeout(() => note.remove(), 2500 + 40 * text.length)
  }

  async function offer(title, text) {
    const field = h("textarea", { readonly: true, "aria-label": title }, text)
    const status = h("span", { role: "status" })
    const again = async () => {
      status.textContent = (await copy(text, dialog)) ? " Copied." : " Select the text and copy it."
    }
    const dialog = showDialog(app, title, field, button("Copy", again, { class: "primary" }), status)
    again()
  }

  const address = () => `${location.origin}${location.pathname}?${model.query}`
  // Through the server, so that the link includes a change that is still on its way.
  function copyLink() {
    whenSettled = async () => {
      const link = model.join_address ? `${model.join_address}?${model.query}` : address()
      if (await copy(link, app)) say("Link copied. It restores this page and every control.")
      else offer("Link to this state", link)
    }
    send({})
  }

  const chooser = h("input", { type: "file", accept: ".json", hidden: true })
  chooser.addEventListener("change", async () => {
    const [file] = chooser.files
    if (file?.size > LARGEST_FILE) say(`${file.name} is over 200 kB, so it is not a saved state.`, true)
    else if (file) {
      const text = decode(new Uint8Array(await file.arrayBuffer()))
      if (text === null) say(`${file.name} is not UTF-8 text, so nothing was changed.`, true)
      else send({ open: text })
    }
    chooser.value = ""
  })

  const prefersDark = matchMedia("(prefers-color-scheme: dark)")
  const isDark = () => (model.theme === "auto" ? prefersDark.matches : model.theme === "dark")
  const undo = iconButton("undo", "Undo", () => send({ undo: true }))
  const redo = iconButton("redo", "Redo", () => send({ redo: true }))
  const togglePin = () => send({ pin: !model.pinned })
  const pin = iconButton("pin", "Pin this state", togglePin)
  const projector = iconButton("projector", "Projector mode", () => send({ projector: !model.projector }))
  const theme = iconButton("theme", "Dark theme", () => send({ theme: isDark() ? "light" : "dark" }))
  const tabs = Object.entries(model.pages).map(([page, title]) =>
    button(title, () => send({ page }), { "data-page": page }),
  )
  const entries = [
    model.served_alone && ["Copy link", copyLink],
    ["Copy as Python", () => send({ script: true })],
    ["Save handout", () => send({ export: {} })],
    ["Save state", () => send({ save: true })],
    ["Open state", () => chooser.click()],
    model.join_address && ["Show QR code", () => send({ qr: true })],
  ].filter(Boolean)

  app.append(
    h("header", {},
      h("h1", {}, h("span", { "aria-hidden": "true" }, "▲▼▲"), "isingchain"),
      h("nav", { "aria-label": "Pages" }, tabs),
      h("div", { class: "actions" },
        undo, redo, pin,
        model.served_alone && button("Copy link", copyLink, { class: "wide" }),
        menu("Share ▾", { "aria-label": "Share" }, entries),
        projector, theme, chooser)),
    h("main", {},
      h("div", { class: "page" }, model.get_child("body")),
      h("aside", { "aria-label": "Lesson" }, model.get_child("lesson"))),
    messages,
  )

  const restyle = () => {
    app.classList.toggle("dark", isDark())
    app.classList.toggle("projector", model.projector)
    theme.ariaPressed = isDark()
    projector.ariaPressed = model.projector
  }
  follow(model, ["theme", "projector"], restyle)
  prefersDark.addEventListener("change", restyle)
  follow(model, ["pinned"], () => {
    pin.ariaPressed = model.pinned
    pin.title = model.pinned ? "Remove the pinned state (P)" : "Pin this state as a faint trace, to compare (P)"
  })
  follow(model, ["in_strip"], () => app.classList.toggle("in-strip", model.in_strip))
  follow(model, ["captions"], () => app.classList.toggle("uncaptioned", !model.captions))
  app.addEventListener("focus-cards", ({ detail }) => send({ focus: detail }))
  app.addEventListener("value-given", () => messages.querySelectorAll("[data-refusal]").forEach((note) => note.remove()))
  follow(model, ["page"], () => {
    for (const tab of tabs) tab.ariaCurrent = tab.dataset.page === model.page ? "page" : null
  })
  follow(model, ["can_undo", "can_redo"], () => {
    undo.disabled = !model.can_undo
    redo.disabled = !model.can_redo
  })
  let exporter = null
  const loadExporter = async ({ code, styles }) =>
    (await import(URL.createObjectURL(new Blob([code], { type: "text/javascript" })))).start(app, messages, send, styles)
  model.on("msg:custom", (message) => {
    if (message.export) (exporter ??= loadExporter(message.export)).then((take) => take(message.export))
    if (message.say) say(message.say, message.warning, message.refusal)
    if (message.file) saveFile(message.file, new Blob([message.text]))
    if (message.script) offer("This page as Python", message.script)
    if (message.qr) {
      const image = h("img", { src: message.qr, alt: "QR code of this page's address" })
      showDialog(app, "Join this page", h("div", { class: "join" }, image, model.join_address))
    }
  })
  if (model.greeting) say(model.greeting, true)

  if (model.served_alone) {
    view.model.document.on_event("connection_lost", () => {
      say("The connection is lost. This page will return as it is when the server answers.", true)
      app.querySelector("main").inert = true
      // This process may be gone for good; the first one knows which are alive.
      const link = new URL(address())
      if (model.front_port) link.port = model.front_port
      returnTo(link)
    })
    document.addEventListener("keydown", (event) => {
      if (shortcut(event) === "p") togglePin()
      const key = event.key.toLowerCase()
      if (isTyping(event) || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return
      event.preventDefault()
      send({ [key === "y" || event.shiftKey ? "redo" : "undo"]: true })
    })
  }
  return app
}
