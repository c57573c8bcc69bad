#pragma once

#include <cstdint>

/// How Takt talks to takt-cbc: in doubles, over a socket that is the child's descriptor 3, since CBC may print.
///
/// The request ends when the socket is shut for writing. It holds: the version; the node limit; the number of columns,
/// and for each its upper bound, its cost and whether it is an integer; the number of rows, and for each its limit,
/// whether it is an equation, and its terms; and the terms of the MIP start. Terms are a count, and then a column and a
/// value each.
///
/// Replies come as soon as there is news, so that little is lost when the child is killed. Each is a kind, a count and
/// that many values.
namespace takt::solver_wire {

constexpr int kDescriptor = 3;
constexpr double kVersion = 1;

enum class Reply : std::uint8_t { kSolution, kBound };

}  // namespace takt::solver_wire
