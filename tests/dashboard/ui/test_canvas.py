import numpy as np
import pytest
from bokeh.document import Document

from isingchain_dashboard.plots.chain.coupling_bars import pair_correlation
from isingchain_dashboard.plots.phases.microcanonical import shell
from isingchain_dashboard.ui import recount
from isingchain_dashboard.ui.canvas import Canvas


def test_the_y_label_shrinks_to_a_short_frame():
    canvas = Canvas(17)
    canvas.show(pair_correlation(np.ones(3)))
    sizes = []
    for height in (400, 70):
        canvas.fit_label(height)
        sizes.append(int(canvas.y.model.axis_label_text_font_size.removesuffix("px")))
    assert sizes[0] == 18 > sizes[1] >= 11


def test_bokeh_has_the_private_names_that_spare_a_recount():
    assert recount.MISSING_NAMES == []


@pytest.mark.parametrize(("missing", "expected"), [([], [0, 0, 0]), (["_new_models"], [1, 1, 1])])
def test_the_document_knows_every_part_after_at_most_one_recount(monkeypatch, missing, expected):
    monkeypatch.setattr(recount, "MISSING_NAMES", missing)
    canvas, document, counts = Canvas(13), Document(), []
    pairs, entropy = pair_correlation(np.ones(3)), shell([np.eye(2)], ([0], [1]))
    canvas.x.show(entropy, canvas.figure)
    document.add_root(canvas.figure)
    document.to_json()  # as if it had been sent
    sent, count = set(document.models), document.models.recompute

    def counted():
        counts[-1] += 1
        count()

    monkeypatch.setattr(document.models, "recompute", counted)
    for layers, tidy in [(entropy.layers, False), (pairs.layers, False), (entropy.layers, True)]:
        counts.append(0)
        canvas.show(entropy.but(layers=layers), tidy)
        assert set(document.models) >= canvas.figure.references()
        assert all(model.document is document for model in document.models)
        assert document.models.synced_references == sent
        assert document.get_model_by_name("entropy") in canvas.figure.renderers
    assert counts == expected
    count()
    assert set(document.models) == canvas.figure.references()
