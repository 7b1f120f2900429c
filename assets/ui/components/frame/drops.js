// Files that are dropped where nothing takes them.

/** Keeps the browser from opening such a file in place of the dashboard, and says where it belongs. */
export function catchStrayFiles(model, app, messages, signal) {
  const advice = model.reads_data
    ? "Drop data on Your data, or open a saved state by Share → Open state."
    : "Data need the installed isingchain, as Your data explains. Open a saved state by Share → Open state."
  function onFile(event) {
    const isStray = event.dataTransfer.types.includes("Files") && !event.defaultPrevented
    if (!isStray || !isMeantFor(app, event)) return
    event.preventDefault()
    if (event.type === "drop") {
      messages.say(`This page takes no file. ${advice}`)
    }
  }
  // On the window, which hears of it after the upload box's listener on the document.
  for (const type of ["dragover", "drop"]) addEventListener(type, onFile, { signal })
}
