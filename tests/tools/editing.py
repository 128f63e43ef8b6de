"""Changes a notebook as a reader might, and finds the cells that the change can reach.

An edit names its place, so that it survives a rewording of the code around it:

    value of omega            what is assigned to omega, or what a loop over omega goes through
    value of b in matrices    the same, inside a function
    argument R of race        a keyword of a call, or a default; a number counts the unnamed ones from 0
    result of lamp            what the function returns
    index of reached          what stands in the square brackets
"""

import ast

from names import needs_and_sets


def _places(node, within=None):
    """Each place under this node, with the expression that stands there."""
    inside = f" in {within}" if within else ""
    match node:
        case ast.Assign(targets=[target], value=value) | ast.For(target=target, iter=value):
            yield f"value of {ast.unparse(target)}{inside}", value
        case ast.Return(value=value):
            yield f"result of {within}", value
        case ast.Subscript(value=ast.Name(id=name), slice=value):
            yield f"index of {name}", value
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            for key, value in [*enumerate(node.args), *((each.arg, each.value) for each in node.keywords)]:
                yield f"argument {key} of {name}", value
        case ast.FunctionDef(name=name, args=signature):
            within = name
            for argument, value in zip(signature.args[::-1], signature.defaults[::-1]):
                yield f"argument {argument.arg} of {name}", value
    for child in ast.iter_child_nodes(node):
        yield from _places(child, within)


class _Replace(ast.NodeTransformer):
    def __init__(self, old, new):
        self.old, self.new = old, new

    def visit(self, node):
        return self.new if node is self.old else self.generic_visit(node)


def edit(cells, place, code):
    """Put code, in which {} is what stood there, at the last such place of the first cell that has one."""
    for cell in cells:
        tree = ast.parse(cell.source)
        if old := dict(_places(tree)).get(place):
            new = ast.parse(code.replace("{}", f"({ast.unparse(old)})"), mode="eval").body
            assert ast.dump(new) != ast.dump(old), f"the {place} is {code} already"
            cell.source = ast.unparse(_Replace(old, new).visit(tree))
            return
    raise LookupError(f"none of these cells has a {place}; mend the test's edit to fit the chapter")


def affected(before, after):
    """Given the cells' sources before and after an edit, the numbers of those that must run to test it.

    They are the edited cells, those that use a name which these set, and so on, and the cells that any of
    them needs. The others would compute what they do under nbval. Only names are followed, so this misses
    a cell that just changes an object in place, as by drawing from a shared generator.
    """
    functions, origin, needs, changed = {}, {}, [], set()
    for number, source in enumerate(after):
        reads, sets = needs_and_sets(source, functions)
        used = {origin[name] for name in reads if name in origin}
        if source != before[number] or used & changed:
            changed.add(number)
        needs.append(used.union(*(needs[each] for each in used)))
        origin |= dict.fromkeys(sets, number)
    return sorted(changed.union(*(needs[each] for each in changed)))
