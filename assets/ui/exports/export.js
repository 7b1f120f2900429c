// Sent with the first answer to an export; the other half of exports/exporter.py.

const TYPES = { svg: "image/svg+xml", pdf: "application/pdf", html: "text/html" }

/** Returns the function that takes the server's messages. */
export function start(app, messages, send, styles) {
  app.append(h("style", {}, styles))
  const ask = (request) => send({ export: request })
  const bars = new Map()
  let dialog = null

  function showForm({ parameters, steps }) {
    const box = (name, value) => h("input", { type: "text", name, value, required: true, autocomplete: "off" })
    const [low, high, count] = [box("low"), box("high"), box("steps", steps)]
    const read = (input) => Number(typedNumber(input.value, { whole: input === count }) || NaN)
    const choice = h("select", { onchange: fill }, parameters.map(({ label }) => h("option", {}, plain(label))))
    function fill() {
      const [from, to] = parameters[choice.selectedIndex].span
      low.value = Number(from.toPrecision(10))
      high.value = Number(to.toPrecision(10))
    }
    function submit(event) {
      event.preventDefault()
      const { name } = parameters[choice.selectedIndex]
      ask({ handout: { name, low: read(low), high: read(high), steps: read(count) } })
    }
    const field = (label, input) => h("label", {}, h("span", { class: "muted" }, label), input)
    dialog = showDialog(app, "Save a handout", h("form", { class: "handout", onsubmit: submit },
      h("p", {}, "One HTML file with this page's plots and a slider. It opens in any browser, with no Python and no network. The other controls stay as they are now."),
      h("div", {}, field("Slider", choice), field("From", low), field("To", high), field("Steps", count)),
      h("p", { class: "warning", role: "alert", hidden: true }),
      h("button", { class: "primary" }, "Save")))
    fill()
    choice.focus()
  }

  function showJob({ job, status, fraction }) {
    if (!status) {
      bars.get(job)?.remove()
      bars.delete(job)
      return
    }
    if (!bars.has(job)) {
      const bar = h("progress", { max: 1, "aria-label": status })
      bars.set(job, h("div", { class: "exporting" }, status, bar, button("Cancel", () => ask({ cancel: job }))))
    }
    if (!bars.get(job).isConnected) messages.append(bars.get(job))
    if (fraction) bars.get(job).querySelector("progress").value = fraction
  }

  return (message) => {
    if (message.form) showForm(message.form)
    if (message.refused) Object.assign(dialog.querySelector(".warning"), { hidden: false, textContent: message.refused })
    if (message.accepted) dialog.close()
    if ("job" in message) showJob(message)
    if (message.file) {
      const bytes = Uint8Array.from(atob(message.data), (letter) => letter.charCodeAt(0))
      saveFile(message.file, new Blob([bytes], { type: TYPES[message.file.split(".").at(-1)] }))
    }
  }
}
