// Shows the worker's Bokeh document, and keeps the two copies alike. Its other half is site/visit.py.

/** A flag that the worker can read while it is busy: the address of a blob, which is revoked to raise it. */
const newFlag = () => URL.createObjectURL(new Blob())

/** Builds the page from the JSON of the document and its `early` changes, and returns when it is drawn. */
export async function showDocument(worker, json, early, firstFlag) {
  let flag = firstFlag
  const { Document } = Bokeh.require("document")
  const { add_document_standalone: embed } = Bokeh.require("embed/standalone")
  const shown = Document.from_json(JSON.parse(json))

  const apply = (patch) => shown.apply_json_patch(JSON.parse(patch))
  /** Also runs in the middle of `apply`, where an answer releases the request that waited for it. */
  function send(batch) {
    if (!batch.sync) return // the worker's own changes
    const events = (batch.events ?? [batch]).filter((event) => event.sync)
    if (!events.length) return
    if (events.some((event) => event.kind === "MessageSent")) {
      URL.revokeObjectURL(flag)
      flag = newFlag()
    }
    worker.postMessage({ patch: JSON.stringify(shown.create_json_patch(events)), flag })
  }
  early.forEach(apply)
  worker.onmessage = ({ data }) => data.patch && apply(data.patch)
  shown.on_change(send, true)
  await embed(shown, document.getElementById("dashboard"))
}
