#include "storage/sheets/record.h"

#include <google/protobuf/reflection.h>

#include <cmath>
#include <limits>

#include "proto/json/fields.h"
#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::size_t kMostSuggestions = 100;

std::string without_leading_zeros(const std::string& digits) {
    return digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
}

std::optional<std::uint32_t> whole_number_in(const CellReader& cell) {
    const std::optional<double> number = cell.number();
    if (!number) return std::nullopt;
    if (*number < 0 || *number > std::numeric_limits<std::uint32_t>::max() || *number != std::floor(*number)) {
        return cell.refuse("{} is not a count; expected a whole number from 0", quote(cell.raw()));
    }
    return static_cast<std::uint32_t>(*number);
}

void set_list(google::protobuf::Message& message, const Field* field, const CellReader& cell, const KnownIds* listed) {
    const google::protobuf::Reflection& access = *message.GetReflection();
    std::set<std::string> before;
    for (const std::string& item : access.GetRepeatedFieldRef<std::string>(message, field)) before.insert(item);
    access.ClearField(&message, field);
    const auto is_id = [&](const std::string& id) {
        return before.contains(id) || (listed != nullptr && listed->contains(id));
    };
    for (const std::string& item : cell.list(is_id)) access.AddString(&message, field, item);
}

void set_amount(google::protobuf::Message& message, const Field* field, const CellReader& cell, bool is_share) {
    // A workbook keeps 15 digits, and a value that has only been through one has not changed.
    constexpr double kLostDigits = 1e-14;
    const google::protobuf::Reflection& access = *message.GetReflection();
    const std::optional<double> amount = is_share ? cell.share() : cell.number();
    if (!amount) return access.ClearField(&message, field);
    const bool is_set = access.HasField(message, field);
    const double before = is_set ? access.GetDouble(message, field) : 1;
    if ((is_set || is_share) && std::abs(*amount - before) <= kLostDigits * std::abs(before)) return;
    access.SetDouble(&message, field, *amount);
}

void set_plain_value(google::protobuf::Message& message, const Field* field, const CellReader& cell) {
    const google::protobuf::Reflection& access = *message.GetReflection();
    if (holds_duration(*field)) {
        if (const auto span = cell.duration()) access.MutableMessage(&message, field)->CopyFrom(*span);
    } else if (field->type() == Field::TYPE_UINT32) {
        if (const auto count = whole_number_in(cell)) access.SetUInt32(&message, field, *count);
    } else if (field->type() == Field::TYPE_BOOL) {
        if (const auto flag = cell.flag()) access.SetBool(&message, field, *flag);
    } else if (field->type() == Field::TYPE_STRING) {
        access.SetString(&message, field, cell.text());
    } else if (!cell.is_empty()) {
        for (int i = 1; i < field->enum_type()->value_count(); ++i) {
            const auto* value = field->enum_type()->value(i);
            if (to_lower(value->name()) == plain(cell.raw())) return access.SetEnum(&message, field, value);
        }
        cell.refuse("{} is unknown; expected one of {}", quote(cell.raw()), list_names(*field->enum_type()));
    }
}

}  // namespace

void KnownIds::add(const std::string& id) {
    if (ids_.insert(id).second && is_digits(id)) by_number_.emplace(without_leading_zeros(id), id);
}

std::string KnownIds::resolve(const CellReader& cell, const std::string& text) {
    if (text.empty() || ids_.contains(text)) return text;
    if (is_digits(text) && by_number_.count(without_leading_zeros(text)) == 1) {
        const std::string& id = by_number_.find(without_leading_zeros(text))->second;
        cell.warn("zeros",
                  fmt::format("{} is taken as the {} {}, and others like it too", quote(text), noun_, quote(id)));
        return id;
    }
    if (!suggestions_.contains(text) && suggestions_.size() < kMostSuggestions) {
        suggestions_[text] = suggest(text, {ids_.begin(), ids_.end()});
    }
    const auto suggestion = suggestions_.find(text);
    cell.refuse("unknown {} {}; {}", noun_, quote(text),
                suggestion == suggestions_.end() ? "expected one that the plant has" : suggestion->second);
    return {};
}

std::vector<const Field*> path_to_target(const FieldSpec& field, const google::protobuf::Message& message) {
    const google::protobuf::Descriptor* type = message.GetDescriptor();
    const std::size_t dot = field.target.find('.');
    if (dot == std::string_view::npos || field.target.substr(0, dot) != type->name()) return {};
    std::vector<const Field*> path;
    for (const std::string_view name : split(field.target.substr(dot), ".")) {
        path.push_back(type->FindFieldByName(std::string(name)));
        type = path.back()->message_type();
    }
    return path;
}

BareDate bare_date_of(const FieldSpec& field) {
    return is_among(field.key, "due|deadline|promised|end") ? BareDate::kEndOfDay : BareDate::kStartOfDay;
}

std::optional<Time> Record::instant(const Column& column) const {
    return CellReader(*table_, *row_, &column, *findings_).instant(zone_, bare_date_of(*column.field));
}

void Record::fill(google::protobuf::Message& message, const KnownIds* listed) const {
    for (const Column& column : table_->columns) fill(message, column, listed);
}

void Record::fill(google::protobuf::Message& message, const Column& column, const KnownIds* listed) const {
    const std::vector<const Field*> path = path_to_target(*column.field, message);
    if (path.empty()) return;
    const CellReader cell(*table_, *row_, &column, *findings_);
    const bool is_nested = path.size() > 1;
    google::protobuf::Message& owner =
        is_nested ? *message.GetReflection()->MutableMessage(&message, path[0]) : message;
    const Field* target = path.back();
    const google::protobuf::Reflection& access = *owner.GetReflection();
    if (target->is_repeated()) {
        set_list(owner, target, cell, listed);
    } else if (target->type() == Field::TYPE_DOUBLE) {
        set_amount(owner, target, cell, column.field->type == FieldSpec::Type::kShare);
    } else {
        access.ClearField(&owner, target);
        const std::optional<Time> time = holds_instant(*target) ? instant(column) : std::nullopt;
        if (time) access.MutableMessage(&owner, target)->CopyFrom(to_timestamp(*time));
        if (!holds_instant(*target)) set_plain_value(owner, target, cell);
    }
    if (is_nested && owner.ByteSizeLong() == 0) message.GetReflection()->ClearField(&message, path[0]);
}

void Record::fill(NamedValues& values, std::string_view key) const {
    for (const Column& column : table_->columns) {
        if (column.field->key != key) continue;
        const std::string text = CellReader(*table_, *row_, &column, *findings_).text();
        if (text.empty()) {
            values.erase(column.name);
        } else {
            values[column.name] = text;
        }
    }
}

void SharedFields::fill(const Record& record, google::protobuf::Message& message, const KnownIds* listed) {
    for (const Column& column : record.table().columns) fill(record, message, column, listed);
}

void SharedFields::fill(const Record& record, google::protobuf::Message& message, const Column& column,
                        const KnownIds* listed) {
    if (path_to_target(*column.field, message).empty()) return;
    const CellReader cell = record[column.field->key];
    Said& said = said_[{&message, column.field}];
    if (!said.text.empty() && (cell.is_empty() || cell.raw() == said.text)) return;
    const bool is_date = column.field->type == FieldSpec::Type::kInstant;
    const std::optional<Time> time = is_date ? record.instant(column) : std::nullopt;
    const bool is_wider = time && (!said.time || (*time > *said.time) == (column.field->key != "release"));
    if (said.text.empty() || is_wider) {
        record.fill(message, column, listed);
        said = {cell.raw(), cell.place().row, time};
    } else if (!is_date) {
        cell.refuse("{} differs from {} in row {}; expected one value for the {}", quote(cell.raw()), quote(said.text),
                    said.row, to_lower(message.GetDescriptor()->name()));
    }
}

void SharedFields::fill(const Record& record, NamedValues& values, std::string_view key) {
    if (named_.insert(&values).second) return record.fill(values, key);
    NamedValues more;
    record.fill(more, key);
    values.insert(more.begin(), more.end());
}

}  // namespace takt::sheets
