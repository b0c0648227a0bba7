"""The source keeps the shape that docs/architecture.md describes."""

import ast
from collections import Counter
from pathlib import Path

import hdpa_theory

ROOT = Path(__file__).parents[2]
FILES = [path for path in (ROOT / "hdpa_theory").rglob("*.py") if path.name != "__init__.py"]


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_two_files_or_classes_share_a_name():
    statements = (node for path in FILES for node in ast.parse(path.read_bytes()).body)
    assert repeated(path.name for path in FILES) == []
    assert repeated(node.name for node in statements if isinstance(node, ast.ClassDef)) == []


def test_no_type_alias_shares_its_name():
    def names(node):
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        return (
            [node.name]
            if isinstance(node, ast.ClassDef)
            else [target.id for target in targets if isinstance(target, ast.Name)]
        )

    statements = (node for path in FILES for node in ast.parse(path.read_bytes()).body)
    found = (name for node in statements for name in names(node))
    assert repeated(name for name in found if name[0].isupper() and name != "T") == []


def test_importing_a_module_changes_no_other():
    for path in FILES:
        for node in ast.parse(path.read_bytes()).body:
            targets = node.targets if isinstance(node, ast.Assign) else []
            assert not any(isinstance(target, ast.Attribute) for target in targets), path


def test_the_version_has_its_notes():
    version = hdpa_theory.__version__
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
