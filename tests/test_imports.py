from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_by_any_path():
    """import-linter compares siblings, and so misses a circle through a package's own `__init__`."""
    graph = grimp.build_graph("linefront", "island", "operators", "decode", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "linefront.api" in TopologicalSorter(imports).static_order()
