#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "takt/v1/import.pb.h"

namespace takt::sheets {

/// Where a problem lies, as far as that is known.
struct Place {
    std::string file;
    std::string sheet;
    /// From 1; 0 for none.
    std::uint32_t row = 0;
    /// From 0.
    std::optional<std::uint32_t> column;
    std::string header;
};

/// An option, and the values of which one settles an error.
struct Remedy {
    std::string option;
    std::vector<std::string> choices;
};

/// A row of a file's sheet.
using RowName = std::tuple<std::string, std::string, std::uint32_t>;

/// Collects an import's errors and warnings, so that a person can mend them all in one go.
class Findings {
public:
    /// More than anyone mends by hand. The rest are only counted.
    static constexpr int kMostListed = 1'000;

    /// Only the first error of a cell counts: the others follow from it.
    void error(const Place& place, const std::string& message, const Remedy& remedy = {});
    /// Only the first of a column, or of a sheet, with the same `topic` is kept.
    void warn(const Place& place, const std::string& message, const std::string& topic = {}, const Remedy& remedy = {});

    [[nodiscard]] std::size_t error_count() const { return error_count_; }

    /// Those with an error, listed or not.
    [[nodiscard]] const std::set<RowName>& bad_rows() const { return bad_rows_; }

    /// With each sheet's problems in reading order, and no events.
    [[nodiscard]] v1::ImportResult result() const;

private:
    using Key = std::tuple<std::string, std::string, std::optional<std::uint32_t>, std::string>;

    v1::ImportResult result_;
    std::size_t error_count_ = 0;
    std::set<Key> reported_;
    std::set<RowName> bad_rows_;
};

/// `orders.csv: row 7, column C ("Prazo"): ...`, ending with the flags that settle it.
std::string describe(const v1::SheetProblem& problem);

/// The same without the flags.
std::string locate(const v1::SheetProblem& problem);

}  // namespace takt::sheets
