// The strip above the plots that names the pinned states.

/** Makes the strip. It is hidden while nothing is pinned. */
export function pinStrip(model, send) {
  const list = h("ul")
  // Removals that wait for an answer are merged into one request, so each repeats those before it.
  const remove = (letters) => send({ unpin: [...(send.unanswered().unpin ?? []), ...letters] })
  const removeAll = button("Remove all", () => remove(model.pins.map((pin) => pin.letter)))
  const strip = h("div", { class: "pins", role: "group", "aria-label": "Pinned states" },
    h("span", { class: "muted" }, "Pinned"), list, removeAll)

  function item({ letter, colour, label, details }) {
    return h("li", { title: details },
      h("b", { class: "ink", style: `background: ${colour}` }, letter),
      h("span", {}, rich(label)),
      button("✕", () => remove([letter]), { "aria-label": `Remove pin ${letter}` }))
  }
  follow(model, ["pins"], () => {
    strip.hidden = model.pins.length === 0
    removeAll.hidden = model.pins.length < 2
    list.replaceChildren(...model.pins.map(item))
  })
  return strip
}
