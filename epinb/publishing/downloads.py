"""The site's links to the student notebooks: the header's buttons, and "Getting started"."""

from pathlib import PurePosixPath
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from epinb.publishing.addresses import Addresses, workflow_repository
from epinb.publishing.archive import ARCHIVE
from epinb.publishing.wheel import INSTALLER, WHEEL

# The theme calls these ".md" and ".pdf".
_PLAIN_WORDS = {"download-source-button": "Page source", "download-pdf-button": "Print this page"}


def chapter_name(docname: str) -> str | None:
    """The name of a page's handouts, if it has any."""
    path = PurePosixPath(docname)
    return path.name if str(path.parent) == "chapters" else None


def addresses(config: Config) -> Addresses:
    return Addresses(config.html_theme_options.get("repository_url") or "", config.html_baseurl)


def configure(_app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["repository_url"] = options.get("repository_url") or workflow_repository()
    if options["repository_url"]:
        options["use_repository_button"] = True
        options["launch_buttons"] |= {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com" if addresses(config).colab("") else "",
            "notebook_interface": "jupyterlab",
        }


def point_at_student_copy(
    app: Sphinx, docname: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    """The theme's buttons lead to a page's source, which has the solutions and cannot install."""
    name = chapter_name(docname) if context.get("page_source_suffix") == ".ipynb" else None
    copy = f"handouts/student/{name}.ipynb"
    for group in context.get("header_buttons", []):
        for button in list(group.get("buttons", [])):
            button["text"] = _PLAIN_WORDS.get(button.get("label"), button.get("text"))
            if not name:
                if button.get("text") == "Colab":
                    group["buttons"].remove(button)
            elif button.get("label") == "download-source-button":
                button |= {"url": f"../{copy}", "tooltip": "Download the student notebook"}
                button["text"] = "Student notebook"
            elif button.get("text") == "Colab":
                button["url"] = addresses(app.config).colab(name)
            elif button.get("text") == "Binder":  # binder/postBuild writes the copy.
                button["url"] = f"{button['url'].partition('?')[0]}?urlpath=lab/tree/{copy}"


def list_downloads(app: Sphinx, _docname: str, source: list[str]) -> None:
    """Fill in the comments `colab` and `downloads` of a page in the book's top folder."""
    known = addresses(app.config)
    if known.colab(""):
        colab = "Choose **Colab** beside a chapter in the site's [list of downloads](#downloads)."
    else:
        colab = "Download a chapter's notebook, and open it in Colab with File > Upload notebook."
        if not known.site:
            colab += f" Download `{WHEEL}` too, and drag it into Colab's Files panel."
    source[0] = source[0].replace("<!-- colab -->", colab)
    if "<!-- downloads -->" not in source[0]:
        return
    lines = [
        f'- <a href="handouts/{ARCHIVE}">The whole course</a>, as one zip file.',
        f'- <a href="handouts/student/{WHEEL}">{WHEEL}</a>, the helper package alone.',
        f'- <a href="handouts/student/{INSTALLER}" download>{INSTALLER}</a>, which installs it.',
        "\n| Chapter | Take it with you |\n|---|---|",
    ]
    for page in app.config.external_site_map:
        docname = page.removesuffix(".ipynb")
        if (name := chapter_name(docname)) and (app.srcdir / f"{docname}.ipynb").is_file():
            links = [
                f'<a href="handouts/student/{name}.ipynb" download>Notebook</a>',
                f'<a href="handouts/slides/{name}.html">Slides</a>',
            ]
            if address := known.colab(name):
                links.append(f"[Colab]({address})")
            lines.append(f"| [](/{docname}.ipynb) | {'&nbsp;·&nbsp;'.join(links)} |")
    if app.builder.format != "html":
        lines = [
            f"The notebooks and slides are on the website, under Getting started. {known.site}"
        ]
    source[0] = source[0].replace("<!-- downloads -->", "\n".join(lines))
