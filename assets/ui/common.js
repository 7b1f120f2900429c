// Prepended to every component's script.

/** An element. Strings become text nodes, so nothing given here is ever read as markup. */
function h(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value)
  }
  node.append(...children.flat(3).filter((child) => child != null && child !== false && child !== ""))
  return node
}

/** Text in which _{...} is a subscript. */
function rich(text) {
  return text.split(/_\{(.*?)\}/).map((part, i) => (i % 2 ? h("sub", {}, part) : part))
}

function plain(text) {
  return text.replace(/_\{(.*?)\}/g, "_$1")
}

/** Runs `action` now, and whenever one of the named properties changes. */
function follow(model, names, action) {
  model.on(names, action)
  action()
}

/**
 * Sends requests one at a time. What arrives meanwhile is merged and the last value wins, so a
 * drag never builds a queue. `settled` runs when the server has answered everything.
 */
function channel(model, settled = () => {}) {
  let serial = model.served
  let waiting = null
  // Panel would drop the answer to a request made while the page is still being built.
  // A notebook's document has a further root for its connection, and never reports idle.
  let loaded = model.document.is_idle || model.document.roots().some((root) => root.type.endsWith("CommManager"))
  if (!loaded) model.document.idle.connect(() => setTimeout(() => ((loaded = true), flush())))
  const busy = () => model.served < serial || waiting !== null
  const flush = () => {
    if (!loaded || model.served < serial || !waiting) return
    model.send_msg({ serial: ++serial, request: waiting })
    waiting = null
  }
  model.on("served", () => {
    flush()
    if (!busy()) settled()
  })
  const send = (request) => {
    waiting = { ...waiting, ...request }
    flush()
  }
  return Object.assign(send, { busy })
}

function saveFile(name, blob) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 10000)
}

function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label)
}

/** Opens a modal dialog inside `parent`. It is removed when closed. */
function showDialog(parent, title, ...content) {
  const close = button("✕", () => dialog.close(), { class: "icon", "aria-label": "Close" })
  const dialog = h(
    "dialog",
    {
      "aria-label": plain(title),
      onclose: () => dialog.remove(),
      onclick: (event) => event.target === dialog && dialog.close(),
    },
    h("div", {}, h("div", { class: "dialog-title" }, h("h2", {}, rich(title)), close), content),
  )
  parent.append(dialog)
  dialog.showModal()
  return dialog
}

/** A button that opens a list of [label, action] pairs beneath itself. */
function menu(label, attributes, entries) {
  const list = h("div", { popover: true, class: "menu" })
  for (const [text, action] of entries) {
    list.append(button(rich(text), () => (list.hidePopover(), action())))
  }
  const opener = button(label, null, attributes)
  opener.popoverTargetElement = list
  list.addEventListener("beforetoggle", () => {
    const box = opener.getBoundingClientRect()
    const leftward = box.left > innerWidth / 2
    const upward = box.top > innerHeight * 0.6
    list.style.inset = [
      upward ? "auto" : `${box.bottom + 4}px`,
      leftward ? `${innerWidth - box.right}px` : "auto",
      upward ? `${innerHeight - box.top + 4}px` : "auto",
      leftward ? "auto" : `${box.left}px`,
    ].join(" ")
    list.style.maxHeight = `${(upward ? box.top : innerHeight - box.bottom) - 12}px`
  })
  return [opener, list]
}
