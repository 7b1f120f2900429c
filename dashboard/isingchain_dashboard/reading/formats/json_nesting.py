"""Records that lie deep inside JSON, as the results of a job on a quantum computer do."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from isingchain.progress import give_way

from .json_parsing import LongList

LIST = (list, LongList)
_JUDGED_ITEMS = 20
_FEW_DETAILS = 3  # so many objects within each record only describe it
_ENOUGH_RECORDS = 20  # so many at the top are the data, whatever they hold

Path = tuple[str, ...]  # the keys that lead to a value, whatever lists lie between them


def lists_of_records(content: Any) -> list[Path]:
    """Find the places of lists of objects that may be the data, that with the most objects first.

    None are found if the objects at the top are the data.
    """
    sizes: Counter[Path] = Counter()
    _count_records(content, (), 1.0, sizes)
    most = max(sizes.values(), default=0)
    if sizes[()] >= _ENOUGH_RECORDS or most <= _FEW_DETAILS * sizes[()]:
        return []
    return [path for path, size in sizes.most_common() if path and 2 * size > most]


def _count_records(content: Any, path: Path, weight: float, sizes: Counter[Path]) -> None:
    """Estimate from the first items of each list how many objects are listed under each path."""
    give_way()
    if isinstance(content, dict):
        for key, value in islice(content.items(), 10 * _JUDGED_ITEMS):
            _count_records(value, (*path, key), weight, sizes)
    elif isinstance(content, LIST) and len(content):
        first = list(islice(content, _JUDGED_ITEMS))
        if all(isinstance(item, dict) for item in first):
            sizes[path] += round(weight * len(content))
        for item in first:
            _count_records(item, path, weight * len(content) / len(first), sizes)


def lists_at(content: Any, path: Path) -> Iterator[Any]:
    """Yield each list of objects at the end of a path."""
    give_way()
    if isinstance(content, dict):
        if path and path[0] in content:
            yield from lists_at(content[path[0]], path[1:])
    elif isinstance(content, LIST):
        if not path and isinstance(next(iter(content), None), dict):
            yield content
            return
        for item in content:
            yield from lists_at(item, path)


def is_deep(value: Any) -> bool:
    """Say whether a value is an object that holds lists or further objects."""
    return isinstance(value, dict) and any(isinstance(v, (*LIST, dict)) for v in value.values())


def flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Replace each deep object in a record by its entries, under names such as result.spins."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        give_way()
        if is_deep(value):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat
