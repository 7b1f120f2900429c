// Keeps the site's files in the browser, from where offline.js serves them when there is no network.

const MANIFEST = document.getElementById("manifest").textContent
const HOME = new URL(".", location.href).href

/** The browser's store for this site; null over plain HTTP, or where storage is refused. */
const store = window.caches?.open(`isingchain ${HOME}`).catch(() => null) ?? Promise.resolve(null)

/** The response for a file whose name changes with its contents: the kept one, if there is one. */
export async function keptOrFetched(path) {
  const kept = await (await store)?.match(path)
  // The host is asked, or else a file that was fetched in the middle of an upload would stay damaged.
  return kept ?? fetch(path, { cache: "no-cache" })
}

/** Keeps this version of the site, given the bytes of its archives by their paths, and drops any other. */
export async function keepForOffline(archives, otherPaths) {
  const cache = await store
  if (!cache || !navigator.serviceWorker) return
  await navigator.serviceWorker.register("offline.js")
  const page = await fetch(location.pathname, { cache: "no-cache" })
  const isThisVersion = (await page.clone().text()).includes(MANIFEST)
  if (!isThisVersion) return
  for (const [path, bytes] of archives) {
    if (!(await cache.match(path))) await cache.put(path, new Response(bytes))
  }
  await cache.addAll(otherPaths.map((path) => new Request(path, { cache: "no-cache" })))
  await cache.put(HOME, page) // last, so that the page that is kept always has its files
  const wanted = [HOME, ...archives.keys(), ...otherPaths].map((path) => new URL(path, HOME).href)
  for (const { url } of await cache.keys()) {
    if (!wanted.includes(url)) await cache.delete(url)
  }
  await navigator.serviceWorker.ready
  document.documentElement.dataset.offline = "ready"
}
