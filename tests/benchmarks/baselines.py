"""Servers to compare with: `baselines.py KIND serve ... --port N`."""

import sys
from functools import cache, lru_cache
from itertools import cycle


def no_physics():
    """The real Explore page, drawing two stored states in turn, a slider's step apart."""
    from isingchain_dashboard.command import cli
    from isingchain_dashboard.pages.explore import observation, page
    from isingchain_dashboard.settings import formats
    from isingchain_dashboard.settings.combined import Settings

    stored = {}
    for j in (0.3, 0.34):
        settings = Settings(**formats.presets("explore")["A bit of everything"] | {"j": j})
        seen = observation.observe(settings)
        seen.landscape.curve = cache(seen.landscape.curve)
        seen.state.sample = cache(seen.state.sample)
        stored[id(seen)] = (seen, observation.reconstruct(seen, settings))
    turns = cycle(stored.values())
    for_j = lru_cache(1)(lambda j: next(turns)[0])  # all cards of one step get the same state
    page.observe = lambda settings, *_: for_j(settings.j)
    page.response = cache(observation.response)
    page.reconstruct = lambda seen, settings: stored[id(seen)][1]
    cli.main(sys.argv[2:])


def bare_panel():
    """Three line plots in a Panel row, and nothing else."""
    import panel as pn
    from bokeh.plotting import figure

    def page():
        plots = [figure(width=440, height=300) for _ in range(3)]
        for plot in plots:
            plot.line(list(range(200)), [x * x for x in range(200)])
        return pn.Row(*plots)

    port = int(sys.argv[-1])
    server = pn.serve(
        page, port, "127.0.0.1", [f"127.0.0.1:{port}"], show=False, start=False, verbose=False
    )
    print(f"http://127.0.0.1:{port}/", flush=True)
    server.start()
    server.io_loop.start()


if __name__ == "__main__":
    {"no-physics": no_physics, "bare-panel": bare_panel}[sys.argv[1]]()
