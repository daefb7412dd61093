"""Reads the C tables behind methods and attributes, which Python does not show.

They tell how a function takes its arguments, whether an attribute can be set,
and a struct member's type. Each answer is None off CPython or without ctypes.
"""

from __future__ import annotations

import sys
import types

METH_VARARGS = 1
METH_KEYWORDS = 2
METH_NOARGS = 4
METH_O = 8
READONLY = 1
TYPE_IS_BASE = 1 << 10
POINTER = 8 if sys.maxsize > 2**32 else 4

# By the type codes of structmember.h.
MEMBER_TYPES: dict[int, type] = {
    **dict.fromkeys((0, 1, 2, 8, 9, 10, 11, 12, 17, 18, 19), int),
    **dict.fromkeys((3, 4), float),
    **dict.fromkeys((7, 13), str),
    14: bool,
}


def _read(address: int, size: int = POINTER) -> int:
    import ctypes

    return int.from_bytes(ctypes.string_at(address, size), sys.byteorder)


def _table_entry(owner: object) -> int | None:
    """Give the address of the PyMethodDef, PyGetSetDef or PyMemberDef."""
    if sys.implementation.name != "cpython":
        return None
    # A descriptor holds its class, name and qualified name first.
    skipped = 0 if isinstance(owner, types.BuiltinFunctionType) else 3
    try:
        return _read(id(owner) + object.__basicsize__ + skipped * POINTER)
    except ImportError:
        return None


def _flags(function: object) -> int | None:
    kinds = (
        types.BuiltinFunctionType,
        types.MethodDescriptorType,
        types.ClassMethodDescriptorType,
    )
    entry = _table_entry(function) if isinstance(function, kinds) else None
    return _read(entry + 2 * POINTER, 4) if entry else None


def takes_keywords(function: object) -> bool | None:
    flags = _flags(function)
    return None if flags is None else bool(flags & METH_KEYWORDS)


def arity(function: object) -> str | None:
    """Tell whether a function takes "none", "one" or "some" arguments."""
    flags = _flags(function) or 0
    # pybind11 declares every function alike, and binds it to a record of its own.
    record = type(getattr(function, "__self__", None)).__name__
    if record == "PyCapsule" or record.startswith("pybind11_"):
        return None
    kinds = {METH_NOARGS: "none", METH_O: "one", METH_VARARGS: "some"}
    return next((name for flag, name in kinds.items() if flags & flag), None)


def is_writable(
    attribute: types.GetSetDescriptorType | types.MemberDescriptorType,
) -> bool | None:
    entry = _table_entry(attribute)
    if not entry:
        return None
    if isinstance(attribute, types.GetSetDescriptorType):
        return _read(entry + 2 * POINTER) != 0
    return not _read(entry + 3 * POINTER, 4) & READONLY


def member_type(attribute: object) -> type | None:
    is_member = isinstance(attribute, types.MemberDescriptorType)
    entry = _table_entry(attribute) if is_member else None
    return MEMBER_TYPES.get(_read(entry + POINTER, 4)) if entry else None


def is_final(cls: type) -> bool:
    return not cls.__flags__ & TYPE_IS_BASE or vars(cls).get("__final__") is True


def is_disjoint(cls: type) -> bool:
    """Tell whether its instances have a layout of their own (PEP 800)."""
    base = cls.__base__
    if base is None or vars(cls).get("__slots__"):
        return False
    size = cls.__basicsize__
    if sys.hexversion < 0x030C0000 and not cls.__itemsize__:
        # Before 3.12 these two pointers are in the instance, but do not count.
        for offset in ("__weakrefoffset__", "__dictoffset__"):
            if not getattr(base, offset) and getattr(cls, offset) == size - POINTER:
                size -= POINTER
    return (size, cls.__itemsize__) != (base.__basicsize__, base.__itemsize__)
