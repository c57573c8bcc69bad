#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

/// Mixed-integer programs for lot sizing, and what it takes to solve them.
namespace takt::mip {

class Program;

struct Limits {
    /// Asked every few milliseconds. Once it says so, the solver returns what it has, at once. May be empty.
    std::function<bool(bool has_solution)> is_over;
    /// Of branch and bound. 0 for no limit.
    std::int64_t nodes = 0;
};

struct Answer {
    /// The best solution, one value for each column. Empty if none was found.
    std::vector<double> values;
    /// On the objective, without its constant.
    double bound = -std::numeric_limits<double>::infinity();
    /// What went wrong, if the solver itself failed.
    std::string failure;
};

/// Minimizes a program. Callers trust no answer: they check each solution, and hold a plan of their own.
using Solver = std::function<Answer(const Program&, const Limits&)>;

}  // namespace takt::mip
