// A reload keeps the controls as they were, unless the teacher has edited the step's settings meanwhile.

const STEP_BEFORE_RELOAD = "isingchain-step" // a key in the tab's storage

/** Asks for the step's settings again, if they are not those that this tab had for it before a reload. */
export async function followEdits(model, send) {
  const placeOf = ({ place, revealed }) => `${place} ${revealed}`
  let before = null
  try {
    before = JSON.parse(sessionStorage.getItem(STEP_BEFORE_RELOAD))
    addEventListener("pagehide", () => {
      const { checksum } = model.step // which a lesson with faults lacks, so the last good one stays
      if (checksum) sessionStorage.setItem(STEP_BEFORE_RELOAD, JSON.stringify({ place: placeOf(model.step), checksum }))
    }, { signal: untilRemoved(model) })
  } catch {
    return // a browser that blocks cookies also blocks storage
  }
  if (!before || performance.getEntriesByType("navigation")[0]?.type !== "reload") return
  await send.answered({}) // by then the frame has restored the state from before the reload
  if (before.place === placeOf(model.step) && before.checksum !== model.step.checksum) send({ edited: true })
}
