import re
from pathlib import Path

import nbformat
import pytest

from epinb.plots import panels
from epinb.plots.figures import FORMS_VARIABLE, still
from epinb.publishing.build import FAULT_REPORT
from epinb.publishing.pictures import fault_report


def test_no_label_in_the_book_overlaps_in_any_form(site_folder):
    *faults, totals = (site_folder.parent / FAULT_REPORT).read_text("utf-8").splitlines()
    if re.match("Checked 0 ", totals):
        pytest.skip("Build the site without --stored, so that its figures are drawn and checked.")
    assert faults == []


def test_the_report_names_the_figure_and_form_that_have_a_fault(monkeypatch):
    monkeypatch.setenv(FORMS_VARIABLE, "1")
    figure, axes = panels()
    axes.plot([0, 1])
    axes.text(0.5, 0.5, "struck", ha="center", va="center")
    data, metadata = still(figure, "", 3)
    output = nbformat.v4.new_output("display_data", data, metadata=metadata)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])
    report = fault_report({Path("mine.ipynb"): notebook})
    assert "mine.ipynb, figure 1, narrow: 'struck' overlaps a curve" in report
    assert report[-1] == "Checked 3 pictures: 3 faults."
