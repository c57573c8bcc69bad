#pragma once

#include <optional>
#include <string>
#include <vector>

#include "proto/values/parse.h"
#include "storage/sheets/table.h"

namespace takt::sheets {

/// Reads one cell by its column's conventions. A value is empty if the cell is, or if it has an error, which then goes
/// to the findings.
class CellReader {
public:
    /// `column` is null for a field that the table lacks.
    CellReader(const Table& table, const Row& row, const Column* column, Findings& findings);

    [[nodiscard]] bool has_column() const { return column_ != nullptr; }
    [[nodiscard]] bool is_empty() const { return cell_.text.empty(); }
    [[nodiscard]] const std::string& raw() const { return cell_.text; }
    [[nodiscard]] Place place() const { return table_.place(&row_, column_); }

    [[nodiscard]] std::string text() const;
    /// Text that an error asks for if it is missing.
    [[nodiscard]] std::string required_text() const;
    [[nodiscard]] std::vector<std::string> list() const;
    [[nodiscard]] std::optional<bool> flag() const;
    [[nodiscard]] std::optional<double> number() const;
    /// For a rate, the time that one piece takes.
    [[nodiscard]] std::optional<google::protobuf::Duration> duration() const;
    [[nodiscard]] std::optional<Time> instant(const Zone& zone, BareDate bare_date) const;

    template <typename... Args>
    std::nullopt_t refuse(fmt::format_string<Args...> format, Args&&... args) const {
        findings_.error(place(), fmt::format(format, std::forward<Args>(args)...));
        return std::nullopt;
    }

    /// Once for each column and topic.
    void warn(const std::string& topic, const std::string& message) const { findings_.warn(place(), message, topic); }

private:
    /// False for an empty cell, and for one that holds a spreadsheet's error.
    [[nodiscard]] bool has_value() const;
    [[nodiscard]] std::optional<double> amount(const std::string& digits) const;
    [[nodiscard]] std::optional<double> seconds_per_piece(const Measure& measure) const;
    [[nodiscard]] std::optional<std::string> iso_instant() const;

    const Table& table_;
    const Row& row_;
    const Column* column_;
    const Cell& cell_;
    Findings& findings_;
};

}  // namespace takt::sheets
