export function render({ model }) {
  const send = channel(model)
  const cards = model.lessons.map(({ name, title, summary, steps, has_stills: hasStills }, i) => {
    const about = h("div", { class: "prose muted" })
    about.innerHTML = summary
    const start = button("Start", () => send({ start: name }), { class: "primary", "aria-label": `Start: ${title}` })
    return h("li", {},
      h("h3", {}, h("span", { "aria-hidden": "true" }, `${i + 1}`), title), about,
      hasStills && h("p", { class: "muted" }, "On this site its plots of data are still pictures."),
      h("div", { class: "foot" }, h("span", { class: "muted" }, `${steps} step${steps === 1 ? "" : "s"}`), start))
  })
  return h("div", {},
    h("h2", {}, "What should you try, and what should you see?"),
    h("p", { class: "muted" }, "Each step sets the controls and asks for a prediction. The plots stay live, so change anything at any time. A clicker, or Page Down and Page Up, takes you through."),
    model.problems.map((problem) => h("p", { class: "warning" }, problem)),
    h("ol", {}, cards))
}
