#pragma once

#include <map>
#include <string>
#include <vector>

#include "storage/sheets/record.h"

namespace takt::sheets {

/// A table while it is written: the reverse of Record.
class SheetDraft {
public:
    SheetDraft(TableSpec::Kind kind, const Zone& zone, Language language)
        : spec_(&table_spec(kind)), zone_(zone), language_(language) {}

    /// The others write to this row.
    void add_row() { rows_.emplace_back(); }
    void put(std::string_view key, const std::string& text);
    void put(std::string_view key, double number);
    void put(std::string_view key, const NamedValues& values);
    /// Every field of the message that is a column's target.
    void put(const google::protobuf::Message& message);
    void put_flag(std::string_view key, bool on);

    /// Has a column even if it stays empty.
    void offer(std::string_view key) { columns_.emplace(spec_->find(key), ""); }

    [[nodiscard]] bool is_empty() const { return rows_.empty(); }
    [[nodiscard]] Sheet sheet() const;

private:
    /// With the name of a kNamed field's column.
    using ColumnName = std::pair<const FieldSpec*, std::string>;

    void put(const ColumnName& column, Cell cell);
    void put(const FieldSpec& field, const google::protobuf::Message& owner,
             const google::protobuf::FieldDescriptor& target);

    const TableSpec* spec_;
    Zone zone_;
    Language language_;
    /// In the order of the fields.
    std::set<ColumnName> columns_;
    std::vector<std::map<ColumnName, Cell>> rows_;
};

/// As templates and exports have it: "setup (min)".
std::string header_of(const FieldSpec& field, Language language);

}  // namespace takt::sheets
