"""The Dynamics page against a bare JavaScript loop, and against an empty animation loop."""

import statistics
import sys
import time
from pathlib import Path

from measuring import processor_seconds
from playwright.sync_api import expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import Server, Visitor, launch

SITES, ROUNDS, SECONDS, MEMORY_SECONDS = 200, 9, 1.5, 30
PAGE = f"?v=1&page=dynamics&j=-0.5&j_mf=1.25&ring_sites={SITES}&ring_paused=true"

# The same chain and heat bath, with one table of probabilities and nothing drawn or counted.
BARE = """([n, seconds]) => {
  const [spins, chance] = [new Uint8Array(n), new Float64Array(6 * (n + 1))]
  chance.forEach((_, i) => {
    const [spin, downs, ups] = [1 - 2 * (i % 2), (i >> 1) % 3, Math.floor(i / 6)]
    chance[i] = 1 / (1 + Math.exp(2 * spin * (downs - 1 + (2.5 * (2 * ups - n - spin)) / n)))
  })
  const state = Int32Array.of(1, n)
  function million() {
    let x = state[0], ups = state[1]
    for (let t = 0; t < 1e6; t++) {
      x ^= x << 13, x ^= x >>> 17, x ^= x << 5
      const i = ((x >>> 0) * 2 ** -32 * n) | 0
      x ^= x << 13, x ^= x >>> 17, x ^= x << 5
      const down = spins[i], downs = spins[i ? i - 1 : n - 1] + spins[i + 1 < n ? i + 1 : 0]
      if ((x >>> 0) * 2 ** -32 < chance[(ups * 3 + downs) * 2 + down]) {
        spins[i] = 1 - down, ups += 2 * down - 1
      }
    }
    state[0] = x, state[1] = ups
  }
  for (let warm = 0; warm < 5; warm++) million()
  const start = performance.now()
  let millions = 0
  for (; performance.now() - start < 1000 * seconds; millions++) million()
  return (1e9 * millions) / (performance.now() - start)
}"""
FRAMES = """(seconds) => new Promise((done) => {
  const start = performance.now()
  let frames = 0
  const count = () => performance.now() - start > 1000 * seconds
    ? done(frames / seconds) : (frames++, requestAnimationFrame(count))
  requestAnimationFrame(count)
})"""
# The line under Play is rewritten four times a second, with the exact number of sweeps.
SWEEPS = """(status, seconds) => new Promise((done) => {
  let first = null
  const watch = new MutationObserver(() => {
    const now = [Number(status.textContent.replace(/[^0-9]/g, "")), performance.now() / 1000]
    first ??= now
    if (now[1] - first[1] < seconds) return
    watch.disconnect()
    done((now[0] - first[0]) / (now[1] - first[1]))
  })
  watch.observe(status, { childList: true })
})"""


def while_playing(user, measure):
    """Play and Pause each redraw the plots once, which is left out."""
    user.click("Play")
    time.sleep(1)
    found = measure()
    user.click("Pause")
    expect(user.page.locator("[data-moving-layers]")).to_have_count(0, timeout=30_000)
    return found


def compare(name, ours, baseline, unit=1):
    rounds = []
    for _ in range(ROUNDS):
        time.sleep(0.7)  # for the still of the last round
        rounds.append((baseline() / unit, ours() / unit))
    theirs, mine = map(statistics.median, zip(*rounds, strict=True))
    ratios = sorted(a / b for b, a in rounds)
    spread = f"{statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    print(f"{name}: {mine:.1f} against {theirs:.1f}, ratio {spread}", flush=True)


def long_run(user, server):
    devtools, messages = user.context.new_cdp_session(user.page), []
    devtools.send("Network.enable")
    devtools.on("Network.webSocketFrameSent", lambda frame: messages.append(frame))

    def heap():
        devtools.send("HeapProfiler.collectGarbage")
        usage = devtools.send("Runtime.getHeapUsage")
        return round((usage["usedSize"] + usage.get("backingStorageSize", 0)) / 1e6, 1)

    user.click("Play")
    user.page.wait_for_timeout(3000)
    messages.clear()
    before, sizes = processor_seconds(server), [heap()]
    for _ in range(5):
        user.page.wait_for_timeout(200 * MEMORY_SECONDS)
        sizes.append(heap())
    used = processor_seconds(server) - before
    print(f"In {MEMORY_SECONDS} s: {len(messages)} messages, {1000 * used:.0f} ms of the server")
    print(f"The tab's memory in MB: {sizes}")


def main():
    with Server() as server, sync_playwright() as playwright:
        user = Visitor(launch(playwright), server.url).open(PAGE)
        compare(
            "Frames a second at 60 sweeps a second (target 0.8)",
            lambda: while_playing(user, lambda: user.page.evaluate(FRAMES, SECONDS)),
            lambda: user.page.evaluate(FRAMES, SECONDS),
        )
        status = user.page.locator("[data-status]")
        user.type("Sweeps a second", 1_000_000)
        compare(
            "Millions of updates a second at top speed (target 0.5)",
            lambda: SITES * while_playing(user, lambda: status.evaluate(SWEEPS, SECONDS)),
            lambda: user.page.evaluate(BARE, [SITES, SECONDS]),
            unit=1e6,
        )
        long_run(user, server)
        assert user.faults == []


if __name__ == "__main__":
    main()
