// A presenter's clicker, which sends Page Down and Page Up.

const CLICKER_KEYS = { PageDown: "forward", PageUp: "backward" }

/** Closes the dialog or menu that has the keyboard, and has a box enter what was typed in it. */
function leaveFocus(event) {
  const path = event.composedPath().filter((part) => part instanceof Element)
  path[0]?.blur()
  for (const part of path) {
    if (part.matches("dialog")) part.close()
    part.querySelector(":scope > :popover-open")?.hidePopover()
  }
}

/**
 * Takes the clicker's keys before any slider, box or list can, while there is a lesson to use them.
 * `go` is given "forward" or "backward", and returns a promise that is kept when that is done.
 */
export function listenToClicker(model, panel, go) {
  let presses = Promise.resolve() // one after another, since requests that wait together are merged
  function onKey(event) {
    const direction = CLICKER_KEYS[event.key]
    const isBrowsersKey = event.ctrlKey || event.metaKey || event.altKey
    if (!direction || isBrowsersKey || !isMeantFor(panel, event)) return
    const returnsToLesson = direction === "backward" && model.just_finished.length > 0
    if (!model.step.title && !returnsToLesson) return
    event.preventDefault()
    event.stopPropagation()
    const isDisconnected = closestAbove(panel, "[inert]")
    if (event.repeat || isDisconnected) return // neither may rush through the answers
    leaveFocus(event)
    presses = presses.then(() => go(direction))
  }
  addEventListener("keydown", onKey, { capture: true, signal: untilRemoved(model) })
}
