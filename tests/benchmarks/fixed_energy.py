"""The ring at fixed energy against exact answers: the demon's errors, and both laws of escape."""

import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import isingchain as ic
from isingchain.experiments import isolated_ring
from isingchain.phases import Model, thermal_branches
from isingchain_dashboard import assets
from isingchain_dashboard.pages.dynamics import setups

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import launch
from oracles import counted_reading

SEEDS = 200
# K, e, N, sweeps, and the least m of the stretch that the ring keeps to.
READINGS = [
    (-0.36, -0.284, 200, 3000, 0),
    (-0.36, -0.256, 1000, 2000, 0),
    (-0.4, -0.332, 1000, 600, 0.4),
    (-0.4, -0.45, 100, 5000, 0.4),
    (0.5, -0.3, 300, 2000, 0),
]
ESCAPES = [(-0.4, -0.318, 400), (-0.38, -0.298, 100), (-0.25, -0.2, 1000), (-0.25, -0.16, 500)]

LOAD = """async (text) => Object.assign(window, await import(
  URL.createObjectURL(new Blob([text], {type: "text/javascript"})))) && 0"""
READ = """([tables, plan, seeds]) => Array.from({length: seeds}, (_, seed) => {
  const reading = new Reading(tables, plan, seed, 0)
  while (!reading.done) reading.sweep()
  const {temperature, error} = reading.thermometer.read()
  return error ? [temperature, error] : null
})"""
ESCAPE = """(plans) => plans.map((plan) => {
  const escapes = new Escapes(plan, 1)
  while (!escapes.done) escapes.sweep()
  return escapes.times
})"""


def kardar(k):
    return Model(ic.Chain({(1, 2): k / 2}), 0.5)


def coverage(page):
    for k, energy, sites, sweeps, least_m in READINGS:
        plan = {"energy": energy, "start": [0] * sites, "sweeps": sweeps}
        plan["thermometer"] = setups.thermometer(0.4)
        reads = page.evaluate(READ, [setups.tables(kardar(k), sites, energy), plan, SEEDS])
        found, errors = np.transpose([read for read in reads if read])
        scores = (found - counted_reading(k, sites, energy, least_m)) / errors
        print(
            f"K = {k}, e = {energy}, N = {sites}: {len(scores)} of {SEEDS} runs read T; "
            f"{np.mean(abs(scores) < 1.96):.1%} cover the exact ring's; "
            f"scores {scores.mean():.2f} ± {scores.std():.2f}",
            flush=True,
        )


def zigzag():
    """The exact rings of the preset "Negative specific heat", beside the infinite chain."""
    model, sites = kardar(-0.36), 10_000
    thermal = thermal_branches(model, 0.02, 1.2)
    for state in isolated_ring.caloric_plan(model, 0.02, 1.2).states:
        near = state.energy + np.arange(4) * 0.18 / sites  # across one step of the bond energy
        misses = [counted_reading(-0.36, sites, e) - thermal.isolated(e).temperature for e in near]
        print(
            f"e = {state.energy:.4f}: T = {state.temperature:.4f}; the ring is off by "
            f"{misses[0]:.4f}, and zigzags by {np.ptp(misses):.4f}",
            flush=True,
        )


def laws(page):
    for k, energy, runs in ESCAPES:
        escape = isolated_ring.nearest_escape(isolated_ring.escapes(kardar(k), energy), 0)
        times = page.evaluate(ESCAPE, setups.isolated_escapes(kardar(k), energy, escape, runs, 1))
        growth = escape.growth(dict(zip(escape.sizes(), times, strict=True)))
        misfit = (((growth.times - growth.predicted) / growth.errors) ** 2).sum()
        print(
            f"K = {k}, e = {energy}, {escape.start.kind}, Δs = {escape.barrier:.5f}: slope "
            f"{growth.slope:.5f} ± {growth.slope_error:.5f}, χ² = {misfit:.1f}; times "
            f"{growth.times.round(2)} at N = {escape.sizes()}",
            flush=True,
        )


def main():
    zigzag()
    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.evaluate(LOAD, assets.text("ui/pages/dynamics/flips.js"))
        coverage(page)
        laws(page)


if __name__ == "__main__":
    main()
