// The panel of the open lesson. clicker.js, edits.js and two shared scripts are put before this one.

const ROUNDING = 1e-12 // so that a guess at the very edge of the tolerance is right

/** As far down as keeps the start of the answer in view. Only the panel scrolls, not a notebook. */
function scrollToAnswer(panel, answer) {
  const covered = panel.querySelector(".game [role=status]")?.offsetHeight ?? 0 // by the game's verdict
  panel.scrollTop += answer.getBoundingClientRect().top - panel.getBoundingClientRect().top - 8 - covered
}

/** The buttons of a step's choices. `picked` is the index of the user's, and `pick` is given it. */
function choiceButtons(step, picked, pick) {
  return step.choices.map(([html, isRight], i) => {
    const node = button(prose(html), () => pick(i), { disabled: step.revealed })
    if (step.revealed && isRight) {
      node.className = "right"
      node.append(h("b", {}, i === picked ? "✓ Right" : "✓ This one"))
    } else if (step.revealed && i === picked) {
      node.className = "wrong"
      node.append(h("b", {}, "✗ Not quite"))
    }
    node.ariaLabel = node.textContent.trim() || null // formulas are left out of a button's own name
    return node
  })
}

/** Why what was typed is not taken as a number. */
function whyRefused(typed) {
  const text = typedNumber(typed, {})
  const hasAmbiguousComma = /^[-+]?\d+,\d{3}$/.test(text)
  if (!hasAmbiguousComma) return "Type a number, such as 0.25 or −1.5e3."
  return `That could mean ${Number(text.replace(",", "."))} or ${text.replace(",", "")}. Type the one that you mean.`
}

/** The box in which a numeric answer is typed. `submit` is given the number. */
function guessForm(submit) {
  const box = h("input", { type: "text", "aria-label": "Your answer", placeholder: "Your answer", autocomplete: "off" })
  const refusal = h("p", { class: "warning", role: "alert", hidden: true })
  function check(event) {
    event.preventDefault()
    const guess = Number(typedNumber(box.value, {}) || NaN)
    refusal.hidden = Number.isFinite(guess)
    if (refusal.hidden) submit(guess)
    else refusal.textContent = whyRefused(box.value)
  }
  return h("form", { class: "guess", onsubmit: check }, box, h("button", { class: "primary" }, "Check"), refusal)
}

/** The right number, and the verdict on the user's `guess` unless that is null. */
function guessVerdict({ value, tolerance, stated }, guess) {
  if (guess === null) return h("p", {}, "The answer is ", h("b", {}, stated), ".")
  const isRight = Math.abs(guess - value) <= tolerance + ROUNDING * (Math.abs(value) + tolerance)
  return h("p", {},
    h("b", { class: isRight ? "right" : "wrong" }, isRight ? "✓ Right." : "✗ Not quite."),
    ` You said ${String(guess).replace("-", "−")}; the answer is ${stated}.`)
}

/** The lesson's faults. Where it opens despite several, they are folded so as to leave the question in view. */
function faultNotes({ faults, place }) {
  const notes = faults.map((fault) => h("p", { class: "warning" }, fault))
  if (!place || notes.length < 2) return notes
  return [h("details", {}, h("summary", { class: "warning" }, `${notes.length} faults in this lesson`), notes)]
}

/** Back, and Next or Finish. `act` makes the handler that sends a request. */
function stepButtons(step, act) {
  const isLast = step.number === step.count
  const onward = isLast ? button("Finish", act({ finish: true })) : button("Next →", act({ go: step.number + 1 }))
  onward.classList.toggle("primary", step.revealed || !step.has_answer)
  return h("div", { class: "steps" }, button("← Back", act({ go: step.number - 1 }), { disabled: step.number === 1 }), onward)
}

/** Shows a picture as large as the screen allows, if that is what was clicked. */
function enlargePicture({ target }, parent) {
  if (!target.matches("img") || target.closest("button, a, dialog")) return
  showDialog(parent, target.alt || "Picture", target.cloneNode()).classList.add("picture")
}

export function render({ model }) {
  const send = channel(model)
  const panel = h("div", { class: "lesson", tabindex: 0, onclick: (event) => enlargePicture(event, panel) })
  const game = prose()
  game.classList.add("game")
  let given = null // the index of the user's choice, or the number that they typed
  let place = null
  let acted = false
  /** Sends a request. After it, the keyboard's focus moves to what the request brings. */
  function ask(request) {
    acted = true
    return send.answered(request)
  }
  const act = (request) => () => ask(request)
  function give(response) {
    given = response
    ask({ reveal: true })
  }
  const whole = iconButton("tiles", "All plots and controls", () => send({ narrow: !model.narrowed }))

  function showStep() {
    const { step } = model
    panel.hidden = !step.title
    if (place !== step.place || !step.revealed) given = null
    place = step.place
    if (!step.title) return panel.replaceChildren()
    const choices = choiceButtons(step, given, give)
    const isOpen = step.has_answer && !step.revealed
    const heading = h("h2", { tabindex: -1 }, step.title)
    const answer = step.revealed && (step.answer || step.numeric_answer) && h("div", { class: "answer", tabindex: -1 },
      step.numeric_answer && guessVerdict(step.numeric_answer, given), prose(step.answer))
    const parts = [
      h("div", { class: "top" },
        h("span", { class: "muted" }, `${step.lesson} · ${step.number}/${step.count}`),
        step.narrows && whole,
        button("✕", act({ close: true }), { class: "icon", "aria-label": "Close the lesson" })),
      heading,
      ...faultNotes(step),
      prose(step.question),
      game,
      isOpen && step.numeric_answer && guessForm(give),
      h("div", { class: "choices" }, choices,
        isOpen && !choices.length && button("Show the answer", act({ reveal: true })),
        step.is_game && button("New puzzle", act({ puzzle: true }))),
      answer,
      stepButtons(step, act),
    ]
    panel.replaceChildren(...parts.filter(Boolean))
    showPictures(panel, model.pictures)
    fitFormulas(panel)
    if (!answer) panel.scrollTop = 0
    if (acted) (answer || heading).focus({ preventScroll: true })
    // A frame later, when the game's table has its new size too.
    if (answer) requestAnimationFrame(() => answer.isConnected && scrollToAnswer(panel, answer))
    acted = false
  }

  follow(model, ["narrowed"], () => (whole.ariaPressed = !model.narrowed))
  follow(model, ["game"], () => {
    game.innerHTML = model.game
    game.hidden = !model.game
  })
  follow(model, ["step", "pictures"], showStep)
  const observer = new ResizeObserver(() => requestAnimationFrame(() => fitFormulas(panel)))
  observer.observe(panel)
  model.on("remove", () => observer.disconnect())
  listenToClicker(model, panel, (direction) => ask({ [direction]: true }))
  followEdits(model, send)
  return panel
}
