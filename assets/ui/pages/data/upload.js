const CHUNK = 1 << 20

function asBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf("base64,") + 7))
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

export function render({ model }) {
  const waiting = []
  const send = channel(model, () => waiting.splice(0).forEach((resolve) => resolve()))
  const ask = (request) => new Promise((resolve) => (waiting.push(resolve), send(request)))
  const bar = h("progress", { max: 1, hidden: true, "aria-label": "Sending the file" })
  let latest = 0
  let queue = Promise.resolve()

  // A websocket message is limited, so the file goes in pieces. A newer file ends an older one.
  async function transfer(blob, name, turn) {
    await ask({ begin: { name, size: blob.size } })
    if (!model.receiving) return // the server has said why; no byte of it is sent
    bar.hidden = blob.size <= CHUNK
    try {
      for (let start = 0; start < blob.size && turn === latest; start += CHUNK) {
        bar.value = start / blob.size
        await ask({ chunk: await asBase64(blob.slice(start, start + CHUNK)) })
      }
      if (turn === latest) await ask({ end: true })
    } catch {
      await ask({ unreadable: true })
    }
    bar.hidden = true
  }
  function upload(blob, name = blob.name) {
    const turn = ++latest
    queue = queue.then(() => transfer(blob, name, turn))
  }
  const uploadText = (text) => upload(new Blob([text]), "")
  const uploadFiles = (files) => (files.length > 1 ? send({ several: true }) : upload(files[0]))

  const picker = h("input", { type: "file", hidden: true, "aria-label": "Data file" })
  picker.addEventListener("change", () => {
    if (picker.files.length) upload(picker.files[0])
    picker.value = "" // so that the same file can be chosen again
  })
  const area = h("textarea", {
    rows: 9, "aria-label": "Pasted data", spellcheck: "false",
    placeholder: "++-+--+++-…   or   0 1 1 0 1 …   or cells copied from a spreadsheet",
  })
  function paste() {
    const use = button("Use these data", () => (uploadText(area.value), dialog.close()), { class: "primary" })
    const dialog = showDialog(zone, "Paste your data", area, use)
    area.focus()
  }
  const zone = h("div", { class: "zone" },
    h("p", {}, h("b", {}, "Drop a file"), ` (up to ${model.limit / 1e6} MB)`, h("br"),
      h("span", { class: "muted" }, "CSV, text, xlsx, JSON, FASTA, .npy, .npz, .mat; also in zip, gz, bz2, xz")),
    h("div", { class: "actions" },
      button("Choose a file", () => picker.click(), { class: "primary" }), button("Paste", paste)),
    bar, picker)

  // The whole page takes a drop or a paste: beside the box, the browser would open the file.
  const signal = untilRemoved(model)
  const isOurs = (event) => zone.getClientRects().length > 0 && isMeantFor(zone, event)
  const listen = (type, action) => document.addEventListener(type, (event) => isOurs(event) && action(event), { signal })
  const hasFiles = (event) => event.dataTransfer.types.includes("Files")
  listen("dragover", (event) => hasFiles(event) && (event.preventDefault(), zone.classList.add("over")))
  listen("dragleave", () => zone.classList.remove("over"))
  listen("drop", (event) => {
    zone.classList.remove("over")
    if (event.dataTransfer.files.length) event.preventDefault(), uploadFiles(event.dataTransfer.files)
  })
  listen("paste", (event) => {
    if (event.composedPath()[0].matches?.("textarea, input[type=text]")) return
    // A spreadsheet also puts a picture of the cells on the clipboard, so text comes first.
    const text = event.clipboardData.getData("text/plain")
    if (text) uploadText(text)
    else if (event.clipboardData.files.length) uploadFiles(event.clipboardData.files)
  })
  return zone
}
