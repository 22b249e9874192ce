"""Fails if files, or top-level modules, import each other, directly or in a ring.

A name that a `mod.rs` re-exports counts as an import of the file that defines it.
"""

import graphlib
import pathlib
import re
import sys

USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", re.M)
INLINE = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def paths(tree, prefix=()):
    """The paths in the tree of a `use`, each as a tuple of names."""
    head, brace, rest = tree.partition("{")
    prefix += tuple(re.findall(r"\w+", head.split(" as ")[0]))
    if not brace:
        return [prefix] if head.strip() else []
    found, depth, start = [], 0, 0
    for at, mark in enumerate(rest):
        depth += (mark == "{") - (mark == "}")
        if depth < 0 or (depth == 0 and mark == ","):
            found += paths(rest[start:at], prefix)
            start = at + 1
    return found


def imports(source):
    """For each module, the modules that define what it names."""
    code = {}
    for file in pathlib.Path(source).rglob("*.rs"):
        module = file.relative_to(source).with_suffix("").parts
        # A stand-in is mounted under another path, and a test may look at its parent.
        if "absent" not in module and module[-1] != "tests":
            module = module[:-1] if module[-1] in ("mod", "lib") else module
            code[module] = re.sub(r"//.*", "", file.read_text())

    def define(module, path):
        """The module that defines the path, as it is written in `module`."""
        for name in path:
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif module + (name,) in code:
                module += (name,)
            else:
                exports = (p for public, tree in USE.findall(code[module]) if public for p in paths(tree))
                export = next((p for p in exports if p[-1] == name and p != path), None)
                return define(module, export) if export else module
        return module

    graph = {}
    for module, text in code.items():
        named = [path for public, tree in USE.findall(text) if not public for path in paths(tree)]
        named += [tuple(path.split("::")) for path in INLINE.findall(USE.sub("", text))]
        graph[module] = {define(module, path) for path in named if path[0] in ("crate", "super")} - {module}
    return graph


for source in sys.argv[1:]:
    files = imports(source)
    folders = {}
    for module, others in files.items():
        folders.setdefault(module[:1], set()).update({other[:1] for other in others} - {module[:1]})
    count = sum(map(len, folders.values()))
    if count == 0:
        sys.exit(f"{source}: found no import to check")
    try:
        for graph in (files, folders):
            graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        sys.exit(f"{source}: " + " <- ".join("::".join(module) for module in error.args[1]))
    print(f"{source}: {count} imports among {len(folders)} top-level modules, and no ring")
