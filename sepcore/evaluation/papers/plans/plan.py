"""What every experiment's plan is made of."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sepcore.base.table import Table
from sepcore.evaluation.papers.corpora import Corpora

# A sentence on the recordings, and by its title a function that makes each table.
Plan = tuple[str, dict[str, Callable[[], Table]]]


def for_groups(
    title: str, corpora: Corpora, table: Callable[..., Table], **options: object
) -> dict[str, Callable[[], Table]]:
    """The same table for each group of songs."""
    return {
        f"{title}, {name}": partial(table, songs, **options)
        for name, songs in corpora.groups.items()
    }
