// When Bokeh lays out the page.

/**
 * Bokeh takes in new data over several microtasks, and a layout that falls between them paints
 * from half of it. Once the page is up, a component's layouts therefore wait for the next task,
 * unless one of its figures is painting (see `layOutWithinPaint`).
 */
const deferLayouts = guarded("defer layouts", {
  needs: ["view.compute_layout", "view.child_views"],
  run(view) {
    const layOut = Object.getPrototypeOf(view).compute_layout.bind(view)
    let timer = null
    view.compute_layout = () => {
      if (!view.model.document?.is_idle || view.child_views.some((child) => child.isPainting)) {
        layOut()
        return
      }
      timer ??= setTimeout(() => {
        timer = null
        if (view.el.isConnected) layOut()
      })
    }
  },
})
