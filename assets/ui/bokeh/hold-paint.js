// Runs when a figure's renderers change. Bokeh then starts a new layout, which the card solves a
// task later; a painting in between has its axes in the corner, and may never be painted over.
const hold = (held) => cb_obj.setv({ hold_render: held }, { sync: false })
const nextTask = () => new Promise((done) => setTimeout(done))
const turn = (cb_obj.turnToPaint = Symbol())
hold(true)
nextTask()
  .then(() => Bokeh.index.find_one(cb_obj)?.ready)
  .then(nextTask)
  .then(nextTask)
  .finally(() => cb_obj.turnToPaint === turn && hold(false))
