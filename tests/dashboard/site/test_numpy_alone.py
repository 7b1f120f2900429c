"""Every page but Your data runs without SciPy, pandas and Matplotlib, as it must in a browser."""

import subprocess
import sys
from pathlib import Path

import pytest

# Panel 1.9 cannot do without pandas, so that is refused only to our own modules.
PROGRAM = """
import builtins, sys
sys.modules["scipy"] = sys.modules["matplotlib"] = None
real_import = builtins.__import__

def guarded(name, namespace=None, *others, **named):
    is_ours = (namespace or {}).get("__name__", "").startswith("isingchain")
    assert not (is_ours and name.partition(".")[0] in ("pandas", "psutil", "nh3")), name
    return real_import(name, namespace, *others, **named)

builtins.__import__ = guarded

from driving import settled
from isingchain_dashboard import assets
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.reconstruct.figures import figures
from isingchain_dashboard.settings.formats import presets

EXPLORE_VIEWS = ("curves", "matrix", "mean-field", "tree")
links = [{"page": "reconstruct"} | panel.values for both in figures().values() for panel in both]
for name in {path.stem for path in (assets.FOLDER / "presets").glob("*.json")} - {"figures"}:
    place = {"explore_view": name} if name in EXPLORE_VIEWS else {"page": name}
    links += [{"v": 1} | place | values for values in presets(name).values()]
links += [
    {"page": "reconstruct", "source": "exact", "xi": 5, "assume": "pairs"},
    {"page": "reconstruct", "source": "sample", "spins": 1000, "experiment": "temperature"},
    {"page": "reconstruct", "assume": "significant"},
    {"page": "reconstruct", "source": "sample", "assume": "even"},
    {"page": "reconstruct", "model": "ladder", "source": "sample", "spins": 1000},
    {"sampled": True, "explore_view": "zoom"},
    {"sampled": True, "window": 6},
    {"page": "phase", "phase_view": "inverse", "j_mf": 0.9, "h": 0.1},
]
for link in links:
    if link.get("page") == "reconstruct":
        link |= {"spins": 1000}
    dashboard = Dashboard(link)
    assert not dashboard.frame.greeting, (link, dashboard.frame.greeting)
    for card in settled(dashboard).page.layout.cards:
        texts = getattr(card, "notice", "") + getattr(card, "caption", "")
        assert "SciPy" not in texts and "could not be computed" not in texts, (link, texts)
print(len(links))
"""


@pytest.mark.slow
def test_every_preset_opens():
    ended = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )
    assert ended.stderr == ""
    assert int(ended.stdout) > 40
