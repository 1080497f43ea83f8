import dataclasses
import inspect
import typing

import pytest

import linefront
from scripts.api_reference import PAGE, attributes, reference, sections

PUBLIC = {name: getattr(linefront, name) for name in linefront.__all__}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run: python -m scripts.api_reference"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_documented(name):
    documented, taken = set(sections(FUNCTIONS[name])[1]), set(inspect.signature(FUNCTIONS[name]).parameters)
    as_for_solve = set(sections(linefront.solve)[1]) if name == "replan" else set()
    assert documented <= taken <= documented | as_for_solve


@pytest.mark.parametrize("name", ["Job", "Line", "Progress", "Result", "StudyResult", "Verdict"])
def test_every_attribute_is_documented(name):
    found = attributes(PUBLIC[name])
    assert found and [attribute for attribute, (_, text) in found.items() if not text] == []


def test_the_types_that_users_are_handed_are_exported():
    def own_classes(hint):
        if inspect.isclass(hint) and hint.__module__.partition(".")[0] in (
            "linefront",
            "island",
            "operators",
            "decode",
        ):
            yield hint
        for part in typing.get_args(hint):
            yield from own_classes(part)

    hints = [typing.get_type_hints(function)["return"] for function in FUNCTIONS.values()]
    for kind in filter(dataclasses.is_dataclass, PUBLIC.values()):
        hints += typing.get_type_hints(kind).values()
    handed = {kind for hint in hints for kind in own_classes(hint)}
    assert linefront.Schedule in handed and handed <= set(PUBLIC.values())
