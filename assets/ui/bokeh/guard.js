// Every use of a private name of BokehJS is in this folder, and goes through `guarded`. So when a
// version of Bokeh lacks a name, the page runs without the patch that needs it: slower, but right.

/**
 * Shared by all scripts of the page. `missing` has, by patch, the names that it did not find, or
 * null until it is first called. A test or a benchmark may set `isOff` before the page loads.
 */
const PATCHES = (globalThis.bokehPatches ??= { isOff: () => false, missing: {} })

/**
 * A function that calls `run` if all the names in `needs` exist, and else `otherwise`. Its method
 * `applies` tells which it would be.
 *
 * A name is a path with dots. It starts with "Bokeh", with one of Bokeh's modules such as
 * "core/dom", or with any other word, which stands for the function's first argument.
 */
function guarded(patch, { needs, run, otherwise = () => {} }) {
  PATCHES.missing[patch] ??= null
  function applies(argument) {
    const missing = needs.filter((path) => !exists(path, argument))
    const wasReported = PATCHES.missing[patch]?.length > 0
    if (!wasReported) {
      PATCHES.missing[patch] = missing
      if (missing.length) console.warn(`Running without "${patch}": BokehJS has no ${missing.join(", ")}.`)
    }
    return !missing.length && !PATCHES.isOff(patch)
  }
  const call = (...given) => (applies(given[0]) ? run(...given) : otherwise(...given))
  return Object.assign(call, { applies })
}

function exists(path, argument) {
  const [start, ...names] = path.split(".")
  const last = names.pop()
  try {
    let owner = argument
    if (start === "Bokeh") owner = Bokeh
    if (start.includes("/")) owner = Bokeh.require(start)
    for (const name of names) owner = owner[name]
    return last in owner
  } catch {
    return false // the module, or an earlier part of the path, is gone
  }
}
