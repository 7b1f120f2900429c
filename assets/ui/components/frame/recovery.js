// What happens when the connection breaks, and what a page hands on to the one that replaces it.

const UNNOTICED_BREAK = 1000 // milliseconds for which a break is not mentioned
const ASK_AGAIN_AFTER = 1500 // milliseconds
const BEFORE_RELOAD = "isingchain-before-reload" // a key in the tab's storage
const AFTER_LOSS = "#lost=" // the start of a fragment, which unlike that storage reaches another port
const LOSSES = { file: "your data file", ring: "the ring's run", history: "the undo history" }

/** The values given to controls that the server has not answered, by the names of their settings. */
function unansweredChanges() {
  const changes = {}
  dispatchEvent(new CustomEvent("collect-changes", { detail: changes }))
  return changes
}

/** Tells whether the server of this link answers a request for `path`. */
async function answers(link, path) {
  try {
    // The answer from another port cannot be read, but it does show that the server is there.
    const answer = await fetch(new URL(path, link), { cache: "no-store", mode: "no-cors" })
    return answer.ok || answer.type === "opaque"
  } catch {
    return false
  }
}

/** The link to the present state at the first process, which knows which of the others are alive. */
function linkAtFront(model, address) {
  const link = new URL(`?${address.query}`, location.href)
  if (model.front_port) link.port = model.front_port
  return link
}

/** Opens the present state in a new visit, as soon as the server answers. */
async function startAfresh(model, address) {
  while (!(await answers(linkAtFront(model, address), "liveness"))) {
    await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_AFTER))
  }
  const link = linkAtFront(model, address)
  const lost = model.can_undo || model.can_redo ? [...model.unsaved, "history"] : model.unsaved
  link.hash = AFTER_LOSS + encodeURIComponent(JSON.stringify({ lost, changes: unansweredChanges() }))
  if (link.origin === location.origin) {
    // Going to an address that differs only in its fragment would load nothing.
    history.replaceState(history.state, "", link)
    location.reload()
  } else {
    location.replace(link)
  }
}

/** Says that the connection is lost and takes no input, until the function that it returns is called. */
function showBreak(model, main, messages) {
  const note = messages.warn(
    "The connection is lost, and this page is trying again. Your settings are safe. " +
      `If the server is still running, it keeps the rest of your work for ${model.longest_break / 60} minutes.`,
  )
  let focused = document.activeElement
  while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement
  main.inert = true // the plots could not follow the controls
  return () => {
    note.remove()
    main.inert = false
    if (document.activeElement === document.body) focused?.focus({ preventScroll: true })
  }
}

/** Follows the news from shared/resumable-socket.js. */
export function watchConnection(model, address, main, messages) {
  let timer = null
  let endBreak = null
  let hasGivenUp = false
  function giveUp() {
    if (!hasGivenUp) startAfresh(model, address)
    hasGivenUp = true
  }
  async function giveUpIfOurProcessIsGone() {
    if (await answers(linkAtFront(model, address), `gone/${model.own_port}`)) giveUp()
  }
  addEventListener("connection", (event) => {
    event.preventDefault()
    if (event.detail === "up") {
      clearTimeout(timer)
      endBreak?.()
      timer = endBreak = null
      return
    }
    timer ??= setTimeout(() => (endBreak = showBreak(model, main, messages)), UNNOTICED_BREAK)
    if (event.detail === "gone") giveUp()
    if (event.detail === "refused" && model.front_port) giveUpIfOurProcessIsGone()
  })
}

/** What `startAfresh` has put in the address, or null. It is taken out, so that no link has it. */
function takeNoteOfLoss() {
  const fragment = location.hash
  if (!fragment.startsWith(AFTER_LOSS)) return null
  history.replaceState(history.state, "", location.pathname + location.search)
  try {
    const { lost, changes } = JSON.parse(decodeURIComponent(fragment.slice(AFTER_LOSS.length)))
    return { lost: Object.keys(LOSSES).filter((name) => lost.includes(name)), changes: { ...changes } }
  } catch {
    return null
  }
}

/** What this tab held just before it was reloaded, or null. The address trails the state, so a reload may miss the last change. */
function takeNoteOfReload(address) {
  try {
    const note = JSON.parse(sessionStorage.getItem(BEFORE_RELOAD))
    sessionStorage.removeItem(BEFORE_RELOAD)
    addEventListener("pagehide", () => {
      sessionStorage.setItem(BEFORE_RELOAD, JSON.stringify({ query: address.query, changes: unansweredChanges() }))
    })
    return performance.getEntriesByType("navigation")[0]?.type === "reload" ? note : null
  } catch {
    return null // a browser that blocks cookies also blocks storage
  }
}

/** Takes over from the page that this one replaces: restores its last changes, and says what is lost. */
export function takeOver(model, address, messages, send) {
  const afterReload = takeNoteOfReload(address)
  const { query = model.query, changes = {}, lost = [] } = takeNoteOfLoss() ?? afterReload ?? {}
  if (query !== model.query) send({ reopen: query })
  if (Object.keys(changes).length) send({ changes })
  if (lost.length) {
    const things = new Intl.ListFormat("en-GB").format(lost.map((name) => LOSSES[name]))
    messages.warn(`The break was too long, or the server was restarted. Lost: ${things}. Your settings are back.`)
  }
}
