// What the Share menu needs of the browser: the clipboard, and a chooser of saved states.

const LARGEST_STATE = 200000 // bytes

/** Puts text on the clipboard, and tells whether that worked. */
export async function copy(text, parent) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // A classroom is served over plain HTTP, where the clipboard API does not exist.
    const field = h("textarea", { class: "unseen", "aria-label": "Text to copy" }, text)
    parent.append(field)
    field.select()
    const copied = document.execCommand("copy")
    field.remove()
    return copied
  }
}

/** Shows text in a dialog, from which it can be copied by hand if the clipboard refuses it. */
export function offerToCopy(parent, title, text) {
  const field = h("textarea", { readonly: true, "aria-label": title }, text)
  const status = h("span", { role: "status" })
  async function tryToCopy() {
    const copied = await copy(text, dialog)
    status.textContent = copied ? " Copied." : " Select the text and copy it."
  }
  const dialog = showDialog(parent, title, field, button("Copy", tryToCopy, { class: "primary" }), status)
  tryToCopy()
}

/** Reads UTF-8, or UTF-16 by its mark. Returns null for other bytes, since a guess would garble names. */
function decode(bytes) {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8"
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    return null
  }
}

/** A hidden file input, which hands the text of a saved state to `open`. */
export function stateChooser(messages, open) {
  async function read(file) {
    if (file.size > LARGEST_STATE) {
      messages.warn(`${file.name} is over 200 kB, so it is not a saved state.`)
      return
    }
    const text = decode(new Uint8Array(await file.arrayBuffer()))
    if (text === null) messages.warn(`${file.name} is not UTF-8 text, so nothing was changed.`)
    else open(text)
  }
  const chooser = h("input", { type: "file", accept: ".json", hidden: true })
  chooser.addEventListener("change", async () => {
    if (chooser.files.length) await read(chooser.files[0])
    chooser.value = "" // so that the same file can be chosen again
  })
  return chooser
}
