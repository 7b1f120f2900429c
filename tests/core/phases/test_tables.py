"""A diagram's lines and points as tables."""

import gzip
import pickle
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.phases.lines import Lines

STORED = sorted(Path(__file__).parents[2].glob("stored/*/results/diagram*.pickle.gz"))
CURIE_WEISS = ic.phases.Model(ic.Chain({}), 0.5)


@pytest.fixture(scope="module")
def kardar_diagram():
    axes = ("k", -0.45, -0.2), ("temperature", 0.2, 0.8)
    return ic.phases.phase_diagram(CURIE_WEISS, *axes, microcanonical=True)


def test_the_points_are_kardars_tricritical_points(kardar_diagram):
    points = kardar_diagram.point_table().to_frame()
    assert list(points.ensemble) == ["canonical", "microcanonical"]
    for row in points.itertuples():
        exact = ic.kardar.tricritical_point(row.ensemble)
        assert row.kind == "tricritical point"
        assert (row.k, row.temperature) == approx((exact.k, exact.temperature), abs=1e-5)


def test_each_row_of_a_line_lies_on_the_line_that_it_names(kardar_diagram):
    lines = kardar_diagram.line_table().to_frame()
    second = lines[lines.kind == "second order"]
    assert set(second.ensemble) == {"canonical", "microcanonical"}
    assert np.allclose(second.k, second.temperature * np.log(second.temperature), atol=1e-4)
    first = lines[(lines.kind == "first order") & (lines.ensemble == "canonical")]
    exact = [ic.kardar.transition(k).temperature for k in first.k]
    assert len(exact) > 50
    assert list(first.temperature) == approx(exact, abs=1e-4)


def test_the_tables_print_and_pickle(kardar_diagram):
    table = kardar_diagram.line_table()
    assert "to_frame() has all" in repr(table)
    assert "<table>" in table._repr_html_()
    assert pickle.loads(pickle.dumps(table)) == table
    assert "tricritical_points: 1" in repr(kardar_diagram.microcanonical)


def test_a_diagram_of_one_phase_has_empty_tables_with_headings():
    diagram = ic.phases.phase_diagram(CURIE_WEISS, ("1,2", -0.1, 0), ("temperature", 2, 3))
    for table in (diagram.line_table(), diagram.point_table()):
        assert table.to_frame().empty
        assert list(table.to_frame().columns)[-2:] == ["1,2", "temperature"]
        assert "temperature" in repr(table)


def test_both_releases_stored_diagrams():
    assert len({path.parents[1] for path in STORED}) >= 2


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parents[1].name}-{path.name}")
def test_the_tables_of_a_stored_diagram_hold_all_its_lines_and_points(path):
    diagram = pickle.loads(gzip.decompress(path.read_bytes()))
    lines, points = [*diagram.spinodals], []
    for ensemble in filter(None, [diagram, diagram.microcanonical]):
        lines += [*ensemble.first_order, *ensemble.second_order]
        for field in fields(Lines):
            if field.name.endswith("_points"):
                points += map(tuple, getattr(ensemble, field.name))
    assert lines
    assert points
    names = list(diagram.names)
    listed = diagram.line_table().to_frame().groupby("line")
    assert sorted(rows[names].to_numpy().T.tolist() for _, rows in listed) == sorted(
        line.tolist() for line in lines
    )
    assert list(diagram.point_table().to_frame()[names].itertuples(index=False)) == points
