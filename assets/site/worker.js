// Runs Python in a Web Worker, and passes messages between the page and site/visit.py.

const LIBRARY = "/lib/python3.14/site-packages"
const LESSONS = "/lessons"
// What is imported in turn, the words for it, and the share of the start that is over by then.
const STAGES = [
  ["numpy", "Loading NumPy", 0.2],
  ["panel", "Loading Panel", 0.3],
  ["holoviews", "Loading HoloViews", 0.55],
  ["isingchain_dashboard.site.visit", "Loading isingchain", 0.65],
]

const arrivals = new Map()
/** A promise of what the page sends under this name, with the function that keeps it. */
function arrival(name) {
  if (!arrivals.has(name)) {
    const entry = {}
    entry.promise = new Promise((resolve) => (entry.resolve = resolve))
    arrivals.set(name, entry)
  }
  return arrivals.get(name)
}

let visit = null
let flag = null

/** The page revokes the flag's address when it sends a request, which a busy worker cannot receive. */
function isRequestWaiting() {
  const request = new XMLHttpRequest()
  request.open("GET", flag, false)
  try {
    request.send()
    return request.status !== 200
  } catch {
    return true
  }
}

async function startPython() {
  const files = new Map(await arrival("runtime").promise)
  if (!WebAssembly.validate(files.get("pyodide.asm.wasm"))) return null
  const address = (name, type) => URL.createObjectURL(new Blob([files.get(name)], { type }))
  const { loadPyodide } = await import(address("pyodide.mjs", "text/javascript"))
  const { default: createPyodideModule } = await import(address("pyodide.asm.mjs", "text/javascript"))
  return loadPyodide({
    createPyodideModule,
    // Pyodide adds the file's name to this, which after a # changes nothing.
    indexURL: `${address("pyodide.asm.wasm", "application/wasm")}#`,
    stdLibURL: address("python_stdlib.zip", "application/zip"),
    lockFileContents: new TextDecoder().decode(files.get("lock.json")),
  })
}

async function install(python, name, folder) {
  for (const [path, bytes] of await arrival(name).promise) {
    const place = `${folder}/${path}`
    python.FS.mkdirTree(place.slice(0, place.lastIndexOf("/")))
    python.FS.writeFile(place, bytes, { canOwn: true })
  }
}

async function start() {
  const python = await startPython()
  if (!python) return postMessage({ isTooOld: true })
  for (const name of ["libraries", "scripts", "product"]) await install(python, name, LIBRARY)
  await install(python, "lessons", LESSONS)
  python.runPython("import gc; gc.disable()") // nearly all that is made now is kept
  let module = null
  for (const [name, text, share] of STAGES) {
    postMessage({ stage: { text, share } })
    module = python.pyimport(name)
  }
  postMessage({ stage: { text: "Solving the chain", share: 0.85 } })
  const { query, styles, wheel } = await arrival("visit").promise
  const post = (patch) => postMessage({ patch })
  const host = { post, styles, wheel, isRequestWaiting, canSuspend: "Suspending" in WebAssembly }
  visit = module.Visit(query, LESSONS, host)
  postMessage({ document: visit.opening(), stage: { text: "Drawing", share: 0.92 } })
}

function fail(error) {
  console.error(error)
  postMessage({ failure: String(error.message ?? error).trim().split("\n").at(-1) })
}

addEventListener("message", ({ data }) => {
  flag = data.flag ?? flag
  if (data.visit) arrival("visit").resolve(data.visit)
  if (data.files) arrival(data.name).resolve(data.files)
  try {
    if (data.patch) visit.receive(data.patch)
  } catch (error) {
    // An error in Python spoils one answer. After any other, Python itself has ended.
    if (error.name === "PythonError") console.error(error)
    else fail(error)
  }
})

start().catch(fail)
