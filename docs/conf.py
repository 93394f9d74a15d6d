"""Sphinx's settings. `make docs` builds the manual in site/."""

import re
from importlib.metadata import version as installed_version

project = "ipursuit"
release = installed_version("ipursuit")
html_title = f"ipursuit {release}"
copyright = "The ipursuit maintainers"

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["examples", "_templates"]
templates_path = ["_templates"]
myst_heading_anchors = 4

# A name in backticks links to its page if it has one, and is shown as code otherwise.
default_role = "py:obj"
autosummary_ignore_module_all = False
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_attributes_as_param_list = True

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "backreferences_dir": "reference/examples",
    "doc_module": ("ipursuit", "ipursuit_datasets"),
    "reference_url": {"ipursuit": None, "ipursuit_datasets": None},
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "capture_repr": (),
}

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False


def _link_to_gallery(app, page, source):
    """In the repository a link to an example opens its source. In the site it opens its page."""
    source[0] = re.sub(r"\]\(examples/(\w+)\.py\)", r"](gallery/\1.rst)", source[0])


def setup(app):
    app.connect("source-read", _link_to_gallery)
