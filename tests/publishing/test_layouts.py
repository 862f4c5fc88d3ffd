import base64
import io

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from epinb import InputError
from epinb.plots import flow_diagram, headline, panels
from epinb.plots.figures import FORMS_VARIABLE, still
from epinb.publishing.archive import ordered_names
from epinb.publishing.handouts import handout
from epinb.publishing.pages import page, reading_minutes
from epinb.publishing.pictures import Gallery, for_slide
from epinb.publishing.slides import deck
from epinb.publishing.solutions import unsolved


def code(source, tag, **data):
    outputs = [new_output("display_data", data, metadata={})] if data else []
    return new_code_cell(source, metadata={"tags": [tag]}, outputs=outputs)


@pytest.fixture
def chapter():
    explorer = code("explorer()", "remove-input", **{"image/png": "still"})
    stored = '{"version": 2, "alt": "</div>"}'
    explorer.outputs[0].metadata = {"image/png": {"alt": "A"}, "epinb": {"explorer": stored}}
    cells = [
        new_markdown_cell("# Title\n\nSee [b](b.ipynb) and [the glossary](../glossary.md)."),
        explorer,
        code("answer = ...", "starter"),
        code("answer = 'secret'", "solution", **{"text/markdown": "secret"}),
        code("check()", "self-check", **{"text/plain": "Correct."}),
        new_markdown_cell("End.\n<!-- slide: A <b> point\n- $x < 1$\nnotes: It is 42.\n-->"),
    ]
    return new_notebook(cells=cells)


def test_students_get_no_trace_of_a_solution_and_no_dead_link(chapter):
    student = handout(chapter, ["b.ipynb"], solutions=False)
    assert student.cells[0].source.endswith("See [b](b.ipynb) and the glossary.")
    assert [word for word in ("secret", "Correct", "slide:") if word in str(student)] == []
    assert "secret" in str(handout(chapter, [], solutions=True))


def test_the_site_folds_solutions_below_the_self_check(chapter, tmp_path):
    text = "\n".join(
        cell.source for cell in page(chapter, gallery=Gallery(tmp_path, "."), handout="a").cells
    )
    order = ["student/a.ipynb", "&lt;/div&gt;", "check()", "<details", "secret", "</details>"]
    assert sorted(order, key=text.index) == order


def test_print_gets_a_still_figure_for_an_explorer(chapter):
    printed = str(page(chapter, gallery=None, handout="a"))
    assert "still" in printed
    assert "{raw}" not in printed


def test_a_long_list_of_imports_is_folded_and_a_short_one_is_not(tmp_path):
    many = "import a\nimport b\nimport c\nfrom d import e"
    sources = [many, "import a", f"{many}\na.run()", "%time a.run()"]
    notebook = new_notebook(cells=[new_code_cell(source) for source in sources])
    cells = page(notebook, gallery=Gallery(tmp_path, "."), handout=None).cells
    assert [cell.metadata.get("tags") for cell in cells] == [["hide-input"], None, None, None]


def test_print_draws_the_grid_of_verdicts_as_tiles():
    tile = {"number": "2.1", "verdict": "depends", "marks": "✓✗", "gist": "5% & more"}
    grid = code("grid()", "remove-input", **{"text/plain": "plain"})
    grid.outputs[0].metadata = {"epinb": {"tiles": [["2. Kinetics", [tile]]]}}
    (cell,) = page(new_notebook(cells=[grid]), gallery=None, handout=None).cells
    assert r"\verdicttile{E69F00}{conclusion-2-1}{2.1}{✓✗}{5\% \& more}" in cell.source


def test_slides_escape_text_and_keep_math(chapter):
    slides = deck(chapter)
    assert "<h2>A &lt;b&gt; point</h2>" in slides
    assert r"\(x &lt; 1\)" in slides


def test_a_slide_that_asks_for_a_missing_output_is_named():
    notebook = new_notebook(cells=[new_markdown_cell("<!-- slide: Peak\n[output]\n-->")])
    with pytest.raises(InputError, match="'Peak' asks for"):
        deck(notebook)


def test_without_solutions_a_deck_keeps_its_slides_and_loses_its_notes(chapter):
    assert "It is 42" in deck(chapter)
    assert "It is 42" not in str(unsolved(chapter))
    assert r"\(x &lt; 1\)" in deck(unsolved(chapter))


def test_names_sort_in_reading_order():
    names = ordered_names(["a-one", "b-two", "1-x", "2-x", "extra", "9-x", "10-x", "12-x"])
    assert sorted(names.values()) == list(names.values())
    assert names["2-x"] == "02-x"


def test_the_reading_time_leaves_out_slides_and_exercises():
    words = "word " * 4000
    exercise = new_markdown_cell(words, metadata={"tags": ["exercise"]})
    cells = [new_markdown_cell(f"{words}<!-- slide: A\n{words}-->"), exercise]
    assert reading_minutes(new_notebook(cells=cells)) == 20


@pytest.mark.slow
def test_each_form_of_a_figure_reaches_its_place_and_no_other(monkeypatch, tmp_path):
    monkeypatch.setenv(FORMS_VARIABLE, "1")
    figure, _ = panels()
    headline(figure, "A finding")
    data, metadata = still(figure, 'An "empty" plot', 3)
    output = new_output("display_data", data, metadata=metadata)
    soup = BeautifulSoup(Gallery(tmp_path, ".").markup(output), "html.parser")
    for theme, corner in (("light", (255, 255, 255)), ("dark", (0x15, 0x18, 0x1E))):
        picture = soup.select_one(f".in-{theme}")
        wide = Image.open(tmp_path / picture.img["src"]).convert("RGB")
        narrow = Image.open(tmp_path / picture.source["srcset"]).convert("RGB")
        assert wide.getpixel((0, 0)) == narrow.getpixel((0, 0)) == corner
        assert narrow.width < 0.6 * wide.width
        assert picture.img["alt"] == 'An "empty" plot'
    assert for_slide(output) == metadata["image/png"]["forms"]["slide"]["png"]

    notebook = new_notebook(cells=[new_code_cell("show()", outputs=[output])])
    (stored,) = handout(notebook, [], solutions=True).cells[0].outputs
    assert "forms" not in stored.metadata["image/png"]
    untitled = Image.open(io.BytesIO(base64.b64decode(for_slide(stored))))
    assert 0.85 * wide.height < untitled.height < 0.97 * wide.height


def test_a_small_diagram_loses_its_blank_sides_on_a_slide():
    figure = flow_diagram({"S": (3, 0), "I": (5, 0)}, [("S", "I", "infection")])
    headline(figure, "A title that runs across much more of the page than the diagram does")
    data, metadata = still(figure, "", 3)
    output = new_output("display_data", data, metadata=metadata)
    page, slide = (
        Image.open(io.BytesIO(base64.b64decode(png)))
        for png in (data["image/png"], for_slide(output))
    )
    assert 0.4 * page.width < slide.width < 0.55 * page.width
