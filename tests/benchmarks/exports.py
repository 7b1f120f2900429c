"""A 41-step handout of Explore and the figures, from the click to the file, in a real browser."""

import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import Server, Visitor, launch

LINKS = {"Explore": "", "Explore in 3D, with a mean field": "?entropy_view=3d&j=-0.5&j_mf=1.25"}


def timed(user, name, *buttons):
    started = time.perf_counter()
    size = user.download(*buttons).path().stat().st_size
    seconds = time.perf_counter() - started
    print(f"  {name}: {seconds:.1f} s, {size / 1e6:.2f} MB")
    return seconds


def main():
    with sync_playwright() as playwright, Server() as server:
        browser = launch(playwright)
        for name, link in LINKS.items():
            print(name)
            started = time.perf_counter()
            user = Visitor(browser, server.url).open(link)
            visit = time.perf_counter() - started
            user.click("Share", "Save handout")
            seconds = timed(user, "Handout (target 15 s, 5 MB)", "Save")
            print(f"  That is {seconds / visit:.1f} times as long as opening the page")
            for ending in ("SVG", "PDF"):
                user.card("Entropy").get_by_role("button", name="Save or reset").click()
                timed(user, f"{ending} of the entropy", f"Save figure ({ending})")
            user.close()


if __name__ == "__main__":
    main()
