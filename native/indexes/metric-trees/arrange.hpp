#pragma once

#include "core/parallel.hpp"
#include "indexes/metric-trees/columns.hpp"

// Sorts the points under one node into its subtree, and describes every node of that. It builds the
// same tree as lib/indexes/metric-trees/fallback/arrange.ts. A Rule is made from the header, and
// has:
//   setKeys(columns, run, spare)             keys to split by; it may keep a point in pivot `spare`
//   setPivot(columns, run, pivot)            may move the pivot of a child
//   setRadii(columns, run, lane, pivots, radii)
namespace orthant::ORTHANT_ISA::metric_trees {

// The children of the node hold `span` points each, from `begin` on.
template <class T, class Rule>
void arrangeNode(const Layout<T>& tree, const Rule& rule, const Columns<T>& columns, size_t node,
                 size_t begin, size_t span) {
  const auto runOf = [&](size_t lane, size_t lanes) {
    return Run{begin + lane * span, std::min(begin + (lane + lanes) * span, columns.size())};
  };
  const auto pivot = [&](size_t lane) { return Strided<T>{tree.pivotsOf(node) + lane, kFanout}; };
  const size_t children = (runOf(0, kFanout).end - begin + span - 1) / span;

  for (size_t lane = 0; lane < kFanout; ++lane) columns.copyPoint(begin, pivot(lane));
  for (size_t half = kFanout / 2; half > 0; half /= 2) {
    for (size_t lane = 0; lane + half < children; lane += 2 * half) {
      rule.setKeys(columns, runOf(lane, 2 * half), pivot(lane + half));
      columns.split(runOf(lane, 2 * half), half * span);
    }
  }

  tree.uniform[node] = 0;
  for (size_t lane = 0; lane < children; ++lane) {
    const Run run = runOf(lane, 1);
    tree.lowestIdsOf(node)[lane] = columns.lowestId(run);
    if (columns.allEqual(run)) {
      tree.uniform[node] |= 1U << lane;
      columns.copyPoint(run.begin, pivot(lane));
    } else {
      rule.setPivot(columns, run, pivot(lane));
    }
  }
  for (size_t lane = 0; lane < children; ++lane)
    rule.setRadii(columns, runOf(lane, 1), lane, tree.pivotsOf(node), tree.radiiOf(node));
}

template <class T, class Rule>
void arrangeSubtree(const Block& block, size_t topLevel, size_t top, size_t threads) {
  const Layout<T> tree(block);
  requireArgument(tree.shells == Rule::kShells && topLevel < static_cast<size_t>(tree.levels) &&
                  tree.size > 0 && top < tree.childCount(static_cast<int>(topLevel) + 1));
  const Rule rule(block.header());
  const size_t leaves = size_t{kFanout} << (3 * topLevel);
  const Columns<T> columns(tree, top * leaves, std::min(leaves, tree.leafCount - top * leaves));
  for (int level = static_cast<int>(topLevel); level >= 0; --level) {
    const size_t span = size_t{kLeafSize} << (3 * level);
    const size_t first = tree.nodeAt(level, top << (3 * (topLevel - level)));
    parallelFor((columns.size() - 1) / (span * kFanout) + 1, threads, [&](size_t index) {
      arrangeNode(tree, rule, columns, first + index, index * span * kFanout, span);
    });
  }
  columns.writeLeaves();
}

}  // namespace orthant::ORTHANT_ISA::metric_trees
