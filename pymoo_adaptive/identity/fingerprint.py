"""Hash the data and the code in any object."""

from collections import deque
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, SimpleNamespace
from typing import Any

from .contents import Contents, contents_of, is_plain_array, is_resource, methods_of, reachable
from .digests import Digester, hashed
from .reads import codes_in, is_library, is_users

_WRAPPERS = 20  # more than any real function has, and an end to a circle of them
_DEPTH, _MOST_PIECES, _SHORT = 4, 1000, 16  # how far data is split into entries


def fingerprint(value: Any) -> str:
    """A hash of the classes and the data in an object. Code counts by its name alone."""
    return hashed(Digester()(value))


def content_of(option: Any) -> str:
    """A text for an option, which tells apart even two objects of one class."""
    option = option.item() if getattr(option, "ndim", None) == 0 else option
    plain = option is None or isinstance(option, str | int | float)
    return repr(option) if plain else f"{type(option).__name__} {fingerprint(option)[:8]}"


def data_of(value: Any) -> dict[str, str]:
    """A digest of each piece of a problem's or function's data, and of the entries of a piece.

    With the entries apart, a counter in a dictionary does not hide a setting beside it.
    """
    digest, found = Digester(_without_callback), {}
    waiting = deque((name, piece, 0) for name, piece in _pieces(value).items())
    while waiting:
        name, piece, depth = waiting.popleft()
        found[name] = hashed(digest(piece))
        if depth < _DEPTH and len(found) + len(waiting) < _MOST_PIECES:
            waiting += [(name + key, entry, depth + 1) for key, entry in _entries(piece).items()]
    return found


def name_of(value: Any) -> str:
    """A problem's class name or a function's qualified name, through partials and wrappers."""
    inner = layers_of(value)[-1]
    with suppress(Exception):
        if isinstance(name := inner.__qualname__, str):
            return name
    return type(inner).__name__


def unseen_in(value: Any) -> list[str]:
    """What an object's behaviour may depend on although its fingerprint does not show it."""
    return sorted({contents.unseen for _, contents in reachable(value)} - {""})


def users_code_in(value: Any) -> set[CodeType]:
    functions = []
    for item, _ in reachable(value):
        if type(item) is FunctionType:
            functions.append(item)
        else:
            kind = item if issubclass(type(item), type) else type(item)
            functions += [method for _, method in methods_of(kind)]
    return {c for function in functions if is_users(function) for c in codes_in(function.__code__)}


def code_of(value: Any) -> str:
    """A hash of the user's own code in an object. It also changes with Python's version."""
    parts = (
        [code.co_code, code.co_names, [k for k in code.co_consts if type(k) is not CodeType]]
        for code in users_code_in(value)
    )
    return fingerprint(set(map(fingerprint, parts)))


def layers_of(value: Any) -> list[Any]:
    """A callable, and each one that it wraps."""
    layers = [value]
    with suppress(Exception):
        while len(layers) < _WRAPPERS:
            last = layers[-1]
            layers.append(last.func if isinstance(last, partial) else last.__wrapped__)
    return layers


def _without_callback(value: Any, contents: Contents) -> Contents:
    if all(cls.__name__ != "Problem" for cls in type(value).__mro__):
        return contents
    return contents._replace(named={n: x for n, x in contents.named.items() if n != "callback"})


def _entries(piece: Any) -> dict[str, Any]:
    """Those of a small container or of a user's object, by the text that follows its name."""
    if isinstance(piece, dict):
        keys = [key for key in piece if type(key) in (str, int)][:_MOST_PIECES]
        return {".keys()": set(keys)} | {f"[{key!r}]": piece[key] for key in keys}
    if isinstance(piece, list | tuple) or (is_plain_array(piece) and piece.ndim == 1):
        return {f"[{i}]": piece[i] for i in range(len(piece) if len(piece) <= _SHORT else 0)}
    is_own = not is_library(type(piece).__module__)
    if is_own or isinstance(piece, SimpleNamespace | FunctionType | MethodType | partial | type):
        return {f".{name}": entry for name, entry in _pieces(piece).items()}
    return {}


def _pieces(value: Any) -> dict[str, Any]:
    layers = layers_of(value)
    pieces: dict[str, Any] = {}
    for layer in layers:
        with suppress(Exception):
            for name, piece in _own_pieces(layer).items():
                if not is_resource(piece) and not any(piece is other for other in layers):
                    while name in pieces:
                        name = f"inner {name}"
                    pieces[name] = piece
    return pieces


def _own_pieces(value: Any) -> dict[str, Any]:
    if isinstance(value, partial):
        code = getattr(layers_of(value)[-1], "__code__", None)
        names = code.co_varnames[: code.co_argcount] if code else ()
        names = names[isinstance(value.func, MethodType) :]
        return value.keywords | {
            names[index] if index < len(names) else f"argument {index + 1}": argument
            for index, argument in enumerate(value.args)
        }
    if isinstance(value, MethodType):
        owned = _own_pieces(value.__self__)
        read = _own_pieces(value.__func__)
        unlisted = {n: x for n, x in read.items() if f"{n} (in a method)" not in owned}
        return {f"{name} (in a method)": piece for name, piece in unlisted.items()} | owned
    contents = _without_callback(value, contents_of(value))
    pieces = dict(contents.named)
    if "__object__" in pieces:  # pymoo's wrappers evaluate this, and hold copies of its attributes
        inner = _own_pieces(pieces.pop("__object__"))
        pieces |= {f"wrapped {name}": piece for name, piece in inner.items()}
    if contents.items or contents.pairs:
        pieces["state"] = [contents.items, dict(contents.pairs)]
    return pieces
