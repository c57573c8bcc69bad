#include "storage/sheets/sheet_draft.h"

#include <google/protobuf/reflection.h>

#include <cmath>

#include "proto/json/fields.h"

namespace takt::sheets {
namespace {

std::string_view usual_unit(const FieldSpec& field) {
    if (field.type == FieldSpec::Type::kShare) return "%";
    if (field.type != FieldSpec::Type::kDuration) return {};
    if (field.key == "time_per_unit") return "s";
    if (field.key == "lead_time") return "d";
    return field.key == "cleaning_every" || field.key == "shelf_life" ? "h" : "min";
}

Cell number_cell(double number) { return {.kind = Cell::Kind::kNumber, .text = fmt::format("{:.15G}", number)}; }

// As text with a unit of its own, where a short number in the column's unit would not be exact.
Cell duration_cell(const google::protobuf::Duration& span, Seconds unit) {
    if (unit == 1) return number_cell(span.seconds() + span.nanos() / 1e9);
    if (span.nanos() != 0) return {.text = fmt::format("PT{}.{:09}S", span.seconds(), span.nanos())};
    if (span.seconds() * 100 % unit != 0) return {.text = fmt::format("{} s", span.seconds())};
    return number_cell(static_cast<double>(span.seconds()) / unit);
}

}  // namespace

std::string header_of(const FieldSpec& field, Language language) {
    const std::string_view unit = usual_unit(field);
    return std::string(field.names.first(language)) + (unit.empty() ? "" : fmt::format(" ({})", unit));
}

void SheetDraft::put(const ColumnName& column, Cell cell) {
    if (cell.text.empty()) return;
    columns_.insert(column);
    rows_.back()[column] = std::move(cell);
}

void SheetDraft::put(std::string_view key, const std::string& text) { put({spec_->find(key), ""}, Cell{.text = text}); }

void SheetDraft::put(std::string_view key, double number) { put({spec_->find(key), ""}, number_cell(number)); }

void SheetDraft::put(std::string_view key, const NamedValues& values) {
    for (const auto& [name, value] : values) put({spec_->find(key), name}, Cell{.text = value});
}

void SheetDraft::put_flag(std::string_view key, bool on) {
    const bool is_english = language_ == Language::kEnglish;
    put(key, std::string(on ? (is_english ? "yes" : "sim") : (is_english ? "no" : "não")));
}

void SheetDraft::put(const google::protobuf::Message& message) {
    for (const FieldSpec& field : spec_->fields) {
        const std::vector<const Field*> path = path_to_target(field, message);
        if (path.empty()) continue;
        put(field, path.size() > 1 ? message.GetReflection()->GetMessage(message, path[0]) : message, *path.back());
    }
}

void SheetDraft::put(const FieldSpec& field, const google::protobuf::Message& owner, const Field& target) {
    const google::protobuf::Reflection& access = *owner.GetReflection();
    if (target.is_repeated()) {
        std::string list;
        for (const std::string& item : access.GetRepeatedFieldRef<std::string>(owner, &target))
            list += (list.empty() ? "" : "; ") + item;
        return put(field.key, list);
    }
    if (!access.HasField(owner, &target)) return;
    if (holds_instant(target)) {
        const auto& time = dynamic_cast<const google::protobuf::Timestamp&>(access.GetMessage(owner, &target));
        put(field.key, instant_for_sheet(to_time(time), zone_, bare_date_of(field)));
    } else if (holds_duration(target)) {
        const auto& span = dynamic_cast<const google::protobuf::Duration&>(access.GetMessage(owner, &target));
        put({&field, ""}, duration_cell(span, unit_of_time(usual_unit(field)).value_or(1)));
    } else if (field.type == FieldSpec::Type::kShare) {
        put(field.key, fmt::format("{:.15G}%", 100 * access.GetDouble(owner, &target)));
    } else if (target.type() == Field::TYPE_DOUBLE) {
        put(field.key, access.GetDouble(owner, &target));
    } else if (target.type() == Field::TYPE_UINT32) {
        put(field.key, access.GetUInt32(owner, &target));
    } else if (target.type() == Field::TYPE_BOOL) {
        put_flag(field.key, access.GetBool(owner, &target));
    } else {
        put(field.key, target.type() == Field::TYPE_ENUM ? access.GetEnum(owner, &target)->name()
                                                         : access.GetString(owner, &target));
    }
}

Sheet SheetDraft::sheet() const {
    Sheet sheet{.name = std::string(spec_->names.first(language_)), .rows = std::vector<Row>(rows_.size() + 1)};
    std::uint32_t position = 0;
    for (const ColumnName& column : columns_) {
        const std::string name = column.second.empty() ? "" : ": " + column.second;
        sheet.rows.front().cells.push_back({.column = position, .text = header_of(*column.first, language_) + name});
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            const auto cell = rows_[row].find(column);
            if (cell != rows_[row].end()) sheet.rows[row + 1].cells.emplace_back(cell->second).column = position;
        }
        ++position;
    }
    for (std::uint32_t row = 0; row < sheet.rows.size(); ++row) sheet.rows[row].number = row + 1;
    return sheet;
}

}  // namespace takt::sheets
