#include "core/mip/program.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace takt::mip {
namespace {

double activity_of(std::span<const Term> terms, std::span<const double> values) {
    double activity = 0;
    for (const Term& term : terms) activity += term.factor * values[term.column];
    return activity;
}

/// With each column once, and none whose factor is zero.
std::vector<Term> collected(std::vector<Term> terms) {
    std::ranges::stable_sort(terms, {}, &Term::column);
    std::vector<Term> distinct;
    for (const Term& term : terms) {
        if (distinct.empty() || distinct.back().column != term.column) distinct.push_back({term.column, 0});
        distinct.back().factor += term.factor;
    }
    std::erase_if(distinct, [](const Term& term) { return term.factor == 0; });
    return distinct;
}

void write_terms(const Program& program, std::span<const Term> terms, std::string& text) {
    constexpr std::size_t kTermsPerLine = 6;
    if (terms.empty()) text += " 0 one";
    for (std::size_t count = 0; const Term& term : terms) {
        if (count > 0 && count % kTermsPerLine == 0) text += "\n  ";
        ++count;
        text += fmt::format(" {} {:.12g} {}", term.factor < 0 ? '-' : '+', std::abs(term.factor),
                            program.columns()[term.column].name);
    }
}

}  // namespace

Sum& Sum::operator+=(const Sum& other) {
    constant += other.constant;
    terms.insert(terms.end(), other.terms.begin(), other.terms.end());
    return *this;
}

double Sum::value(std::span<const double> values) const { return constant + activity_of(terms, values); }

Sum operator+(Sum left, const Sum& right) {
    left += right;
    return left;
}

Sum operator-(Sum left, const Sum& right) { return std::move(left) + -1 * right; }

Sum operator*(double factor, Sum sum) {
    sum.constant *= factor;
    for (Term& term : sum.terms) term.factor *= factor;
    return sum;
}

Condition operator<=(Sum left, const Sum& right) { return {std::move(left) - right}; }
Condition operator>=(const Sum& left, Sum right) { return {std::move(right) - left}; }
Condition equal(Sum left, const Sum& right) { return {std::move(left) - right, true}; }

Sum Program::add_column(std::string name, double most, bool is_integer) {
    Sum column;
    column.terms.push_back({static_cast<int>(columns_.size()), 1});
    columns_.push_back({std::move(name), most, is_integer});
    return column;
}

void Program::require(Condition condition) {
    Row row{collected(std::move(condition.sum.terms)), 0 - condition.sum.constant, condition.is_equation};
    double most = 0;
    for (const Term& term : row.terms) most += term.factor > 0 ? term.factor * columns_[term.column].most : 0;
    const bool is_implied = row.is_equation ? row.terms.empty() && row.limit == 0 : most <= row.limit + 1e-9;
    if (!is_implied) rows_.push_back(std::move(row));
}

void Program::charge(const Sum& cost) {
    constant_cost_ += cost.constant;
    for (const Term& term : cost.terms) columns_[term.column].cost += term.factor;
}

void Program::start_from(const Sum& column, double value) {
    if (!column.terms.empty()) start_.push_back({column.terms.front().column, value});
}

bool Program::is_solved_by(std::span<const double> values) const {
    constexpr double kSlack = 1e-4;
    if (values.size() != columns_.size()) return false;
    for (auto value = values.begin(); const Column& column : columns_) {
        const bool is_within = *value >= -kSlack && *value <= column.most + kSlack;
        if (!is_within || (column.is_integer && std::abs(*value - std::round(*value)) > kSlack)) return false;
        ++value;
    }
    return std::ranges::all_of(rows_, [&](const Row& row) {
        const double excess = activity_of(row.terms, values) - row.limit;
        return (row.is_equation ? std::abs(excess) : excess) <= 10 * kSlack;
    });
}

double Program::objective(std::span<const double> values) const {
    double sum = constant_cost_;
    for (auto value = values.begin(); const Column& column : columns_) sum += column.cost * *value++;
    return sum;
}

std::string to_lp_text(const Program& program) {
    std::vector<Term> costs;
    std::string bounds;
    std::string integers;
    for (int index = 0; const Column& column : program.columns()) {
        costs.push_back({index++, column.cost});
        if (column.most < kUnbounded) bounds += fmt::format(" 0 <= {} <= {:.12g}\n", column.name, column.most);
        if (column.is_integer) integers += fmt::format(" {}\n", column.name);
    }
    // Not every reader takes a constant in the objective, so a fixed column carries it.
    std::string text = fmt::format("Minimize\n cost: {:.12g} one", program.constant_cost());
    if (!costs.empty()) write_terms(program, costs, text);
    text += "\nSubject To\n";
    for (int number = 1; const Row& row : program.rows()) {
        text += fmt::format(" r{}:", number++);
        write_terms(program, row.terms, text);
        text += fmt::format(" {} {:.12g}\n", row.is_equation ? "=" : "<=", row.limit);
    }
    return text + "Bounds\n one = 1\n" + bounds + "General\n" + integers + "End\n";
}

}  // namespace takt::mip
