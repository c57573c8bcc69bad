#include "storage/sheets/record.h"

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

void Record::copy(google::protobuf::Message& message, const std::string& field, std::string_view key) const {
    const CellReader cell = (*this)[key.empty() ? field : key];
    if (!cell.has_column()) return;
    const Field* target = message.GetDescriptor()->FindFieldByName(field);
    const google::protobuf::Reflection& access = *message.GetReflection();
    access.ClearField(&message, target);
    if (target->is_repeated()) {
        for (const std::string& item : cell.list()) access.AddString(&message, target, item);
    } else if (holds_instant(*target)) {
        const auto time = cell.instant(zone_, field == "release" ? BareDate::kStartOfDay : BareDate::kEndOfDay);
        if (time) access.MutableMessage(&message, target)->CopyFrom(to_timestamp(*time));
    } else if (holds_duration(*target)) {
        if (const auto span = cell.duration()) access.MutableMessage(&message, target)->CopyFrom(*span);
    } else if (target->type() == Field::TYPE_DOUBLE) {
        if (const auto number = cell.number()) access.SetDouble(&message, target, *number);
    } else if (target->type() == Field::TYPE_UINT32) {
        if (const auto count = whole_number_in(cell)) access.SetUInt32(&message, target, *count);
    } else if (target->type() == Field::TYPE_BOOL) {
        if (const auto flag = cell.flag()) access.SetBool(&message, target, *flag);
    } else {
        access.SetString(&message, target, cell.text());
    }
}

}  // namespace takt::sheets
