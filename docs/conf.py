"""The site: the Markdown pages as they are, and a reference made from the docstrings.

    sphinx-build -W -c docs . build/site

The sources are the whole repository, so that a link works here as it does on a git host. A linked
file that is no page is copied into the site. Neither building nor reading it needs a network.
"""

import re
import shutil
import sys
from pathlib import Path

import longwind

sys.path.insert(0, str(Path(__file__).parent))

project = "longwind"
release = longwind.__version__

root_doc = "README"
include_patterns = [
    "README.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "docs/reference/*.rst",
    "reports/README.md",
    "sample_data/README.md",
]
exclude_patterns = [".*", "build"]

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "api_reference",
]
myst_heading_anchors = 4
default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_preprocess_types = True
napoleon_use_param = False
napoleon_use_rtype = False
python_maximum_signature_line_length = 90

html_theme = "furo"
html_title = f"longwind {release}"
html_show_copyright = False
html_copy_source = False


def add_contents(app, name, source):
    """The sidebar follows the README's table of pages, so that they are listed only there."""
    if name != root_doc:
        return
    table = source[0].partition("\n## Manual\n")[2]
    topics = {
        topic: re.findall(r"\]\(([^)#]+)\.md\)", links)
        for topic, links in re.findall(r"^\| (.+?) \| (.*\]\(.*) \|$", table, re.MULTILINE)
    }
    for topic, pages in (topics | {"API reference": app.env.reference_topics}).items():
        lines = ["```{toctree}", ":hidden:", f":caption: {topic}", "", *pages, "```"]
        source[0] += "\n" + "\n".join(lines) + "\n"


def add_index(app, error):
    """The README is the front page."""
    if error is None:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
