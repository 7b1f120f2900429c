// A websocket that outlasts a break in the network. serving/resuming.py describes the protocol.
// The page runs this before BokehJS, which then uses it in place of the browser's own.

const BrowserSocket = WebSocket
const LONGEST_SILENCE = 10000 // milliseconds; the server gives a sign of life every three seconds
const RETRY_AFTER = 1000 // milliseconds
const CONFIRM_EVERY = 1 << 16 // characters or bytes received, which the server may then forget
const [TAB_CLOSED, VISIT_GONE, ABANDONED] = [1000, 4000, 4001] // codes for closing a websocket

/** Joins the pieces of one frame, which are all text or all bytes. */
function joined(pieces) {
  if (typeof pieces[0] === "string") return pieces.join("")
  const whole = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0))
  let filled = 0
  for (const piece of pieces) {
    whole.set(piece, filled)
    filled += piece.length
  }
  return whole.buffer
}

/** Splits a frame from the server into its mark and the rest. */
function unmarked(frame) {
  if (typeof frame === "string") return [frame[0], frame.slice(1)]
  const bytes = new Uint8Array(frame)
  return [String.fromCharCode(bytes[0]), bytes.subarray(1)]
}

/**
 * Tells the page how the connection stands, by a "connection" event on the window:
 * - "up": it works, again or for the first time;
 * - "silent": nothing has come for too long;
 * - "refused": the websocket was closed, or a new one was turned down;
 * - "gone": the server answers, but no longer has this visit.
 * The frame takes the news by preventing the event's default. Until it is built, we act here.
 */
function announce(state) {
  const isUntaken = dispatchEvent(new CustomEvent("connection", { detail: state, cancelable: true }))
  document.getElementById("no-connection").hidden = state === "up" || !isUntaken
  if (state === "gone" && isUntaken) setTimeout(() => location.reload(), RETRY_AFTER)
}

/**
 * Has as much of a WebSocket as BokehJS and Panel use. For them it opens once and never closes, so
 * the listeners that Panel 1.11 adds for errors are never called.
 */
class ResumableSocket extends EventTarget {
  readyState = BrowserSocket.CONNECTING
  #url
  #token
  #tab = crypto.getRandomValues(new Uint32Array(4)).join("-")
  #socket = null
  #isUp = false
  #isLeaving = false
  #timer = null
  #received = 0 // frames from the server
  #sizeToConfirm = 0
  #pieces = [] // of a frame that has not all come
  #confirmed = 0 // frames of ours that the server has
  #unconfirmed = []

  constructor(url, [, token]) {
    super()
    this.#url = url
    this.#token = token
    // Firefox closes websockets as soon as the user starts to leave. That is no break to mend.
    addEventListener("beforeunload", () => (this.#isLeaving = true))
    for (const type of ["pageshow", "pointerdown", "keydown"]) {
      addEventListener(type, () => (this.#isLeaving = false), { capture: true })
    }
    addEventListener("pagehide", () => this.#socket?.close(TAB_CLOSED))
    this.#connect()
  }

  send(frame) {
    this.#unconfirmed.push(frame)
    if (this.#isUp) this.#write(frame)
  }

  /** BokehJS closes its socket only if it cannot understand the server. */
  close() {
    this.#socket?.close(TAB_CLOSED)
  }

  #write(frame) {
    if (this.#socket.readyState === BrowserSocket.OPEN) this.#socket.send(frame)
  }

  #after(milliseconds, action) {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(action, milliseconds)
  }

  #connect() {
    if (this.#isLeaving) {
      this.#after(RETRY_AFTER, () => this.#connect())
      return
    }
    const count = this.readyState === BrowserSocket.OPEN ? String(this.#received) : "new"
    this.#socket = new BrowserSocket(this.#url, ["isingchain", this.#tab, count, this.#token])
    this.#socket.binaryType = "arraybuffer"
    this.#socket.onmessage = ({ data }) => this.#receive(data)
    this.#socket.onclose = ({ code }) => this.#lose(code === VISIT_GONE ? "gone" : "refused")
    this.#after(LONGEST_SILENCE, () => this.#lose("silent"))
  }

  #lose(state) {
    const wasUp = this.#isUp
    this.#isUp = false
    this.#socket.onmessage = this.#socket.onclose = null
    this.#socket.close(ABANDONED)
    this.#socket = null
    clearTimeout(this.#timer)
    if (this.#isLeaving) {
      this.#connect() // which waits to see whether the user stays
      return
    }
    announce(state)
    if (state !== "gone") this.#after(wasUp ? 0 : RETRY_AFTER, () => this.#connect())
  }

  #receive(frame) {
    this.#after(LONGEST_SILENCE, () => this.#lose("silent"))
    const [mark, rest] = unmarked(frame)
    if (mark === "~") {
      this.#unconfirmed.splice(0, Number(rest) - this.#confirmed)
      this.#confirmed = Number(rest)
      if (!this.#isUp) this.#resume()
      return
    }
    this.#received++
    this.#sizeToConfirm += rest.length
    if (this.#sizeToConfirm >= CONFIRM_EVERY) {
      this.#sizeToConfirm = 0
      this.#write(`~${this.#received}`)
    }
    this.#pieces.push(rest)
    if (mark === "=") this.onmessage({ data: joined(this.#pieces.splice(0)) })
  }

  #resume() {
    this.#isUp = true
    for (const frame of this.#unconfirmed) this.#write(frame)
    if (this.readyState === BrowserSocket.CONNECTING) {
      this.readyState = BrowserSocket.OPEN
      this.onopen()
    }
    announce("up")
  }
}

window.WebSocket = new Proxy(BrowserSocket, {
  construct: (_, [url, protocols]) =>
    protocols?.[0] === "bokeh" ? new ResumableSocket(url, protocols) : new BrowserSocket(url, protocols),
})
