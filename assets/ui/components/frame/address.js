// The address bar and the browser's history.

const WRITE_AFTER = 300 // milliseconds; browsers are slow to change the address, and limit how often

/** Keeps the state in the address. Each place, such as a page or a lesson's step, is an entry in the history. */
export class Address {
  #model
  #query
  #timer = null
  #isReturning = false // after Back or Forward, until the server has answered

  constructor(model, send) {
    this.#model = model
    this.#query = model.query
    model.on("query", () => this.#follow())
    addEventListener("popstate", ({ state }) => {
      if (!state?.query) return
      clearTimeout(this.#timer)
      this.#isReturning = true
      this.#query = state.query
      send({ link: state.query })
    })
  }

  /** The query of the state that the user last chose. The address may not show it yet. */
  get query() {
    return this.#query
  }

  /** Call this when the server has answered every request of the frame. */
  settle() {
    if (!this.#isReturning) return
    this.#isReturning = false
    this.#query = this.#model.query
    this.#rewrite()
  }

  #follow() {
    if (this.#isReturning) return
    clearTimeout(this.#timer)
    const query = this.#model.query
    if (this.#placeOf(query) === this.#placeOf(this.#query)) {
      this.#query = query
      this.#timer = setTimeout(() => this.#rewrite(), WRITE_AFTER)
    } else {
      this.#rewrite() // the entry that is left keeps its last state
      this.#query = query
      history.pushState({ query }, "", `?${query}`)
    }
  }

  #placeOf(query) {
    const settings = new URLSearchParams(query)
    return this.#model.place_names.map((name) => settings.get(name)).join("&")
  }

  #rewrite() {
    history.replaceState({ query: this.#query }, "", `?${this.#query}`)
  }
}
