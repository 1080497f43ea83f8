"""Writes docs/api.md from the docstrings of the public names: python -m scripts.api_reference"""

import ast
import dataclasses
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import linefront

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
INTRODUCTION = """\
# API reference

Everything that `import linefront` offers. [Running](running.md#python) shows it in use. This page is generated from the
docstrings by `python -m scripts.api_reference`.

Arguments and tables count in hours. `Instance`, `Calendar` and `Schedule` count in ticks from the plan's start, which
are seconds. A file in one of the research formats keeps its own unit throughout.

| In the tables | Stands for |
| --- | --- |
| `Book` | An `Instance`, or the path of an order book |
| `Overrides` | A `Settings`, a dictionary, `KEY=VALUE` texts, or None |
| `Out` | A path, a `NewFolder`, or None |
| `ResultData` | A `Result` |
| `Callback` | A function of one `Progress` |
| `Time` | Hours from the plan's start, or a `datetime` |
| `SetupHours` | A dictionary from (previous product type, next product type) to hours |
| `Ints`, `Span` | A NumPy array of `int64`; a pair of ticks, from and until |"""


def reference() -> str:
    named = {name: getattr(linefront, name) for name in linefront.__all__}
    names = sorted(named, key=lambda name: (inspect.isclass(named[name]), name))
    parts = [INTRODUCTION, ", ".join(f"[`{name}`](#{name.lower()})" for name in names)]
    for name in names:
        thing = named[name]
        parts += [f"## {name}", *(_class(name, thing) if inspect.isclass(thing) else _function(name, thing))]
    return "\n\n".join(filter(None, parts)) + "\n"


def sections(function: Any) -> tuple[str, dict[str, str], str]:
    """A docstring's prose, its arguments, and what it returns."""
    rest, _, returns = (inspect.getdoc(function) or "").partition("\n\nReturns:\n")
    prose, _, listed = rest.partition("\n\nArgs:\n")
    arguments = re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE)
    return prose, {name: _one_line(text) for name, text in arguments}, _one_line(returns)


def attributes(kind: type) -> dict[str, tuple[str, str]]:
    """Each public field and property, with its type as written and its docstring."""
    found = {}
    for base in reversed(kind.__mro__[:-1]):
        for node, following in itertools.pairwise([*_source(base).body, None]):
            if isinstance(node, ast.AnnAssign):
                is_text = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
                text = following.value.value if is_text else ""  # type: ignore[union-attr]
                found[ast.unparse(node.target)] = ast.unparse(node.annotation), _one_line(text)
            elif isinstance(node, ast.FunctionDef) and isinstance(vars(base)[node.name], property | cached_property):
                found[node.name] = ast.unparse(node.returns or node), _one_line(ast.get_docstring(node) or "")
    return {name: entry for name, entry in found.items() if not name.startswith("_")}


def _function(name: str, function: Any) -> Iterator[str]:
    node, (prose, arguments, returns) = _source(function), sections(function)
    kinds = {}
    for argument in (*node.args.args, *node.args.kwonlyargs):
        kinds[argument.arg], argument.annotation = argument.annotation and ast.unparse(argument.annotation), None
    call = f"{name}({ast.unparse(node.args).removeprefix('self, ')}) -> {ast.unparse(node.returns)}"
    yield f"```python\n{textwrap.fill(call, 116, subsequent_indent='    ')}\n```"
    yield prose
    yield _table("Argument", {name: (kinds[name] or "", text) for name, text in arguments.items()})
    yield returns and f"Returns: {returns}"


def _class(name: str, kind: type) -> Iterator[str]:
    yield inspect.getdoc(kind) or ""
    if dataclasses.is_dataclass(kind):
        yield _table("Attribute", attributes(kind))
        for method, function in vars(kind).items():
            if inspect.isfunction(function) and function.__doc__ and not method.startswith("_"):
                yield from _function(f"{name}.{method}", function)


def _source(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _table(heading: str, rows: dict[str, tuple[str, str]]) -> str:
    cells = [(f"`{name}`", f"`{kind}`", text) for name, (kind, text) in rows.items()]
    lines = [(heading, "Type", "Meaning"), ("---",) * 3, *cells] if cells else []
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _one_line(text: str) -> str:
    return " ".join(text.split())


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
