// A callback of a plot, run when its renderers change. Bokeh then starts a new layout, which the card
// solves a task later; a painting in between has its axes in the corner, and may never be painted over.
const plot = cb_obj
const hold = (held) => plot.setv({ hold_render: held }, { sync: false })
const nextTask = () => new Promise((done) => setTimeout(done))

// Only the latest change ends the hold.
const change = Symbol()
plot.latestChange = change
hold(true)
nextTask()
  .then(() => plot.whenBuilt?.()) // from repairs.js
  .then(nextTask)
  .then(nextTask)
  .finally(() => plot.latestChange === change && hold(false))
