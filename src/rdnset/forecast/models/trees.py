"""Regression trees of one depth for gradient boosting with absolute loss, on features that are cut into bins.

scikit-learn's booster reads every feature in every hour for each tree. Neighbouring hours and most features say much
the same, so a tree here sees a sample of both. That is as accurate, and several times as quick.

A tree's nodes are numbered from 1, and the children of node n are 2n and 2n + 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.arrays import Floats, Mask, Rows

BINS = 32
DEPTH = 5
_LEAVES = 2**DEPTH
_FEWEST_IN_LEAF = 100

Binned = NDArray[np.uint8]  # features × rows


@dataclass(frozen=True)
class Tree:
    feature: Rows  # by node
    last_left_bin: NDArray[np.uint8]  # by node
    value: Floats  # by leaf


def bin_edges(features: Floats) -> Floats:
    """From rows × features to features × edges, with about as many rows in each bin."""
    return np.nanquantile(features, np.linspace(0, 1, BINS + 1)[1:-1], axis=0).T


def binned(features: Floats, edges: Floats) -> Binned:
    """A gap counts as the median, so that an input which starts late does not serve as a mark of the date."""
    bins = np.array([np.searchsorted(own, column) for own, column in zip(edges, features.T, strict=True)])
    return np.ascontiguousarray(np.where(np.isnan(features.T), BINS // 2, bins), np.uint8)


def _best_splits(counts: NDArray[np.intp]) -> tuple[Rows, Rows]:
    """For each node, the feature and the last bin to go left that best part the positive errors from the others.

    `counts` is nodes × features × bins × 2: how many errors are not positive, and how many are.
    """
    left = counts.cumsum(axis=2).astype(np.float32)
    left_size, left_sum = left[..., 1] + left[..., 0], left[..., 1] - left[..., 0]
    right_size, right_sum = left_size[..., -1:] - left_size, left_sum[..., -1:] - left_sum
    gain = left_sum**2 / np.maximum(left_size, 1) + right_sum**2 / np.maximum(right_size, 1)
    gain = np.where(np.minimum(left_size, right_size) >= _FEWEST_IN_LEAF, gain, -1).reshape(len(counts), -1)
    feature, last_left_bin = np.divmod(gain.argmax(axis=1), BINS)
    return feature, np.where(gain.max(axis=1) < 0, BINS, last_left_bin)  # with no fit split, all rows go left


def _medians(errors: Floats, leaf: Rows) -> Floats:
    """The step that most lowers a leaf's absolute error. An empty leaf has none."""
    by_size = np.argsort(errors)
    by_leaf = by_size[np.argsort(leaf.astype(np.uint8)[by_size], kind="stable")]
    counts = np.bincount(leaf, minlength=_LEAVES)
    middles = by_leaf.take(counts.cumsum() - (counts + 1) // 2, mode="clip")
    return np.where(counts > 0, errors[middles], 0)


def grow(bins: Binned, errors: Floats, features: Rows, sample: Mask) -> tuple[Tree, Floats]:
    """A tree for the errors, from these features and the rows `sample`; and its answer for every row."""
    bins, rows, sampled = bins[features], np.arange(len(errors)), np.flatnonzero(sample)
    shape = len(features), BINS, 2
    cells_a_node = len(features) * BINS * 2
    bin_and_sign = 2 * bins.take(sampled, axis=1) + (errors[sampled] > 0)
    cell = bin_and_sign + 2 * BINS * np.arange(len(features))[:, None]
    feature, last_left_bin = np.zeros(_LEAVES, int), np.zeros(_LEAVES, np.uint8)
    node, cells = np.ones(len(errors), int), np.empty_like(cell)
    for first in (2**layer for layer in range(DEPTH)):  # the first node of each layer, which has just as many
        np.add(cell, (node.take(sampled) - first) * cells_a_node, out=cells)
        counts = np.bincount(cells.ravel(), minlength=first * cells_a_node).reshape(first, *shape)
        feature[first : 2 * first], last_left_bin[first : 2 * first] = _best_splits(counts)
        own_bin = bins.take((feature * len(rows)).take(node) + rows)
        node = 2 * node + (own_bin > last_left_bin.take(node))
    value = _medians(errors[sampled], node[sampled] - _LEAVES)
    return Tree(features[feature], last_left_bin, value), value.take(node - _LEAVES)


def total_of(trees: list[Tree], bins: Binned) -> Floats:
    """The sum of the trees' answers for each row."""
    feature = np.array([tree.feature for tree in trees])
    last_left_bin = np.array([tree.last_left_bin for tree in trees])
    value = np.array([tree.value for tree in trees])
    each_tree, each_row = np.arange(len(trees)), np.arange(bins.shape[1])[:, None]
    node = np.ones((len(each_row), len(trees)), int)
    for _ in range(DEPTH):
        node = 2 * node + (bins[feature[each_tree, node], each_row] > last_left_bin[each_tree, node])
    return np.asarray(value[each_tree, node - _LEAVES].sum(axis=1))
