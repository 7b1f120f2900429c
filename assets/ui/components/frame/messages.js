// The messages that appear below the top bar.

const MOST_MESSAGES = 3

export class Messages {
  node = h("div", { class: "messages", role: "status" })

  /** Shows a message for about as long as it takes to read. */
  say(text) {
    const note = this.#add(text, {})
    setTimeout(() => note.remove(), 2500 + 40 * text.length)
  }

  /** Shows a message until it is dismissed, and returns its element. */
  warn(text) {
    return this.#add(text, { class: "warning" })
  }

  /** Says why a value was not taken, until that is dismissed or `forgetRefusals` is called. */
  refuse(text) {
    this.#add(text, { class: "warning", "data-refusal": true })
  }

  forgetRefusals() {
    for (const note of this.node.querySelectorAll("[data-refusal]")) note.remove()
  }

  /** A new message replaces the passing ones, and any with the same words. */
  #add(text, attributes) {
    for (const old of [...this.node.children]) {
      const isPassing = !old.className
      if (isPassing || old.firstChild.data === text) old.remove()
    }
    const dismiss = button("✕", () => note.remove(), { class: "icon", "aria-label": "Dismiss" })
    const note = h("div", attributes, text, dismiss)
    this.node.append(note)
    if (this.node.children.length > MOST_MESSAGES) this.node.firstChild.remove()
    return note
  }
}
