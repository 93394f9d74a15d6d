"""import-linter checks the layers. It cannot tell a private name from a public one."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("ipursuit", "datasets/ipursuit_datasets", "apps/ipursuit_apps", "scripts")


def private_imports(source, own_package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if hasattr(node, "module") else alias.name
                package, *parts = name.split(".")
                is_private = any(part[0] == "_" and part[-2:] != "__" for part in parts)
                if is_private and package.startswith("ipursuit") and package != own_package:
                    yield name


def test_a_private_import_is_noticed():
    source = "import ipursuit.a._b\nfrom ipursuit import DSC, _c\nfrom ipursuit_apps._d import e"
    assert list(private_imports(source, "ipursuit_apps")) == ["ipursuit.a._b", "ipursuit._c"]


@pytest.mark.parametrize("package", PACKAGES)
def test_no_package_imports_the_private_names_of_another(package):
    sources = [path.read_text("utf-8") for path in (ROOT / package).rglob("*.py")]
    assert sources
    assert [name for text in sources for name in private_imports(text, Path(package).name)] == []
