// Prepended to every component's script.

/** Makes an element. Strings become text nodes, so nothing given here is ever read as markup. */
function h(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value)
  }
  node.append(...children.flat(3).filter((child) => child != null && child !== false && child !== ""))
  return node
}

/** Splits a text in which _{...} is a subscript into text and subscripts, by turns. */
function richParts(text) {
  return text.split(/_\{(.*?)\}/)
}

/** Makes the nodes of such a text. */
function rich(text) {
  return richParts(text).map((part, i) => (i % 2 === 1 ? h("sub", {}, part) : part))
}

/** Writes such a text where there can be no subscripts: j_{MF} becomes j_MF. */
function plain(text) {
  return text.replace(/_\{(.*?)\}/g, "_$1")
}

/** Makes an element from HTML that the server has made safe. */
function prose(html = "") {
  return Object.assign(h("div", { class: "prose" }), { innerHTML: html })
}

/** Makes the list items of a plot's key. */
function keyItems(key) {
  return key.map(([symbol, colour, label]) =>
    h("li", {}, h("span", { class: "ink", style: `color: ${colour}`, "aria-hidden": "true" }, symbol), rich(label)))
}

/** Gives the signal that ends a listener outside a component when the component is removed. */
function untilRemoved(model) {
  const removed = new AbortController()
  model.on("remove", () => removed.abort())
  return removed.signal
}

/** Runs `action` now, and whenever one of the named properties changes. */
function follow(model, names, action) {
  model.on(names, action)
  action()
}

/**
 * Makes the function by which a component sends requests to its `receive` on the server.
 *
 * Requests go one at a time. Those made meanwhile are merged and the last value wins, so a drag
 * never builds a queue. `settled` runs whenever the server has answered everything.
 */
function channel(model, settled = () => {}) {
  let serial = model.served
  let sent = null
  let waiting = null
  const awaitingAnswer = []
  // Panel would drop the answer to a request made while the page is still being built.
  // A notebook's document has a further root for its connection, and never reports idle.
  const inNotebook = model.document.roots().some((root) => root.type.endsWith("CommManager"))
  let loaded = model.document.is_idle || inNotebook

  function flush() {
    if (!loaded || model.served < serial || !waiting) return
    sent = waiting
    waiting = null
    model.send_msg({ serial: ++serial, request: sent })
  }
  function send(request) {
    waiting = { ...waiting, ...request }
    flush()
  }
  /** Tells whether any request is still unanswered. */
  send.busy = () => model.served < serial || waiting !== null
  /** The unanswered requests, merged into one. */
  send.unanswered = () => ({ ...sent, ...waiting })
  /** Sends a request, and returns a promise that is kept when everything is answered. */
  send.answered = (request) => {
    send(request)
    return new Promise((resolve) => awaitingAnswer.push(resolve))
  }

  function onLoaded() {
    loaded = true
    flush()
  }
  if (!loaded) model.document.idle.connect(() => setTimeout(onLoaded))
  model.on("served", () => {
    if (model.served >= serial) sent = null
    flush()
    if (send.busy()) return
    settled()
    for (const resolve of awaitingAnswer.splice(0)) resolve()
  })
  return send
}

/** Has the browser download a blob under this name. */
function saveFile(name, blob) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 10000)
}

function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label)
}

const ICONS = {
  undo: "M8 5 3 10l5 5M3 10h11a5 5 0 0 1 0 10h-3",
  redo: "m16 5 5 5-5 5m5-5H10a5 5 0 0 0 0 10h3",
  projector: "M2 4h20M4 4v11h16V4M12 15v3m-4 3 4-3 4 3",
  theme: "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
  enlarge: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  pin: "M8 3h8M9.5 3v7L6 15h12l-3.5-5V3M12 15v7",
  tiles: "M4 4h6v6H4zm10 0h6v6h-6zM4 14h6v6H4zm10 0h6v6h-6z",
}

/** Makes a button that shows one of `ICONS`. */
function iconButton(name, label, onclick) {
  const node = button("", onclick, { class: "icon", "aria-label": label, title: label })
  node.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`
  return node
}

/** Like `node.closest(selector)`, but it looks beyond shadow roots. */
function closestAbove(node, selector) {
  let inner = node
  while (inner && !inner.closest(selector)) inner = inner.getRootNode().host
  return inner?.closest(selector)
}

/**
 * Tells whether a key or a paste is meant for the dashboard that holds `node`. On a page of its
 * own all are. In a notebook only those are that happen inside it.
 */
function isMeantFor(node, event) {
  const embedded = closestAbove(node, ".app.in-notebook")
  return !embedded || event.composedPath().includes(embedded)
}

/** The key in lower case, if it is a shortcut for `node`: pressed alone, and in no box, dialog or menu. */
function shortcut(event, node) {
  const path = event.composedPath()
  const isTyping = path[0].matches("textarea, select, [type=text]")
  const isCovered = path.some((part) => part.matches?.("dialog, :popover-open, :has(> :popover-open)"))
  const isAlone = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat)
  if (isTyping || isCovered || !isAlone || !isMeantFor(node, event)) return null
  return event.key?.toLowerCase()
}

/** "undo" for Ctrl+Z, "redo" for Ctrl+Shift+Z or Ctrl+Y, and otherwise null. ⌘ counts as Ctrl. */
function historyStep(event) {
  const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey // AltGr is Ctrl+Alt
  const key = isCommand && event.key.toLowerCase()
  if (key === "z") return event.shiftKey ? "redo" : "undo"
  return key === "y" ? "redo" : null
}

/** Asks the frame, which is above `node`, to fill the page with these cards; with none, to show all. */
function focusCards(node, names) {
  node.dispatchEvent(new CustomEvent("focus-cards", { detail: names, bubbles: true, composed: true }))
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

/** Places a menu's list beside the button that opens it, on the side that has room. */
function placeMenu(list, opener) {
  const box = opener.getBoundingClientRect()
  const leftward = box.left > innerWidth / 2
  const upward = box.top > innerHeight * 0.6
  const room = upward ? box.top : innerHeight - box.bottom
  Object.assign(list.style, {
    top: upward ? "auto" : `${box.bottom + 4}px`,
    bottom: upward ? `${innerHeight - box.top + 4}px` : "auto",
    left: leftward ? "auto" : `${box.left}px`,
    right: leftward ? `${innerWidth - box.right}px` : "auto",
    maxHeight: `${room - 12}px`,
  })
}

/** Makes a menu of [label, action] pairs. Returns its button and its list, which go side by side. */
function menu(label, attributes, entries) {
  const list = h("div", { popover: true, class: "menu" })
  for (const [text, action] of entries) {
    const choose = () => {
      list.hidePopover()
      action()
    }
    list.append(button(rich(text), choose))
  }
  const opener = button(label, null, attributes)
  opener.popoverTargetElement = list
  list.addEventListener("beforetoggle", () => placeMenu(list, opener))
  return [opener, list]
}
