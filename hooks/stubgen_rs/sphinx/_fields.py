"""Edits a docstring's fields.

Types go into the parsed description, not into its text: there they cannot be taken for
markup, and every other extension has had its turn.
"""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx import addnodes
from sphinx.domains.python import PyFunction
from sphinx.util.docfields import TypedField

from ._signature import Signature, Type

# The fields of Sphinx's Python domain that describe a parameter, and those that type one.
_PARAMETER = ("param", "parameter", "arg", "argument", "keyword", "kwarg", "kwparam")
_PARAMETER_TYPE = ("type", "paramtype", "kwtype")
# Without `napoleon_use_param`, and under numpydoc, one field lists all the parameters.
_SECTIONS = ("parameters", "other parameters", "keyword arguments")

_SIG = re.compile(r"(\s*):sig:(\s|$)")


def remove_sig(lines: list[str]) -> None:
    """Deletes each `:sig:` field, with the lines that continue it."""
    kept: list[str] = []
    indent = None
    for line in lines:
        if found := _SIG.match(line):
            indent = len(found[1])
        elif indent is None or not line.strip() or line[: indent + 1].strip():
            indent = None
            kept.append(line)
    lines[:] = kept


def add_types(content: nodes.Element, signature: Signature) -> None:
    """Gives a type to each parameter, and to the result, that has none yet."""
    fields = [
        field
        for field_list in content.children
        if isinstance(field_list, nodes.field_list)
        for field in field_list.children
        if isinstance(field, nodes.field)
    ]
    sections = [it for it in fields if it[0].astext().lower() in _SECTIONS]
    if sections:
        for section in sections:
            _type_section(section, signature)
    else:
        _type_parameters(content, fields, signature)
    if signature.result and not any(map(_gives_result_type, fields)):
        field_list = fields[-1].parent if fields else _new_field_list(content)
        returns = (it for it in fields if _words(it) in (["returns"], ["return"]))
        result = _field("rtype", signature.result)
        if described := next(returns, None):
            _insert_after(described, result)
        else:
            field_list.append(result)


def _type_parameters(
    content: nodes.Element, fields: list[nodes.field], signature: Signature
) -> None:
    described: dict[str, nodes.field] = {}
    typed = set()
    for field in fields:
        kind, *rest = _words(field) or [""]
        names = [_bare(it) for it in rest if it.endswith(",")] + [
            _bare(it) for it in rest[-1:]
        ]
        if kind in _PARAMETER:
            described.update(dict.fromkeys(names, field))
        # As in `:param int cones:`.
        if kind in _PARAMETER_TYPE or (kind in _PARAMETER and rest[1:]):
            typed.update(names)

    previous = None
    for name, words in signature.parameters.items():
        own = described.get(_bare(name))
        if words and _bare(name) not in typed:
            if own is None:
                own = _field(f"param {name}", ())
                if previous:
                    _insert_after(previous, own)
                else:
                    (fields[0].parent if fields else _new_field_list(content)).insert(
                        0, own
                    )
                    fields.insert(0, own)
            kind, spelling = _words(own)
            _insert_after(own, _field(f"{_type_field(kind)} {spelling}", words))
        previous = own or previous


def _type_field(kind: str) -> str:
    """The field that types `:KIND x:`. napoleon gives keywords one of their own."""
    groups = (it for it in PyFunction.doc_field_types if isinstance(it, TypedField))
    return [it.typenames[-1] for it in groups if kind in it.names][-1]


def _type_section(section: nodes.field, signature: Signature) -> None:
    """An entry starts with its name in bold. A type would follow in brackets, or as a classifier."""
    types = {_bare(name): words for name, words in signature.parameters.items()}
    for name in list(section.findall(nodes.strong)):
        entry, words = name.parent, types.get(_bare(name.astext()))
        rest = entry.astext().removeprefix(name.astext())
        is_bare = rest.startswith((" --", " –")) or not rest
        has_classifier = any(
            isinstance(it, nodes.classifier) for it in entry.parent.children
        )
        if words and entry[0] is name and is_bare and not has_classifier:
            entry[1:1] = [nodes.Text(" ("), *_nodes(words), nodes.Text(")")]


def _gives_result_type(field: nodes.field) -> bool:
    name = field[0].astext()
    if name in ("rtype", "type"):
        return True
    if name.lower() not in ("returns", "return"):
        return False
    # numpydoc lists results as terms, and napoleon without `napoleon_use_rtype` starts with the type.
    if next(field.findall(nodes.term), None):
        return True
    first = next(field.findall(nodes.paragraph), None)
    if first is None or not first.children or isinstance(first[0], nodes.Text):
        return False
    rest = first.astext().removeprefix(first[0].astext())
    return isinstance(
        first[0], nodes.emphasis | nodes.strong | addnodes.pending_xref
    ) and (rest.startswith((" --", " –", " (")))


def _words(field: nodes.field) -> list[str]:
    return field[0].astext().split()


def _bare(name: str) -> str:
    return name.strip("\\*,")


def _insert_after(field: nodes.field, new: nodes.field) -> None:
    field.parent.insert(field.parent.index(field) + 1, new)


def _new_field_list(content: nodes.Element) -> nodes.field_list:
    """Adds one after the text, ahead of a class's members."""
    members = (
        i for i, it in enumerate(content.children) if isinstance(it, addnodes.desc)
    )
    field_list = nodes.field_list()
    # Each member has an index entry before it.
    content.insert(next(members, len(content) + 1) - 1, field_list)
    return field_list


def _field(name: str, words: Type) -> nodes.field:
    body = nodes.field_body("", nodes.paragraph("", "", *_nodes(words)))
    return nodes.field("", nodes.field_name("", name), body)


def _nodes(words: Type) -> Iterator[nodes.Node]:
    for word in words:
        text = addnodes.literal_emphasis(word.text, word.text)
        if word.target is None:
            yield text
        else:
            # As `obj`, because an alias or a special form is documented as data.
            yield addnodes.pending_xref(
                "", text, refdomain="py", reftype="obj", reftarget=word.target
            )
