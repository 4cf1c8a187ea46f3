"""Dropping the clients and sites that cannot matter to a smallest cover."""

import numpy as np
from scipy import sparse

from .....core.control import Control
from ....rules import RuleArrays
from ....selection.arcs import Arcs, collect

_BATCH_WORK, _MOST_WORK = 5e6, 5e8


def reduced(arcs: Arcs, rules: RuleArrays, control: Control) -> Arcs | None:
    """A client goes if covering another always covers it, and a site's arcs go if another of
    its region covers all its clients. None if stopped first."""
    shape = len(arcs.fallback), len(rules.forced)
    ones = np.ones(len(arcs.site), np.int32)
    covers = sparse.csr_array((ones, arcs.site, arcs.client_start), shape)
    covers = covers[np.flatnonzero(covers @ rules.forced.astype(np.int32) == 0)]
    before = np.inf
    while 0 < covers.nnz < 0.95 * before and not control.stopped:
        before = covers.nnz
        covers = covers[_essential(covers, None, control)]
        useful = np.zeros(shape[1], np.int32)
        useful[_essential(covers.T.tocsr(), rules.region, control)] = 1
        covers = (covers * useful).tocsr()
        covers.eliminate_zeros()
    client, site = (index.astype(np.int32) for index in covers.nonzero())
    pairs = [(client, site, np.zeros(len(site)))]
    return collect(pairs, np.ones(covers.shape[0]), shape[1], control)


def _essential(sets: sparse.csr_array, region: np.ndarray | None, control: Control) -> np.ndarray:
    """The rows that hold no other row; or, given their `region`, that lie in no other of it.

    Of equal rows one is kept. On data without structure it gives up, and keeps the rest.
    """
    size, members = np.diff(sets.indptr), sets.T.tocsr()
    order = np.argsort(size if region is None else -size, kind="stable")
    rank, kept = np.argsort(order), size > 0
    work, spent = sets @ np.diff(members.indptr).astype(float), 0.0
    while len(order := order[kept[order]]) and spent < _MOST_WORK and not control.stopped:
        count = max(1, int(np.searchsorted(work[order].cumsum(), _BATCH_WORK)))
        batch, order = order[:count], order[count:]
        shared = (sets[batch] @ members).tocoo()
        row, other = batch[shared.row], shared.col
        inner = row if region is None else other
        needless = (shared.data == size[inner]) & (rank[other] > rank[row])
        if region is not None:
            needless &= region[row] == region[other]
        kept[other[needless]] = False
        spent += work[batch].sum()
    return np.flatnonzero(kept)
