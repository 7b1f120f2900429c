// The service worker. It answers from the files that keeping.js has stored.

const HOME = new URL(".", location.href).href
const LONGEST_WAIT = 4000 // milliseconds, after which a page that is kept is better than none

async function kept(url) {
  const cache = await caches.open(`isingchain ${HOME}`)
  return cache.match(url, { ignoreSearch: true })
}

/** The page comes from the network if it can, so that a rebuilt site replaces the one that is kept. */
async function page(request) {
  const fallback = await kept(HOME)
  if (!fallback) return fetch(request)
  const fresh = fetch(request.url, { cache: "no-cache", redirect: "manual" }).then(
    (response) => (response.status < 500 ? response : fallback),
    () => fallback,
  )
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT, fallback))])
}

async function file(request) {
  return (await kept(request.url)) ?? fetch(request)
}

/** keeping.js asks for what it will keep, so the host comes first. Else the old version would stay for ever. */
function newest(request, keptAs) {
  return fetch(request).catch(async () => (await kept(keptAs)) ?? Response.error())
}

addEventListener("install", () => self.skipWaiting())
addEventListener("activate", (event) => event.waitUntil(self.clients.claim()))
addEventListener("fetch", (event) => {
  const { request } = event
  const address = request.url.split(/[?#]/)[0]
  if (request.method !== "GET" || !address.startsWith(HOME)) return
  const isHome = address === HOME || address === `${HOME}index.html`
  const isFromScript = request.destination === ""
  if (request.mode === "navigate") {
    if (isHome) event.respondWith(page(request))
  } else if (isFromScript) {
    event.respondWith(newest(request, isHome ? HOME : address))
  } else {
    event.respondWith(file(request))
  }
})
