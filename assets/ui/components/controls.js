// A group of controls. The scripts in controls/ are put before this one.

/** The class that sets the type of a formula with so many terms. */
function sizeOfFormula(terms) {
  if (terms > 5) return "tiny"
  return terms > 3 ? "small" : ""
}

/** A formula in a box that never changes size: more terms get smaller type, and in the end a scroll bar. */
function formula(item, model) {
  const line = h("p")
  follow(model, ["formulas"], () => {
    const terms = model.formulas[item.name] ?? []
    line.replaceChildren(...terms.flatMap((term) => [h("span", {}, rich(term)), " "]))
    const size = sizeOfFormula(terms.length)
    if (line.className !== size) line.className = size
  })
  return h("div", { class: "formula", role: "group", "aria-label": item.label, title: item.doc, tabindex: 0 }, line)
}

/** Makes an item's node and, if it is a setting, the function that shows a value in it. */
function makeControl(item, model, send) {
  const act = (entry) => send({ action: [item.name, entry] })
  function set(value, dragging = false) {
    send(value === undefined ? { dragging } : { [item.name]: value, dragging })
  }
  switch (item.kind) {
    case "heading":
      return [h("h2", {}, rich(item.label))]
    case "formula":
      return [formula(item, model)]
    case "button":
      return [button(rich(item.label), () => act(null), { class: item.primary && "primary" })]
    case "menu": {
      const entries = item.entries.map((label) => [label, () => act(label)])
      return [h("div", { class: "opener" }, menu(`${item.label} ▾`, { "aria-label": item.label }, entries))]
    }
    default:
      return MAKERS[item.kind](item, set)
  }
}

/** Makes these the children of `parent`. One that is already in its place stays, and keeps the keyboard. */
function placeChildren(parent, nodes) {
  for (const child of [...parent.children]) {
    if (!nodes.includes(child)) child.remove()
  }
  nodes.forEach((node, i) => {
    if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null)
  })
}

export function render({ model }) {
  const root = h("div", { class: model.inline ? "group inline" : "group" })
  const send = channel(model, refresh)
  let controls = []

  function refresh() {
    const isStrip = model.only.length > 0
    for (const { item, node, show } of controls) {
      const isLeftOut = isStrip && !model.only.includes(item.name)
      node.hidden = isLeftOut || model.hidden.includes(item.name)
      // While a request is unanswered, the server's value is older than the user's.
      if (!send.busy()) show?.(model.values[item.name])
    }
    root.classList.toggle("strip", isStrip && controls.some(({ node }) => !node.hidden))
  }
  function newControl(item) {
    const [node, show] = makeControl(item, model, send)
    node.dataset.name = item.name
    node.classList.toggle("half", Boolean(item.box))
    show?.(model.values[item.name])
    return { item, node, show }
  }
  follow(model, ["items"], () => {
    const unchanged = new Map(controls.map((control) => [JSON.stringify(control.item), control]))
    controls = model.items.map((item) => unchanged.get(JSON.stringify(item)) ?? newControl(item))
    placeChildren(root, controls.map(({ node }) => node))
    refresh()
  })
  model.on(["values", "hidden", "only"], refresh)
  // The frame asks for these when the page is about to be replaced.
  addEventListener("collect-changes", ({ detail: changes }) => {
    for (const [name, value] of Object.entries(send.unanswered())) {
      const isBox = model.items.some((item) => item.box && item.name === name)
      if (name in model.values && !isBox) changes[name] = value
    }
  }, { signal: untilRemoved(model) })
  return root
}
