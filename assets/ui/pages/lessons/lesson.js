/** As far down as keeps the start of the answer in view. Only the panel scrolls, not a notebook. */
function scrollToAnswer(panel, answer) {
  panel.scrollTop += answer.getBoundingClientRect().top - panel.getBoundingClientRect().top - 8
}

export function render({ model }) {
  const send = channel(model)
  const panel = h("div", { class: "lesson", tabindex: 0 })
  const game = prose()
  let picked = null
  let place = null
  let acted = false
  /** Makes a button's handler. After it, the keyboard's focus moves to what the request brings. */
  const act = (request) => () => {
    acted = true
    send(request)
  }
  const whole = iconButton("tiles", "All plots and controls", () => send({ narrow: !model.narrowed }))

  follow(model, ["narrowed"], () => (whole.ariaPressed = !model.narrowed))
  follow(model, ["game"], () => {
    game.innerHTML = model.game
    game.hidden = !model.game
  })
  follow(model, ["step"], () => {
    const { step } = model
    panel.hidden = !step.title
    if (!step.title) return
    if (place !== step.place) [place, picked] = [step.place, null]
    const choices = step.choices.map(([html, right], i) => {
      const verdict = step.revealed && (right ? "right" : i === picked && "wrong")
      const reveal = act({ reveal: true })
      const pick = () => {
        picked = i
        reveal()
      }
      const node = button(prose(html), pick, { class: verdict, disabled: step.revealed })
      if (verdict) node.append(h("b", {}, right ? (i === picked ? "✓ Right" : "✓ This one") : "✗ Not quite"))
      node.ariaLabel = node.textContent.trim() // formulas are left out of a button's own name
      return node
    })
    const heading = h("h2", { tabindex: -1 }, step.title)
    const answer = step.revealed && h("div", { class: "answer", tabindex: -1 }, prose(step.answer))
    const last = step.number === step.count
    panel.replaceChildren(
      h("div", { class: "top" },
        h("span", { class: "muted" }, `${step.lesson} · ${step.number}/${step.count}`),
        step.narrows && whole,
        button("✕", act({ close: true }), { class: "icon", "aria-label": "Close the lesson" })),
      heading, prose(step.question), game,
      h("div", { class: "choices" }, choices,
        !step.revealed && step.answer && !choices.length && button("Show the answer", act({ reveal: true })),
        step.is_game && button("New puzzle", act({ puzzle: true }))),
      answer || "",
      h("div", { class: "steps" },
        button("← Back", act({ go: step.number - 1 }), { disabled: step.number === 1 }),
        button(last ? "Finish" : "Next →", act(last ? { finish: true } : { go: step.number + 1 }),
          { class: (step.revealed || !step.answer) && "primary" })),
    )
    if (!answer) panel.scrollTop = 0
    if (acted) (answer || heading).focus({ preventScroll: true })
    // A frame later, when the game's table has its new size too.
    if (answer) requestAnimationFrame(() => answer.isConnected && scrollToAnswer(panel, answer))
    acted = false
  })
  return panel
}
