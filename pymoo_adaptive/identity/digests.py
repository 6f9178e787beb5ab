"""Hash a graph of objects in linear time, without recursion."""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .contents import ATOMS, Contents, contents_of, is_plain_array

_GLANCE = 3  # levels that are read to put the members of a set in order


def hashed(*texts: str) -> str:
    return hashlib.sha256(ascii(texts).encode()).hexdigest()[:32]


class Digester:
    """Equal objects get equal digests, whether their parts are shared or copies."""

    def __init__(self, read: Callable[[Any, Contents], Contents] = lambda _, c: c) -> None:
        self._read = read
        # Each entry keeps its object alive, so that its id is not used again.
        self._contents: dict[int, tuple[Any, Contents]] = {}
        self._glances: dict[tuple[int, int], str] = {}
        self._done: dict[int, str] = {}

    def __call__(self, value: Any) -> str:
        result: list[str] = []
        stack: list[tuple[Any, Iterator[Any], list[str]]] = [(None, iter([value]), result)]
        depths: dict[int, int] = {}
        while not result:
            owner, parts, digests = stack[-1]
            for part in parts:
                if (plain := _plain(part)) is not None:
                    digests.append(plain)
                elif id(part) in self._done:
                    digests.append(self._done[id(part)])
                elif id(part) in depths:
                    digests.append(f"up {len(stack) - depths[id(part)]}")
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
            return plain
        if (id(value), depth) not in self._glances:
            contents = self._contents_of(value)
            texts = []
            if depth:
                ordered = [*contents.items, *(contents.named[n] for n in sorted(contents.named))]
                texts = [self._glance(part, depth - 1) for part in ordered]
                texts += sorted(self._glance(key, depth - 1) for key, _ in contents.pairs)
            if is_plain_array(value):
                texts = [_of_array(value)]
            self._glances[id(value), depth] = hashed(contents.label, *texts)
        return self._glances[id(value), depth]

    def _combined(self, value: Any, parts: list[str]) -> str:
        if is_plain_array(value):
            return _of_array(value)
        label = self._contents_of(value).label
        return label if label == "None" else hashed(label, *parts)  # a pool counts as no pool


def _plain(value: Any) -> str | None:
    if issubclass(type(value), np.number | np.bool_ | np.str_):
        value = value.item()
    if type(value) not in ATOMS:
        return None
    return hex(value) if type(value) is int else repr(value)  # repr refuses very long integers


def _of_array(array: np.ndarray) -> str:
    if array.dtype.char in "gG":  # extended precision is stored with arbitrary padding
        array = array.astype(str)
    data = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
    return hashed(array.dtype.str, str(array.shape), hashlib.sha256(data).hexdigest())
