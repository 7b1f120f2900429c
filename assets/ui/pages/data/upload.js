// The box that takes a dropped, chosen or pasted file. Its `receive` is in pages/data/inputs.py.

const CHUNK = 1 << 20 // bytes in a message; a websocket takes only so many

/** Tells the frame, which is above `node`, that its refusals of earlier files are out of date. */
function endRefusals(node) {
  node.dispatchEvent(new CustomEvent("value-given", { bubbles: true, composed: true }))
}

/** Asks the frame for all cards and controls, since some of them tell how a file was understood. */
function showWholePage(node) {
  node.dispatchEvent(new CustomEvent("show-whole-page", { bubbles: true, composed: true }))
}

/** Reads a blob, and promises its bytes in base 64. */
function asBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    const mark = "base64,"
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(mark) + mark.length))
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

/**
 * Makes the functions that send a text or a list of files, and show how far they are on `bar`.
 * Files go one at a time and in chunks. A newer file ends the transfer of an older one.
 */
function uploader(model, bar) {
  const send = channel(model)
  let newest = null
  let queue = Promise.resolve()

  async function transfer(file) {
    const { blob, name } = file
    await send.answered({ begin: { name, size: blob.size } })
    if (!model.receiving) return // the server has said why; no byte of it is sent
    bar.hidden = blob.size <= CHUNK
    try {
      for (let start = 0; start < blob.size && file === newest; start += CHUNK) {
        bar.value = start / blob.size
        await send.answered({ chunk: await asBase64(blob.slice(start, start + CHUNK)) })
      }
      if (file === newest) await send.answered({ end: true })
    } catch {
      await send.answered({ unreadable: true })
    }
    bar.hidden = true
  }

  function enqueue(file) {
    endRefusals(bar)
    const isHiddenByLesson = bar.parentNode.getClientRects().length === 0
    if (isHiddenByLesson) showWholePage(bar)
    newest = file
    queue = queue.then(() => transfer(file))
  }

  return {
    text: (text) => enqueue({ blob: new Blob([text]), name: "" }),
    files(files) {
      if (files.length > 1) send({ several: true })
      else if (files.length === 1) enqueue({ blob: files[0], name: files[0].name })
    },
  }
}

/** Lets the whole dashboard take a drop or a paste: beside the box, the browser would open the file. */
function takeDropsAndPastes(zone, upload, signal) {
  function listen(type, action) {
    function ifOurs(event) {
      // A lesson hides the box, but its page still takes a file.
      if (zone.isConnected && isMeantFor(zone, event)) action(event)
    }
    document.addEventListener(type, ifOurs, { signal })
  }
  listen("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return
    event.preventDefault()
    zone.classList.add("over")
  })
  listen("dragleave", () => zone.classList.remove("over"))
  listen("drop", (event) => {
    zone.classList.remove("over")
    if (!event.dataTransfer.files.length) return
    event.preventDefault()
    upload.files(event.dataTransfer.files)
  })
  listen("paste", (event) => {
    const [target] = event.composedPath()
    if (target.isContentEditable || target.matches?.("textarea, input[type=text]")) return
    // A spreadsheet also puts a picture of the cells on the clipboard, so text comes first.
    const text = event.clipboardData.getData("text/plain")
    if (text) upload.text(text)
    else upload.files(event.clipboardData.files)
  })
}

export function render({ model }) {
  const bar = h("progress", { max: 1, hidden: true, "aria-label": "Sending the file" })
  const upload = uploader(model, bar)

  const picker = h("input", { type: "file", hidden: true, "aria-label": "Data file" })
  picker.addEventListener("change", () => {
    upload.files(picker.files)
    picker.value = "" // so that the same file can be chosen again
  })

  const area = h("textarea", {
    rows: 9,
    "aria-label": "Pasted data",
    spellcheck: "false",
    placeholder: "++-+--+++-…   or   0 1 1 0 1 …   or cells copied from a spreadsheet",
  })
  function askForText() {
    function useText() {
      upload.text(area.value)
      dialog.close()
    }
    const dialog = showDialog(zone, "Paste your data", area, button("Use these data", useText, { class: "primary" }))
    area.focus()
  }

  const formats = h("span", { class: "muted" }, "CSV, text, xlsx, JSON, FASTA, .npy, .npz, .mat; also in zip, gz, bz2, xz")
  const invitation = h("p", {}, h("b", {}, "Drop a file"), ` (up to ${model.limit / 1e6} MB)`, h("br"), formats)
  const choose = button("Choose a file", () => picker.click(), { class: "primary" })
  const actions = h("div", { class: "actions" }, choose, button("Paste", askForText))
  const zone = h("div", { class: "zone" }, invitation, actions, bar, picker)

  takeDropsAndPastes(zone, upload, untilRemoved(model))
  model.on("files_shown", () => endRefusals(zone))
  return zone
}
