#pragma once

#include <google/protobuf/map.h>
#include <google/protobuf/message.h>

#include <map>
#include <set>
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

using NamedValues = google::protobuf::Map<std::string, std::string>;

/// The path within this message to a field's target. Empty if the target is in another.
std::vector<const google::protobuf::FieldDescriptor*> path_to_target(const FieldSpec& field,
                                                                     const google::protobuf::Message& message);

/// What a date with no time means in this field.
BareDate bare_date_of(const FieldSpec& field);

/// One row of a table.
class Record {
public:
    Record(const Table& table, const Row& row, const Zone& zone, Findings& findings)
        : table_(&table), row_(&row), zone_(zone), findings_(&findings) {}

    CellReader operator[](std::string_view key) const { return {*table_, *row_, table_->find(key), *findings_}; }

    [[nodiscard]] const Table& table() const { return *table_; }
    [[nodiscard]] Place place() const { return table_->place(row_); }
    [[nodiscard]] std::optional<Time> instant(const Column& column) const;

    /// Sets each field of the message that is a column's target. An empty cell clears it, and the other fields stay as
    /// they are. `listed` has the ids that a list may hold, some of which may have a comma.
    void fill(google::protobuf::Message& message, const KnownIds* listed = nullptr) const;
    /// The same for one column.
    void fill(google::protobuf::Message& message, const Column& column, const KnownIds* listed) const;
    /// The same for the columns of a kNamed field.
    void fill(NamedValues& values, std::string_view key) const;

private:
    const Table* table_;
    const Row* row_;
    Zone zone_;
    Findings* findings_;
};

/// Fields that several rows describe, such as a route's batch size: one row may say them, or all the same. Of
/// differing dates, the widest span counts.
class SharedFields {
public:
    void fill(const Record& record, google::protobuf::Message& message, const KnownIds* listed = nullptr);
    void fill(const Record& record, google::protobuf::Message& message, const Column& column, const KnownIds* listed);
    void fill(const Record& record, NamedValues& values, std::string_view key);

private:
    struct Said {
        std::string text;
        std::uint32_t row = 0;
        std::optional<Time> time;
    };

    std::map<std::pair<const void*, const FieldSpec*>, Said> said_;
    std::set<const NamedValues*> named_;
};

}  // namespace takt::sheets
