#pragma once

#include <google/protobuf/message.h>

#include <map>
#include <string>
#include <string_view>

#include "storage/sheets/cell_reader.h"

namespace takt::sheets {

/// The ids of one kind of thing in the plant, for the cells that refer to them.
class KnownIds {
public:
    explicit KnownIds(std::string_view noun) : noun_(noun) {}

    void add(const std::string& id);
    [[nodiscard]] bool contains(const std::string& id) const { return ids_.contains(id); }

    /// The id meant, or empty after an error. 42 stands for 0042 if that is the only such id, since spreadsheets drop
    /// leading zeros.
    [[nodiscard]] std::string resolve(const CellReader& cell, const std::string& text);

private:
    std::string_view noun_;
    std::set<std::string> ids_;
    std::multimap<std::string, std::string> by_number_;
    /// Searching for the nearest id is slow, and a file of the wrong plant has thousands of errors.
    std::map<std::string, std::string> suggestions_;
};

/// One row of a table.
class Record {
public:
    Record(const Table& table, const Row& row, const Zone& zone, Findings& findings)
        : table_(table), row_(row), zone_(zone), findings_(findings) {}

    CellReader operator[](std::string_view key) const { return {table_, row_, table_.find(key), findings_}; }

    /// Sets the message's field from the column of the same name, or from `key`. An empty cell clears the field, and
    /// without the column it stays as it is.
    void copy(google::protobuf::Message& message, const std::string& field, std::string_view key = {}) const;

private:
    const Table& table_;
    const Row& row_;
    const Zone& zone_;
    Findings& findings_;
};

}  // namespace takt::sheets
