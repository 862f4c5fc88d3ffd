import re
from pathlib import Path
from zipfile import ZipFile

from bs4 import BeautifulSoup

from epinb.publishing.project import Project
from epinb.publishing.wheel import INSTALLER, WHEEL

CHAPTERS = [path.stem for path in Project.at(Path(__file__).parents[2]).chapters()]
FILES = {f"student/{name}.ipynb" for name in CHAPTERS} | {
    f"student/{WHEEL}",
    f"student/{INSTALLER}",
}
FILES |= {f"slides/{name}.html" for name in CHAPTERS}


def links(path, selector):
    return {tag["href"] for tag in BeautifulSoup(path.read_bytes(), "html.parser").select(selector)}


def test_getting_started_lists_every_download(site_folder):
    expected = {f"handouts/{name}" for name in [*FILES, "epinb-course.zip"]}
    assert links(site_folder / "start.html", "article a[href^='handouts/']") == expected


def test_the_zip_holds_what_the_site_serves_and_the_notebooks_in_order(site_folder):
    with ZipFile(site_folder / "handouts" / "epinb-course.zip") as archive:
        packed = {
            name.removeprefix("epinb-course/"): archive.read(name) for name in archive.namelist()
        }
    for name in FILES:
        assert packed[name] == (site_folder / "handouts" / name).read_bytes()
    ordered = sorted(name for name in packed if re.fullmatch(r"notebooks/.*\.ipynb", name))
    assert [Path(name).name.lstrip("0") for name in ordered] == [
        f"{name}.ipynb" for name in CHAPTERS
    ]
    assert set(packed) == {*FILES, *ordered, f"notebooks/{INSTALLER}", "README.md"}
    for name in ordered:
        assert f"]({name})" in packed["README.md"].decode()
        for target in re.findall(r"\]\(([\w-]+\.ipynb)", packed[name].decode()):
            assert f"notebooks/{target}" in packed


def test_the_served_wheel_has_no_worked_assignment(site_folder):
    with ZipFile(site_folder / "handouts" / "student" / WHEEL) as wheel:
        notebooks = [name for name in wheel.namelist() if name.endswith(".ipynb")]
    assert {name.split("/")[1] for name in notebooks} == {"template"}
