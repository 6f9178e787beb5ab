"""Tell whether stored values were made with the same objects."""

from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

from .contents import Contents, contents_of, is_resource, methods_of, reachable
from .digests import Digester, hashed
from .reads import codes_in, is_users

_WRAPPERS = 20  # more than any real function has, and an end to a circle of them


def fingerprint(value: Any) -> str:
    """A hash of the classes and the data in an object. Code counts by its name alone."""
    return hashed(Digester()(value).everything)


def data_of(value: Any) -> dict[str, list[str | None]]:
    """For each piece of a problem's or function's data, a digest of it and one of its numbers.

    The second is None for a piece without numbers. A random generator's state is no number.
    """
    digest, found = Digester(_without_callback), {}
    for name, piece in _pieces(value).items():
        everything, numbers = digest(piece)
        found[name] = [hashed(everything), numbers and hashed(numbers)]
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


def code_of(value: Any) -> str:
    """A hash of the user's own code in an object. It also changes with Python's version."""
    functions = []
    for item, _ in reachable(value):
        if type(item) is FunctionType:
            functions.append(item)
        else:
            kind = item if issubclass(type(item), type) else type(item)
            functions += [method for _, method in methods_of(kind)]
    codes = {c for function in functions if is_users(function) for c in codes_in(function.__code__)}
    return fingerprint(
        {
            fingerprint(
                [c.co_code, c.co_names, [k for k in c.co_consts if type(k) is not CodeType]]
            )
            for c in codes
        }
    )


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
