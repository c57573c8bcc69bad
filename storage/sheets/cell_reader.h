#pragma once

#include <functional>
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
    /// A comma or a semicolon within an id does not separate.
    [[nodiscard]] std::vector<std::string> list(const std::function<bool(const std::string&)>& is_id) const;
    [[nodiscard]] std::optional<bool> flag() const;
    [[nodiscard]] std::optional<double> number() const;
    /// 0.8 for "80%", and for 80 or 0.8.
    [[nodiscard]] std::optional<double> share() const;
    /// The quantity that the row's times or amounts are for. 1 without such a column.
    [[nodiscard]] double base_quantity() const;
    /// For a rate, or a time for many pieces, the time that one piece takes.
    [[nodiscard]] std::optional<google::protobuf::Duration> duration() const;
    [[nodiscard]] std::optional<Time> instant(const Zone& zone, BareDate bare_date) const;
    /// Such as "2027-03-26", without any time.
    [[nodiscard]] std::string day() const;

    template <typename... Args>
    std::nullopt_t refuse(fmt::format_string<Args...> format, Args&&... args) const {
        findings_.error(place(), fmt::format(format, std::forward<Args>(args)...));
        return std::nullopt;
    }

    /// Once for each column and topic.
    void warn(const std::string& topic, const std::string& message, const Remedy& remedy = {}) const {
        findings_.warn(place(), message, topic, remedy);
    }

private:
    /// False for an empty cell, and for one that holds a spreadsheet's error.
    [[nodiscard]] bool has_value() const;
    [[nodiscard]] std::optional<double> amount(const std::string& digits) const;
    [[nodiscard]] std::optional<double> seconds_per_piece(const Measure& measure) const;
    [[nodiscard]] std::optional<google::protobuf::Duration> duration_of_piece(double seconds) const;
    /// From the header, or else from the row's column of units.
    [[nodiscard]] std::string unit_of_duration() const;
    [[nodiscard]] std::optional<std::string> spelled_duration(const std::string& text, const std::string& unit) const;
    [[nodiscard]] std::optional<std::string> iso_instant() const;

    const Table& table_;
    const Row& row_;
    const Column* column_;
    const Cell& cell_;
    Findings& findings_;
};

}  // namespace takt::sheets
