"""import-linter holds the order of the packages. This holds the doors between them."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCES = sorted([*(ROOT / "seisnb").rglob("*.py"), *(ROOT / "extensions").rglob("*.py")])


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from ((node.module.split("."), alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from ((alias.name.split("."), "") for alias in node.names)


def test_a_package_is_used_only_through_its_api_and_its_internal_module():
    reaching = []
    for path in SOURCES:
        own = path.relative_to(ROOT).parts[1]
        for (root, *parts), name in imports(path):
            if root != "seisnb" or not parts or parts[0] in (own, "_core", "_studies"):
                continue
            module = ROOT.joinpath("seisnb", *parts, name)
            is_module = len(parts) == 1 and name and module.with_suffix(".py").exists()
            exported = is_module and f'"{name}"' in (module.parent / "__init__.py").read_text()
            if parts[1:] not in ([], ["internal"]) or (is_module and not exported):
                reaching.append(f"{path.relative_to(ROOT)}: {'.'.join(parts)} {name}")
    assert reaching == []


def test_nothing_is_offered_that_no_other_package_uses():
    used = {
        (parts[1], name) for p in SOURCES for parts, name in imports(p) if parts[2:] == ["internal"]
    }
    offered = {
        (path.parent.name, name)
        for path in (ROOT / "seisnb").glob("*/internal.py")
        for _, name in imports(path)
    }
    assert offered == used
