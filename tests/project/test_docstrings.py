"""`help()` is enough to call what is public, and its examples are true."""

import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re

import pytest

import sepcore

NEED_PYTORCH = ("sepcore.network.learning", "sepcore.network.torch_unet")  # and have no public name
MODULES = [sepcore] + [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(sepcore.__path__, "sepcore.")
    if module.name not in ("sepcore.__main__", *NEED_PYTORCH)
]


def public_things():
    """What any package lists in `__all__`, and the methods of its classes."""
    for module in MODULES:
        for name in getattr(module, "__all__", ()):
            if callable(thing := getattr(module, name)):
                is_instance = dataclasses.is_dataclass(type(thing))  # such as a chapter's diagram
                yield f"{module.__name__}.{name}", thing.__call__ if is_instance else thing
            for member in vars(thing) if inspect.isclass(thing) else ():
                method = getattr(thing, member, None)
                if member[0] != "_" and inspect.isroutine(method) and callable(method):
                    yield f"{module.__name__}.{name}.{member}", method


def sections(thing):
    _, *parts = re.split(r"^(.+)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


PUBLIC = dict(public_things())


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_and_result_is_described(name):
    thing, found = PUBLIC[name], sections(PUBLIC[name])
    assert thing.__doc__
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    signature = inspect.signature(thing)
    listed = "\n".join(found.get(title, "") for title in ("Parameters", "Attributes"))
    described = set(re.findall(r"\w+", " ".join(re.findall(r"^(\S[^:\n]*)", listed, re.M))))
    arguments = {each for each in signature.parameters if each != "self" and each[0] != "_"}
    assert arguments - described == set()
    if not inspect.isclass(thing):
        assert described - arguments == set()
        if arguments and signature.return_annotation not in (None, "None"):
            assert found.keys() & {"Returns", "Yields"}
    assert not dataclasses.is_dataclass(thing) or listed.strip()


@pytest.mark.parametrize(
    "name", "separate separate_file Separator load evaluation.evaluate".split()
)
def test_the_main_entry_points_have_an_example(name):
    assert ">>>" in sections(PUBLIC[f"sepcore.{name}"])["Examples"]


@pytest.mark.parametrize(
    "module", [m for m in MODULES if ">>> " in inspect.getsource(m)], ids=lambda m: m.__name__
)
@pytest.mark.usefixtures("own_methods")
def test_the_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(module, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert (failed, tried > 0) == (0, True)
