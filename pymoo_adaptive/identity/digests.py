"""Hash a graph of objects in linear time, without recursion."""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .contents import ATOMS, Contents, contents_of, is_generator, is_plain_array

_GLANCE = 3  # levels that are read to put the members of a set in order


class Digest(NamedTuple):
    everything: str
    numbers: str | None = None


def hashed(*texts: str) -> str:
    return hashlib.sha256(ascii(texts).encode()).hexdigest()[:32]


class Digester:
    """Equal objects get equal digests, whether their parts are shared or copies."""

    def __init__(self, read: Callable[[Any, Contents], Contents] = lambda _, c: c) -> None:
        self._read = read
        # Each entry keeps its object alive, so that its id is not used again.
        self._contents: dict[int, tuple[Any, Contents]] = {}
        self._glances: dict[tuple[int, int], str] = {}
        self._done: dict[int, Digest] = {}

    def __call__(self, value: Any) -> Digest:
        result: list[Digest] = []
        stack: list[tuple[Any, Iterator[Any], list[Digest]]] = [(None, iter([value]), result)]
        depths: dict[int, int] = {}
        while not result:
            owner, parts, digests = stack[-1]
            for part in parts:
                if (plain := _plain(part)) is not None:
                    digests.append(plain)
                elif id(part) in self._done:
                    digests.append(self._done[id(part)])
                elif id(part) in depths:
                    digests.append(Digest(f"up {len(stack) - depths[id(part)]}"))
                else:
                    depths[id(part)] = len(stack)
                    stack.append((part, self._in_order(self._contents_of(part)), []))
                    break
            else:
                if not result:
                    stack.pop()
                    self._done[id(owner)] = self._combined(owner, digests)
                    stack[-1][2].append(self._done[id(owner)])
        return result[0]

    def _contents_of(self, value: Any) -> Contents:
        if id(value) not in self._contents:
            self._contents[id(value)] = value, self._read(value, contents_of(value))
        return self._contents[id(value)][1]

    def _in_order(self, contents: Contents) -> Iterator[Any]:
        yield from contents.items
        for name in sorted(contents.named):
            yield name
            yield contents.named[name]
        for pair in sorted(contents.pairs, key=lambda pair: self._glance(pair[0], _GLANCE)):
            yield from pair

    def _glance(self, value: Any, depth: int) -> str:
        """A key for sorting that depends on no address and on no hash order."""
        if (plain := _plain(value)) is not None:
            return plain.everything
        if (id(value), depth) not in self._glances:
            contents = self._contents_of(value)
            texts = []
            if depth:
                ordered = [*contents.items, *(contents.named[n] for n in sorted(contents.named))]
                texts = [self._glance(part, depth - 1) for part in ordered]
                texts += sorted(self._glance(key, depth - 1) for key, _ in contents.pairs)
            if is_plain_array(value):
                texts = [_of_array(value).everything]
            self._glances[id(value), depth] = hashed(contents.label, *texts)
        return self._glances[id(value), depth]

    def _combined(self, value: Any, parts: list[Digest]) -> Digest:
        if is_plain_array(value):
            return _of_array(value)
        label = self._contents_of(value).label
        if label == "None":  # a pool counts the same as no pool
            return Digest(label)
        numbers = [] if is_generator(value) else [part.numbers for part in parts if part.numbers]
        everything = hashed(label, *(part.everything for part in parts))
        return Digest(everything, hashed(*numbers) if numbers else None)


def _plain(value: Any) -> Digest | None:
    if issubclass(type(value), np.number | np.bool_ | np.str_):
        value = value.item()
    kind = type(value)
    if kind not in ATOMS:
        return None
    if kind is int:
        return Digest(hex(value), hex(value))  # repr refuses very long integers
    if kind is float and value.is_integer():
        return Digest(repr(value), hex(int(value)))
    return Digest(repr(value), repr(value) if kind in (float, complex) else None)


def _of_array(array: np.ndarray) -> Digest:
    if array.dtype.char in "gG":  # extended precision is stored with arbitrary padding
        array = array.astype(str)
        is_numeric = True
    else:
        is_numeric = array.dtype.kind in "iufc"
    data = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
    digest = hashed(array.dtype.str, str(array.shape), hashlib.sha256(data).hexdigest())
    return Digest(digest, digest if is_numeric and array.size else None)
