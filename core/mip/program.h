#pragma once

#include <limits>
#include <span>
#include <string>
#include <vector>

namespace takt::mip {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

struct Term {
    int column = 0;
    double factor = 0;
};

/// A linear expression. A decision that is fixed is a constant, so one formulation serves for a whole program and for
/// any block of it.
struct Sum {
    Sum(double value = 0) : constant(value) {}

    double constant;
    std::vector<Term> terms;

    Sum& operator+=(const Sum& other);
    [[nodiscard]] double value(std::span<const double> values) const;
};

Sum operator+(Sum left, const Sum& right);
Sum operator-(Sum left, const Sum& right);
Sum operator*(double factor, Sum sum);

/// Says that the sum is at most zero, or exactly zero.
struct Condition {
    Sum sum;
    bool is_equation = false;
};

Condition operator<=(Sum left, const Sum& right);
Condition operator>=(const Sum& left, Sum right);
Condition equal(Sum left, const Sum& right);

/// Every column is at least zero.
struct Column {
    /// Letters, digits and underscores, and unique.
    std::string name;
    double most = 1;
    bool is_integer = false;
    double cost = 0;
};

struct Row {
    std::vector<Term> terms;
    double limit = 0;
    bool is_equation = false;
};

/// A mixed-integer program to be minimized.
class Program {
public:
    Sum add_column(std::string name, double most, bool is_integer);
    /// Leaves out a row that the columns' bounds already imply.
    void require(Condition condition);
    void charge(const Sum& cost);
    /// Adds to the MIP start, which the solver completes. A constant needs none.
    void start_from(const Sum& column, double value);

    [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
    [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
    /// Columns, each with its value as the factor.
    [[nodiscard]] const std::vector<Term>& start() const { return start_; }
    [[nodiscard]] double constant_cost() const { return constant_cost_; }

    [[nodiscard]] bool is_solved_by(std::span<const double> values) const;
    [[nodiscard]] double objective(std::span<const double> values) const;

private:
    std::vector<Column> columns_;
    std::vector<Row> rows_;
    std::vector<Term> start_;
    double constant_cost_ = 0;
};

/// In the LP file format, which most solvers read.
std::string to_lp_text(const Program& program);

}  // namespace takt::mip
