"""Classes and attributes are found under the names that earlier releases stored."""

import ast
import inspect
import pickle

import pytest

from pymoo_adaptive.methods.parts.renamed import _TODAY, RenamedAttributes
from pymoo_adaptive.storage.checkpoints.codec import StoredObject, revived
from pymoo_adaptive.storage.checkpoints.names import STATE_CLASSES, listed_class
from pymoo_adaptive.storage.legacy.renamed_classes import RENAMED

NAMES = [name for name in STATE_CLASSES if issubclass(listed_class(name), RenamedAttributes)]


@pytest.mark.parametrize(("path", "name"), RENAMED.items())
def test_a_pickle_finds_a_class_by_its_former_path(path, name):
    module, attribute = path.split(":")
    assert pickle.loads(f"c{module}\n{attribute}\n.".encode()) is listed_class(name)


def test_checkpoints_and_pickles_both_rename_attributes():
    former, today = {"adviser": 1, "spent": 2}, {"bayesian": 1, "spent": 2}
    assert vars(revived(StoredObject("adaptive surrogate search", former), {})) == today
    method = object.__new__(listed_class("adaptive surrogate search"))
    vars(method).update(former)
    assert vars(pickle.loads(pickle.dumps(method))) == today


@pytest.mark.parametrize("name", NAMES)
def test_no_former_name_is_used_again(name):
    for base in listed_class(name).__mro__[:-1]:
        nodes = ast.walk(ast.parse(inspect.getsource(base)))
        assert not {node.attr for node in nodes if isinstance(node, ast.Attribute)} & set(_TODAY)
