// Fetches the archives, starts Python in a worker, and shows how far that has got.
// keeping.js and link.js are put before this script.

const site = JSON.parse(MANIFEST)
const element = (id) => document.getElementById(id)
const megabytes = (bytes) => (bytes / 1e6).toFixed(1)

function showStage(text, share) {
  element("stage").textContent = text
  element("loading").querySelector("progress").value = share
}

function showObstacle(id, text) {
  element("loading").hidden = true
  element("waiting").hidden = element(id).hidden = false
  if (text) element(id).firstChild.textContent = text
}

/** Replaces the browser's own words for a failed download, such as "Failed to fetch". */
function explainBreak() {
  throw new Error("the download broke off. Check your connection")
}

/** Fetches an archive's bytes, and tells `onBytes` the size of each piece. */
async function download({ path, size }, onBytes) {
  const response = await keptOrFetched(path).catch(explainBreak)
  if (!response.ok) throw new Error(`the host answered ${response.status} for ${path}`)
  const counting = new TransformStream({
    transform(piece, onward) {
      onBytes(piece.length)
      onward.enqueue(piece)
    },
  })
  const bytes = await new Response(response.body.pipeThrough(counting)).blob().catch(explainBreak)
  if (bytes.size !== size) throw new Error(`${path} is damaged on the host`)
  return bytes
}

/** The files of an archive as site/archives.py packs it: their paths and sizes, and all their bytes in a row. */
async function unpacked(archive) {
  const plain = await new Response(archive.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer()
  const bytes = new Uint8Array(plain)
  let end = bytes.indexOf("\n".charCodeAt(0)) + 1
  const index = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)))
  return index.map(([path, size]) => [path, bytes.subarray(end, (end += size))])
}

async function runScripts(files) {
  for (const [, bytes] of files) {
    const script = document.createElement("script")
    script.src = URL.createObjectURL(new Blob([bytes], { type: "text/javascript" }))
    await new Promise((resolve, reject) => {
      script.onload = resolve
      script.onerror = () => reject(new Error("the host forbids its scripts"))
      document.head.append(script)
    })
  }
}

async function start() {
  const total = Object.values(site.archives).reduce((sum, { size }) => sum + size, 0)
  let loaded = 0
  let stage = { text: "Starting Python", share: 0 }
  function showProgress() {
    if (loaded < total) showStage(`Downloading: ${megabytes(loaded)} of ${megabytes(total)} MB`, loaded / total / 2)
    else showStage(`${stage.text}…`, (1 + stage.share) / 2)
  }
  showProgress()

  const source = URL.createObjectURL(new Blob([site.worker], { type: "text/javascript" }))
  const worker = new Worker(source, { type: "module" })
  const early = [] // the changes that come before the page is ready for them
  worker.onmessage = ({ data }) => data.patch && early.push(data.patch)
  const opening = new Promise((resolve, reject) => {
    worker.addEventListener("error", ({ message }) => reject(new Error(message ?? "the host forbids its worker")))
    worker.addEventListener("message", ({ data }) => {
      stage = data.stage ?? stage
      if (data.stage) showProgress()
      if (data.document) resolve(data.document)
      if (data.isTooOld) showObstacle("old-browser")
      if (data.failure) showObstacle("failure", `isingchain has stopped: ${data.failure}. The address keeps your settings.`)
    })
  })
  const flag = newFlag()
  const wheel = new URL(site.wheel, HOME).href
  worker.postMessage({ visit: { query: location.search.slice(1), styles: site.styles, wheel }, flag })

  const archives = new Map()
  async function load([name, archive]) {
    const bytes = await download(archive, (size) => showProgress((loaded += size)))
    archives.set(archive.path, bytes)
    const files = await unpacked(bytes)
    if (name === "scripts") await runScripts(files)
    worker.postMessage({ name, files }, files.length ? [files[0][1].buffer] : [])
  }
  await Promise.all(Object.entries(site.archives).map(load))
  await showDocument(worker, await opening, early, flag)
  element("waiting").hidden = true
  // If this fails, what is kept stays.
  keepForOffline(archives, site.files).catch(() => {})
}

if (!element("loading").hidden) {
  start().catch((error) => showObstacle("failure", `isingchain could not be loaded: ${error.message}.`))
}
