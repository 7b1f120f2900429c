// The keys of the whole dashboard, and the line between them and a notebook's.

/** Listens for P, Ctrl+Z and their kin. `actions` has the functions `pin`, `undo` and `redo`. */
export function listenForShortcuts(app, actions, signal) {
  function onKey(event) {
    if (!isMeantFor(app, event)) return
    if (shortcut(event, app) === "p") actions.pin()
    const step = historyStep(event)
    // A box that shows a setting has no undo of its own, which would change the box alone.
    const hasOwnUndo = event.composedPath()[0].matches("textarea, [type=text]:not([data-setting])")
    if (step && !hasOwnUndo) {
      event.preventDefault()
      actions[step]()
    }
  }
  document.addEventListener("keydown", onKey, { signal })
}

/** Keeps a notebook from taking keys that are pressed in the dashboard for its own shortcuts. */
export function keepKeysFromNotebook(app) {
  app.tabIndex = -1 // a click anywhere inside gives it the keyboard
  app.addEventListener("focusin", () => {
    // JupyterLab cannot see that a box has the keyboard: it sees only the host of our shadow roots.
    let host = app
    while (host.getRootNode().host) host = host.getRootNode().host
    host.dataset.lmSuppressShortcuts = "true"
  })
  // Even so it would cancel Enter, and with it the entering of a value.
  app.addEventListener("beforeinput", (event) => event.stopPropagation())
}
