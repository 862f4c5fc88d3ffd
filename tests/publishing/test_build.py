import io
import re
import shutil
from zipfile import ZipFile

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epinb.cli import main
from epinb.publishing import build
from epinb.publishing.project import Project
from epinb.publishing.wheel import INSTALLER


@pytest.fixture
def book(tmp_path):
    """The real configuration around one small chapter."""
    shutil.copyfile(Project.packaged().root / "_config.yml", tmp_path / "_config.yml")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [file: chapters/a]")
    (tmp_path / "book" / "chapters").mkdir(parents=True)
    (tmp_path / "book" / "index.md").write_text("# Front\n")
    write_chapter(tmp_path, "print(6 * 7 * 101)")
    return tmp_path


def write_chapter(book, code):
    notebook = new_notebook(cells=[new_markdown_cell("# Small"), new_code_cell(code)])
    nbformat.write(notebook, book / "book" / "chapters" / "a.ipynb")


OWN_CHAPTER = """\
from epinb.course import Mistake, agrees, check

def herd_immunity(answer):
    if not agrees(answer, 1 - 1 / 4):
        raise Mistake("Count again.")

check("13.1", 0.25, herd_immunity)"""


def pages_of(book, *names):
    return [(book / "_build" / "html" / name).read_text("utf-8") for name in names]


@pytest.mark.book
def test_an_edition_with_chapters_dropped_and_one_added(book):
    """Chapter 3's file is deleted, and "kept" is only taken out of the table of contents."""
    write_chapter(book, OWN_CHAPTER)
    (book / "book" / "chapters" / "kept.md").write_text("# Kept back\n")
    (book / "book" / "index.md").write_text(
        "# Front\n\nSee [waves](chapters/3-quarantine.ipynb#summary), [](/chapters/kept.md), "
        '<a href="chapters/3-quarantine.html#x">a cell</a> and [mine](chapters/a.ipynb).\n\n'
        "**Conclusion 12.10. It holds.** *Depends on the test.*\n\n<!-- downloads -->\n"
    )
    assert main(["build", str(book)]) == 0
    front, page, notebook = pages_of(
        book, "index.html", "chapters/a.html", "handouts/student/a.ipynb"
    )
    sentence = BeautifulSoup(front, "html.parser").select_one("article p")
    assert sentence.text == "See waves, Kept back, a cell and mine."
    assert [link["href"] for link in sentence("a", href=True)] == ["chapters/a.html"]
    assert 'id="conclusion-12-10"' in front
    assert 'class="verdict depends"' in front
    assert "Not yet. Count again." in page
    assert [cell.cell_type for cell in nbformat.reads(notebook, 4).cells[:2]] == [
        "markdown",
        "code",
    ]

    # With no repository there is nothing to launch.
    assert not re.findall(r"mybinder\.org|colab\.research|github\.io", front + page + notebook)
    assert re.search(r'"../handouts/student/a.ipynb"[^>]*btn-download-source-button', page)


@pytest.mark.book
def test_a_forks_launch_buttons_are_its_own(book, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "o/r")
    (book / "book" / "index.md").write_text("# Front\n\n<!-- downloads -->\n")
    assert main(["build", "--stored", str(book)]) == 0
    front, page, notebook = pages_of(
        book, "index.html", "chapters/a.html", "handouts/student/a.ipynb"
    )
    assert "https://mybinder.org/v2/gh/o/r/main?urlpath=lab/tree/handouts/student/a.ipynb" in page
    colab = "https://colab.research.google.com/github/o/r/blob/student-notebooks/a.ipynb"
    assert colab in page
    assert colab in front
    assert f"https://o.github.io/r/handouts/student/{INSTALLER}" in notebook
    assert '"og:image" content="https://o.github.io/r/_static/card.png"' in page
    assert (book / "_build" / "html" / "_static" / "card.png").is_file()


def unpacked(name, content):
    yield name, content
    if name.endswith((".zip", ".whl")):
        with ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from unpacked(f"{name}/{member}", archive.read(member))


@pytest.mark.book
def test_no_solutions_leaves_none_anywhere(book):
    code = "print('zebra' + 'finch')\nimport matplotlib.pyplot as plt\nplt.plot([1]);  # zebrafinch"
    solution = new_code_cell(code, metadata={"tags": ["solution"]})
    text = new_markdown_cell(
        "# Small\n<!-- slide: Which bird?\n- Guess.\nnotes: A zebrafinch.\n-->"
    )
    chapter = new_notebook(cells=[text, solution])
    nbformat.write(chapter, book / "book" / "chapters" / "a.ipynb")
    front = "# Front\n\nWhy?\n\n```{admonition} Answer\n:class: dropdown answer\nzebrafinch\n```\n"
    (book / "book" / "index.md").write_text(front)
    assert main(["build", "--no-solutions", str(book)]) == 0

    paths = [path for path in (book / "_build").rglob("*") if path.is_file()]
    files = dict(file for path in paths for file in unpacked(path.as_posix(), path.read_bytes()))
    assert [name for name in files if b"zebrafinch" in files[name] or "_images" in name] == []
    sources = [name for name in files if name.endswith((".ipynb", ".md"))]
    assert any("epinb-course.zip" in name and "template/book/chapters" in name for name in sources)
    marks = rb'(?m)^ +"solution",?$|^ +"notes:|^ *:class:.* answer\b'
    assert [name for name in sources if re.search(marks, files[name])] == []
    assert (book / "book" / "index.md").read_text() == front


@pytest.mark.book
def test_an_answer_that_cannot_be_removed_fails_the_build(book, capsys):
    (book / "book" / "index.md").write_text('# Front\n\n<div class="answer">42</div>\n')
    assert main(["build", "--stored", "--no-solutions", str(book)]) == 2
    assert "This answer cannot be removed" in capsys.readouterr().err


@pytest.mark.book
def test_a_warning_fails_the_build_and_keeps_the_last_site(book, capsys):
    last = book / "_build" / "html" / "index.html"
    last.parent.mkdir(parents=True)
    last.write_text("the last site")
    (book / "book" / "index.md").write_text("# Front\n\n[A dead link](nowhere.md)\n")
    assert main(["build", "--stored", str(book)]) == 2
    assert "nowhere.md" in capsys.readouterr().err
    assert last.read_text() == "the last site"


@pytest.mark.book
def test_a_failing_cell_is_named(book, capsys):
    write_chapter(book, "1 / 0")
    assert main(["build", str(book)]) == 2
    message = capsys.readouterr().err
    assert "a.ipynb" in message
    assert "ZeroDivisionError" in message
    assert "\x1b[" not in message


def test_the_pdf_says_what_to_install(book, capsys, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert main(["build", "--pdf", str(book)]) == 2
    assert "texlive-xetex" in capsys.readouterr().err


@pytest.mark.book
def test_in_print_the_front_page_is_one_chapter_and_short_tables_stay_whole(book):
    short, long = ("| a |\n|---|\n" + "| b |\n" * rows for rows in (10, 40))
    front = f"# Front\n\n## Short\n\n**Label.**\n\n{short}\n## Long\n\n{long}| fails |\n"
    (book / "book" / "index.md").write_text(front)
    folder = build._write_latex(Project(book), stored=True, solutions=True)
    source = (folder / "epinb.tex").read_text("utf-8")
    assert re.search(r"\\verdictin{\w{6}}{fails}", source)
    assert re.findall(r"\\chapter{(.+)}", source) == ["Preface", "Small"]
    assert re.findall(r"\\begin{(tabular|longtable)}", source) == ["tabular", "longtable"]
    assert source.count(r"\Needspace*{12") == 1
    assert (folder / "cover.pdf").read_bytes().startswith(b"%PDF")


def test_a_broken_notebook_is_named(book, capsys):
    (book / "book" / "chapters" / "a.ipynb").write_text("<<<<<<< HEAD")
    assert main(["build", str(book)]) == 2
    assert "a.ipynb is not a valid notebook" in capsys.readouterr().err
