"""What the benchmarks of the dashboard share: gestures in Chromium, and a server's costs."""

import random
import sys
import time
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import Server

CLASS_SIZE = 30
KARDAR = "?page=phase&j=-0.2&j_mf=0.5&temperature=0.39"
STEPS = 16  # of a stroke

# The milliseconds from an input event to the frame after its answer has been painted.
GESTURE = """async (node, [x, y]) => {
  const views = [...Bokeh.index.all_views()]
  const sender = views.find(view => view.shadow_el?.contains(node)).model.data
  const answered = new Promise(done => sender.properties.served.change.connect(done))
  const plots = views.filter(v => v.frame && v.el.offsetParent)
  const start = performance.now()
  if (node.type === "range") {
    Object.assign(node, { step: "any", value: x }).dispatchEvent(new Event("input"))
  } else {
    dispatchEvent(new PointerEvent("pointermove", { clientX: x, clientY: y }))
  }
  await answered
  // Until a frame has been made, and no plot waits to be painted.
  const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)))
  const painted = () => plots.every(v => !v._invalidate_all && !v._invalidated_painters.size)
  do await frame(); while (!painted())
  return performance.now() - start
}"""


def stroke(user, backwards, chance=random):
    """Milliseconds for each step of a held gesture, always to a chain that is new to the server.

    On the phase diagram the gesture is a drag, and elsewhere a move of the slider for j.
    """
    on_diagram = "page=phase" in user.page.url
    if on_diagram:
        node = user.card("Phase diagram")
        user.page.mouse.move(*user.pixel("Phase diagram", -0.4, 0.5))
    else:
        node = user.page.get_by_role("slider", name="Neighbours j")
        node.hover()
    user.page.mouse.down()
    node, times = node.element_handle(), []
    for step in range(STEPS):
        share = 1 - step / STEPS if backwards else step / STEPS
        share += chance.uniform(0, 0.04)
        if on_diagram:  # across both tricritical points
            place = user.pixel("Phase diagram", -0.48 + 0.24 * share, 0.3 + 0.3 * share)
        else:
            place = (0.6 * share, 0)
        time.sleep(chance.uniform(0.1, 0.15))
        times.append(node.evaluate(GESTURE, list(place)))
    user.page.mouse.up()
    return times[1:]


def baseline(kind):
    """A server from baselines.py."""
    return Server(command=(sys.executable, str(Path(__file__).with_name("baselines.py")), kind))


def processes(server):
    first = psutil.Process(server.process.pid)
    return [first, *first.children()]


def megabytes(server):
    return sum(process.memory_info().rss for process in processes(server)) / 1e6


def processor_seconds(server):
    return sum(sum(process.cpu_times()[:2]) for process in processes(server))


def wait_until_idle(server):
    """Until further processes have started, and the pages for a class are built."""
    used = -1
    while (now := processor_seconds(server)) > used + 0.1:
        used = now
        time.sleep(4)
