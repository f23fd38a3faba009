"""The kinematic diagrams, checked as drawn, and the report around them."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import gdyn
from gdyn.report.drawing.model import Drawing, Line, Text
from gdyn.report.render.output import save_document
from gdyn.report.synthesis.diagram import section_diagram
from gdyn.report.synthesis.report import synthesis_report
from gdyn.synthesis import arrangement
from gdyn.synthesis.brief import read_brief
from gdyn.synthesis.coaxial import direct_clutch, is_buildable
from gdyn.synthesis.search import Search


@pytest.fixture(scope="module")
def search():
    return Search(read_brief({"ratios": [3.2, 1.74, 1, -2.6, -0.86], "stepped": True}))


def sets_named(search, name):
    return tuple(each for each in search.sets if each.name in name.split("."))


def assert_links_are_whole_and_apart(drawing, links):
    """The links are drawn in their names for colours. All lines are upright or level."""
    owners, boxes = [], []
    for line in (m for m in drawing.marks if isinstance(m, Line) and m.color in links):
        for ends in pairwise(zip(line.x, line.y, strict=True)):
            owners.append(line.color)
            boxes.append([np.min(ends, axis=0), np.max(ends, axis=0)])
    low, high = np.swapaxes(boxes, 0, 1)
    apart = np.maximum(low[:, None] - high, low - high[:, None]).max(axis=2)
    assert apart[np.not_equal.outer(owners, owners)].min() > 2
    assert connected_components(apart < 1e-9)[0] == len(links)


@pytest.mark.parametrize("name", ["1+2.7.10", "1.3+16.11", "1.3.10.11", "3.10.11.14"])
def test_in_a_diagram_each_link_is_one_piece_and_touches_no_other(search, name):
    sets, links = sets_named(search, name), search.lever.links
    found = arrangement.arrange(sets, direct_clutch(sets, search.lever))
    drawing = section_diagram("", found, {link: link for link in links})
    assert_links_are_whole_and_apart(drawing, links)
    labels = {mark.text for mark in drawing.marks if isinstance(mark, Text)}
    rows = {f"P{number}" for number in name.replace("+", ".").split(".")}
    assert labels == {"in", "out", "C", "B1", "B2", "BR1", "BR2", *rows}


def test_what_is_not_planar_cannot_be_arranged(search, monkeypatch):
    monkeypatch.setattr(arrangement, "MOST_TRIALS", 200)
    sets = sets_named(search, "1.3.7.11")
    assert not is_buildable(sets)
    assert arrangement.arrange(sets, None) is None


def test_the_report_compares_the_schemes_with_their_diagrams(tmp_path, monkeypatch):
    found = gdyn.synthesize([3.2, 1, -2.6])
    compared = found.schemes[:2]
    document = synthesis_report(found, compared, (500.0, 1.4), lambda *_: None)
    save_document(document, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for rank, scheme in enumerate(compared, start=1):
        assert f"Rank {rank}: scheme {scheme.name}" in page
        assert f"{scheme.merit.efficiency:.4f}" in page
    assert "500 N·m and a reserve of 1.4" in page

    def captions(document):
        drawings = [block for block in document.sections[1].blocks if isinstance(block, Drawing)]
        return " ".join(m.text for each in drawings for m in each.marks if isinstance(m, Text))

    assert "BR" in captions(document)
    assert "connections only" not in captions(document)
    monkeypatch.setattr(arrangement, "MOST_TRIALS", 0)
    assert "connections only" in captions(
        synthesis_report(found, compared, (1, 1), lambda *_: None)
    )
