import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epinb.cli import main
from epinb.publishing.project import Project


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


def test_launch_buttons_wait_for_the_repositorys_address(book):
    page = book / "_build" / "html" / "chapters" / "a.html"
    config = (book / "_config.yml").read_text()
    address = next(line for line in config.splitlines() if line.startswith("  url:"))

    (book / "_config.yml").write_text(config.replace(address, '  url: ""'))
    assert main(["build", str(book)]) == 0
    assert "4242" in page.read_text("utf-8")
    assert "mybinder.org" not in page.read_text("utf-8")

    (book / "_config.yml").write_text(config.replace(address, "  url: https://github.com/o/r"))
    assert main(["build", str(book)]) == 0
    launch = "https://mybinder.org/v2/gh/o/r/main?urlpath=lab/tree/book/chapters/a.ipynb"
    assert launch in page.read_text("utf-8")


def test_a_warning_fails_the_build_and_keeps_the_last_site(book, capsys):
    last = book / "_build" / "html" / "index.html"
    last.parent.mkdir(parents=True)
    last.write_text("the last site")
    (book / "book" / "index.md").write_text("# Front\n\n[A dead link](nowhere.md)\n")
    assert main(["build", str(book)]) == 2
    assert "nowhere.md" in capsys.readouterr().err
    assert last.read_text() == "the last site"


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


def test_a_broken_notebook_is_named(book, capsys):
    (book / "book" / "chapters" / "a.ipynb").write_text("<<<<<<< HEAD")
    assert main(["build", str(book)]) == 2
    assert "a.ipynb is not a valid notebook" in capsys.readouterr().err
