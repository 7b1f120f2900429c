// Files that are dropped where nothing takes them.

/** Keeps the browser from opening such a file in place of the dashboard, and says where it belongs. */
export function catchStrayFiles(app, messages, signal) {
  function onFile(event) {
    const isStray = event.dataTransfer.types.includes("Files") && !event.defaultPrevented
    if (!isStray || !isMeantFor(app, event)) return
    event.preventDefault()
    if (event.type === "drop") {
      messages.say("This page takes no file. Drop data on Your data, or open a saved state by Share → Open state.")
    }
  }
  // On the window, which hears of it after the upload box's listener on the document.
  for (const type of ["dragover", "drop"]) addEventListener(type, onFile, { signal })
}
