"""From a notebook of plain Markdown and tagged cells to the page that Sphinx renders."""

import ast
import html
from collections.abc import Iterator
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from epinb.notebooks.cells import SLIDE, mark, tagged
from epinb.plots.explorers.outputs import markup
from epinb.publishing.latex import tiles
from epinb.publishing.pictures import Gallery

# A guess at a student's pace on first reading, without the exercises.
_WORDS_A_MINUTE = 200
_MINUTES_A_DISPLAY = 0.3

_IMPORTS_LEFT_OPEN = 3

_STORED_NOTICE = """\
```{note}
The case counts could not be read or downloaded when this copy was built, so this page shows
the outputs stored with its notebook. [Data](/reference/data.md) says how to supply the counts.
```"""


def page(notebook: NotebookNode, *, gallery: Gallery | None, handout: str | None) -> NotebookNode:
    """Lay `notebook` out for the site, whose figures go to `gallery`, or with none for the PDF.

    `handout` is the name under which the site offers its student notebook and its slides.
    """
    printed = gallery is None
    cells: list[NotebookNode] = []
    for solution, run in groupby(_checks_first(notebook.cells), lambda c: tagged(c, "solution")):
        content = [part for cell in run for part in _parts(cell, gallery)]
        if not (solution and content):
            cells += content
        elif printed:
            cells += [new_markdown_cell("**Solution.**"), *content]
        else:
            opening = _raw('<details class="solution"><summary>Solution</summary>')
            cells += [opening, *content, _raw("</details>")]

    preface = [_STORED_NOTICE] if mark(notebook, "stored") else []
    if handout and not printed:
        preface.insert(0, _raw(_page_facts(handout, reading_minutes(notebook))).source)
    heading, _, rest = cells[0].source.partition("\n")
    if heading.startswith("# "):
        cells[0].source = "\n\n".join([heading, *preface, rest])
    # A lecturer's new notebook that has never run does not yet name its language.
    language = {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"}
    return new_notebook(cells=cells, metadata={"language_info": language, **notebook.metadata})


def _checks_first(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Move each self-check from after its solution, where it runs, to beside its starter."""
    ordered: list[NotebookNode] = []
    for cell in cells:
        position = len(ordered)
        while tagged(cell, "self-check") and position and tagged(ordered[position - 1], "solution"):
            position -= 1
        ordered.insert(position, cell)
    return ordered


def _parts(cell: NotebookNode, gallery: Gallery | None) -> Iterator[NotebookNode]:
    """Split a cell so that computed sentences, tables and figures read as part of the text."""
    if cell.cell_type != "code":
        yield new_markdown_cell(SLIDE.sub("", cell.source))
        return
    printed = gallery is None
    outputs = [] if tagged(cell, "self-check") else list(cell.outputs)
    plain = []
    while outputs and not _reads_as_text(outputs[0]):
        plain.append(outputs.pop(0))
    folded = tagged(cell, "hide-input") or _only_imports(cell)
    if tagged(cell, "remove-input") or (printed and folded):
        if plain:
            yield _outputs_only(*plain)
    else:
        metadata = {"tags": ["hide-input"], "mystnb": _fold_labels(cell)} if folded else {}
        yield new_code_cell(cell.source, outputs=plain, metadata=metadata)

    for output in outputs:
        data = output.get("data", {})
        if "text/markdown" in data:
            text = data["text/markdown"]
            caption = mark(output, "caption")
            if caption and printed and any(map(markup, outputs)):
                text += " *The sliders are on the website.*"
            yield new_markdown_cell(f":::{{div}} figure-caption\n{text}\n:::" if caption else text)
        elif not printed and (explorer := markup(output)):
            yield _raw(explorer)
        elif printed and (grid := mark(output, "tiles")):
            yield new_markdown_cell(f"```{{raw}} latex\n{tiles(grid)}\n```")
        elif "image/png" in data:
            yield _raw(gallery.markup(output)) if gallery else _figure(output)
        else:
            yield _outputs_only(output)


def _reads_as_text(output: NotebookNode) -> bool:
    kinds = set(output.get("data", {}))
    return bool(kinds & {"text/markdown", "image/png"} or mark(output, "tiles"))


def _only_imports(cell: NotebookNode) -> bool:
    """A chapter's long list of imports would fill a screen. A short one may be the lesson."""
    try:
        statements = ast.parse(cell.source).body
    except SyntaxError:  # IPython's magics
        return False
    imports = all(isinstance(each, ast.Import | ast.ImportFrom) for each in statements)
    return imports and len(statements) > _IMPORTS_LEFT_OPEN


def _fold_labels(cell: NotebookNode) -> dict[str, str]:
    """With no output below it, a fold must say what it holds."""
    if cell.outputs:
        return {}
    held = "the code that checks this" if "assert " in cell.source else "the supporting code"
    if _only_imports(cell):
        held = "the imports"
    return {"code_prompt_show": f"Show {held}", "code_prompt_hide": f"Hide {held}"}


def _outputs_only(*outputs: NotebookNode) -> NotebookNode:
    # MyST-NB drops a cell that has no source, outputs and all.
    return new_code_cell("...", outputs=list(outputs), metadata={"tags": ["remove-input"]})


def _figure(output: NotebookNode) -> NotebookNode:
    cell = _outputs_only(new_output("display_data", {"image/png": output.data["image/png"]}))
    alt = output.metadata.get("image/png", {}).get("alt", "Figure")
    cell.metadata["mystnb"] = {"image": {"alt": alt, "classes": "book-figure"}}
    return cell


def reading_minutes(notebook: NotebookNode) -> int:
    """The words, and each displayed equation, figure and open code cell, to the nearest five."""
    words = 0
    displays = 0
    for cell in notebook.cells:
        if tagged(cell, "exercise", "starter", "solution", "self-check"):
            continue
        if cell.cell_type != "code":
            text = SLIDE.sub("", cell.source)
            words += len(text.split())
            displays += text.count("$$") // 2
            continue
        displays += not tagged(cell, "hide-input", "remove-input")
        for data in (output.get("data", {}) for output in cell.outputs):
            words += len(data.get("text/markdown", "").replace("|", "").split())
            displays += "image/png" in data
    return max(5, 5 * round((words / _WORDS_A_MINUTE + displays * _MINUTES_A_DISPLAY) / 5))


def _page_facts(name: str, minutes: int) -> str:
    return (
        f'<p class="page-facts"><span>About {minutes} minutes to read</span>'
        f'<a href="../handouts/student/{html.escape(name)}.ipynb" download>Student notebook</a>'
        f'<a href="../handouts/slides/{html.escape(name)}.html">Slides</a></p>'
    )


def _raw(markup: str) -> NotebookNode:
    return new_markdown_cell(f"```{{raw}} html\n{markup}\n```")
