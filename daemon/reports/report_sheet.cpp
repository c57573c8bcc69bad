#include "daemon/reports/report_sheet.h"

#include <google/protobuf/reflection.h>

#include <map>

#include "proto/json/fields.h"
#include "proto/values/zone.h"

namespace takt {
namespace {

using google::protobuf::Message;
using sheets::Cell;

const Field* field_named(const Message& message, const std::string& name) {
    return message.GetDescriptor()->FindFieldByName(name);
}

Cell instant_cell(Time time, const Zone& zone) {
    return {.kind = Cell::Kind::kInstant, .text = zone.format(time, "%Y-%m-%d %H:%M:%S")};
}

/// Of a field that is no list, and no message other than an instant or a duration.
Cell cell_of(const Message& row, const Field& field, const Zone& zone) {
    const google::protobuf::Reflection& fields = *row.GetReflection();
    if (!fields.HasField(row, &field)) return {};
    const auto number = [](auto value) { return Cell{.kind = Cell::Kind::kNumber, .text = fmt::format("{}", value)}; };
    switch (field.cpp_type()) {
        case Field::CPPTYPE_STRING:
            return {.text = fields.GetString(row, &field)};
        case Field::CPPTYPE_BOOL:
            return {.text = fields.GetBool(row, &field) ? "true" : "false"};
        case Field::CPPTYPE_ENUM:
            return {.text = fields.GetEnum(row, &field)->name()};
        case Field::CPPTYPE_DOUBLE:
            return number(fields.GetDouble(row, &field));
        case Field::CPPTYPE_INT32:
            return number(fields.GetInt32(row, &field));
        case Field::CPPTYPE_UINT32:
            return number(fields.GetUInt32(row, &field));
        default:
            break;
    }
    const Message& value = fields.GetMessage(row, &field);
    const Seconds seconds = value.GetReflection()->GetInt64(value, value.GetDescriptor()->field(0));
    if (holds_instant(field)) return instant_cell(seconds, zone);
    return {.kind = Cell::Kind::kDuration,
            .text = fmt::format("{:02}:{:02}:{:02}", seconds / kHour, seconds % kHour / kMinute, seconds % kMinute)};
}

/// Such as "ana; rui", or for messages "use 1, resource ana, start ...; use 1, ...".
std::string text_of_list(const Message& row, const Field& field, const Zone& zone) {
    const google::protobuf::Reflection& fields = *row.GetReflection();
    std::string text;
    for (int index = 0; index < fields.FieldSize(row, &field); ++index) {
        if (index > 0) text += "; ";
        if (field.cpp_type() == Field::CPPTYPE_STRING) {
            text += fields.GetRepeatedString(row, &field, index);
            continue;
        }
        const Message& item = fields.GetRepeatedMessage(row, &field, index);
        std::vector<const Field*> parts;
        item.GetReflection()->ListFields(item, &parts);
        for (const Field* part : parts)
            text += fmt::format("{}{} {}", part == parts[0] ? "" : ", ", part->name(), cell_of(item, *part, zone).text);
    }
    return text;
}

/// Of a row, by their names.
std::map<std::string, std::string> labels_of(const Message& row) {
    std::map<std::string, std::string> labels;
    const Field* field = field_named(row, "labels");
    if (field == nullptr) return labels;
    for (const Message& entry : row.GetReflection()->GetRepeatedFieldRef<Message>(row, field)) {
        const google::protobuf::Reflection& fields = *entry.GetReflection();
        labels[fields.GetString(entry, field->message_type()->map_key())] =
            fields.GetString(entry, field->message_type()->map_value());
    }
    return labels;
}

void add_cell(sheets::Row& row, std::size_t column, Cell cell) {
    cell.column = column;
    if (!cell.text.empty()) row.cells.push_back(std::move(cell));
}

}  // namespace

const v1::ReportHeading& heading_of(const Message& report) {
    return dynamic_cast<const v1::ReportHeading&>(
        report.GetReflection()->GetMessage(report, field_named(report, "heading")));
}

v1::ReportHeading& heading_of(Message& report) {
    return dynamic_cast<v1::ReportHeading&>(
        *report.GetReflection()->MutableMessage(&report, field_named(report, "heading")));
}

sheets::Sheet sheet_of(const Message& report, const std::string& name) {
    const Zone zone = Zone::named(heading_of(report).time_zone()).value_or(Zone());
    const Field* list = field_named(report, "rows");
    const google::protobuf::Descriptor& type = *list->message_type();
    const auto rows = report.GetReflection()->GetRepeatedFieldRef<Message>(report, list);

    sheets::Sheet sheet{.name = name, .rows = {{.number = 1}}, .separator = ','};
    const auto add_column = [&](const std::string& heading) {
        const std::size_t column = sheet.rows.front().cells.size();
        add_cell(sheet.rows.front(), column, {.text = heading});
        return column;
    };
    std::vector<const Field*> columns;
    for (int index = 0; index < type.field_count(); ++index) {
        if (type.field(index)->is_map() || type.field(index)->message_type() == v1::Event::descriptor()) continue;
        add_column(columns.emplace_back(type.field(index))->name());
    }
    std::map<std::string, std::size_t> label_columns;
    for (const Message& row : rows) {
        for (const auto& [label, text] : labels_of(row)) label_columns.try_emplace(label);
    }
    for (auto& [label, column] : label_columns)
        column = add_column(label.empty() || type.FindFieldByName(label) != nullptr ? "labels." + label : label);

    for (const Message& row : rows) {
        sheets::Row cells{.number = static_cast<std::uint32_t>(sheet.rows.size() + 1)};
        for (std::size_t column = 0; column < columns.size(); ++column) {
            const Field& field = *columns[column];
            add_cell(cells, column,
                     field.is_repeated() ? Cell{.text = text_of_list(row, field, zone)} : cell_of(row, field, zone));
        }
        for (const auto& [label, text] : labels_of(row)) add_cell(cells, label_columns[label], {.text = text});
        sheet.rows.push_back(std::move(cells));
    }
    return sheet;
}

sheets::Sheet sheet_about(const v1::ReportHeading& heading) {
    sheets::Sheet sheet{.name = "about"};
    const auto add = [&](const char* name, Cell value) {
        sheets::Row& row =
            sheet.rows.emplace_back(sheets::Row{.number = static_cast<std::uint32_t>(sheet.rows.size() + 1)});
        add_cell(row, 0, {.text = name});
        add_cell(row, 1, std::move(value));
    };
    add("plant", {.text = heading.plant()});
    add("now", instant_cell(to_time(heading.now()), Zone::named(heading.time_zone()).value_or(Zone())));
    add("time_zone", {.text = heading.time_zone()});
    for (const std::string& note : heading.notes()) add("note", {.text = note});
    return sheet;
}

}  // namespace takt
