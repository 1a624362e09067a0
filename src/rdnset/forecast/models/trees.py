"""Regression trees of one depth for gradient boosting with absolute loss, on features that are cut into bins.

scikit-learn's booster reads every feature in every hour for each tree. Neighbouring hours and most features say much
the same, so a tree here sees a sample of both. That is as accurate, and about four times as quick.

A tree's nodes are numbered from 1, and the children of node n are 2n and 2n + 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.arrays import Floats, Mask, Rows

BINS = 32  # bin 0 is for gaps
DEPTH = 5
_LEAVES = 2**DEPTH
_FEWEST_IN_LEAF = 30

Binned = NDArray[np.uint8]  # features × rows


@dataclass(frozen=True)
class Tree:
    feature: Rows  # by node
    last_left_bin: Rows  # by node
    value: Floats  # by leaf


def bin_edges(features: Floats) -> Floats:
    """From rows × features to features × edges, with about as many rows in each bin."""
    return np.nanquantile(features, np.linspace(0, 1, BINS)[1:-1], axis=0).T


def binned(features: Floats, edges: Floats) -> Binned:
    bins = np.array([1 + np.searchsorted(own, column) for own, column in zip(edges, features.T, strict=True)])
    return np.ascontiguousarray(np.where(np.isnan(features.T), 0, bins), np.uint8)


def _best_splits(counts: NDArray[np.intp]) -> tuple[Rows, Rows]:
    """For each node, the feature and the last bin to go left that best part the positive errors from the others.

    `counts` is nodes × features × bins × 2: how many errors are not positive, and how many are.
    """
    left = counts.cumsum(axis=2)
    left_size, left_sum = left[..., 1] + left[..., 0], left[..., 1] - left[..., 0]
    right_size, right_sum = left_size[..., -1:] - left_size, left_sum[..., -1:] - left_sum
    gain = left_sum**2 / np.maximum(left_size, 1) + right_sum**2 / np.maximum(right_size, 1)
    gain = np.where(np.minimum(left_size, right_size) >= _FEWEST_IN_LEAF, gain, -1).reshape(len(counts), -1)
    feature, last_left_bin = np.divmod(gain.argmax(axis=1), BINS)
    return feature, np.where(gain.max(axis=1) < 0, BINS, last_left_bin)  # with no fit split, all rows go left


def _medians(errors: Floats, leaf: Rows) -> Floats:
    """The step that most lowers a leaf's absolute error. An empty leaf has none."""
    by_leaf = errors[np.argsort(leaf.astype(np.uint8), kind="stable")]
    parts = np.split(by_leaf, np.bincount(leaf, minlength=_LEAVES).cumsum()[:-1])
    return np.array([np.sort(part)[len(part) // 2] if len(part) else 0.0 for part in parts])


def grow(bins: Binned, errors: Floats, features: Rows, sample: Mask) -> tuple[Tree, Floats]:
    """A tree for the errors, from these features and the rows `sample`; and its answer for every row."""
    bins, rows, sampled = bins[features], np.arange(len(errors)), np.flatnonzero(sample)
    shape = len(features), BINS, 2
    cells_a_node = int(np.prod(shape))
    cell = 2 * (BINS * np.arange(len(features))[:, None] + bins.take(sampled, axis=1)) + (errors[sampled] > 0)
    feature, last_left_bin = np.zeros((2, _LEAVES), int)
    node = np.ones(len(errors), int)
    for first in 2 ** np.arange(DEPTH):  # the first node of each layer, which has just as many
        cells = cell + (node[sampled] - first) * cells_a_node
        counts = np.bincount(cells.ravel(), minlength=first * cells_a_node).reshape(first, *shape)
        feature[first : 2 * first], last_left_bin[first : 2 * first] = _best_splits(counts)
        node = 2 * node + (bins.take(feature[node] * len(rows) + rows) > last_left_bin[node])
    value = _medians(errors[sampled], node[sampled] - _LEAVES)
    return Tree(features[feature], last_left_bin, value), value[node - _LEAVES]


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
