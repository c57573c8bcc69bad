#include "storage/sheets/differences.h"

#include <fmt/format.h>
#include <google/protobuf/util/message_differencer.h>

#include <algorithm>
#include <map>

#include "proto/json/fields.h"
#include "proto/values/text.h"
#include "storage/sheets/dates.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

using google::protobuf::Message;
using google::protobuf::util::MessageDifferencer;

/// The items of a list under their names, in its order.
using NamedItems = std::vector<std::pair<std::string, const Message*>>;

std::string exact_span(const google::protobuf::Duration& span) {
    if (span.nanos() != 0 || span.seconds() == 0) return fmt::format("{:.12G}s", span.seconds() + span.nanos() / 1e9);
    std::string text;
    for (const auto& [count, unit] :
         {std::pair(span.seconds() / kHour, 'h'), {span.seconds() / kMinute % 60, 'm'}, {span.seconds() % 60, 's'}}) {
        if (count != 0) text += fmt::format("{}{}", count, unit);
    }
    return text;
}

bool holds_record(const Field& field) {
    return field.message_type() != nullptr && !holds_instant(field) && !holds_duration(field);
}

class Comparison {
public:
    explicit Comparison(const Zone& zone) : zone_(zone) {}

    template <typename List>
    void compare_records(const char* noun, const List& before, const List& after) {
        const auto listed = [this](const List& list) {
            std::vector<const Message*> items;
            for (const Message& item : list) items.push_back(&item);
            return named(items);
        };
        pair_up(listed(before), listed(after), [&](const std::string& id, const Message* was, const Message* is) {
            const Message& none = List::value_type::default_instance();
            v1::RecordChange change;
            compare(was != nullptr ? *was : none, is != nullptr ? *is : none, "", change);
            if (was != nullptr && is != nullptr && change.fields().empty()) return;
            change.set_kind(was == nullptr ? v1::RecordChange::ADDED
                                           : (is == nullptr ? v1::RecordChange::REMOVED : v1::RecordChange::CHANGED));
            change.set_record(noun);
            change.set_id(id);
            changes_.push_back(std::move(change));
        });
    }

    std::vector<v1::RecordChange> take() { return std::move(changes_); }

private:
    using PairVisitor = std::function<void(const std::string&, const Message*, const Message*)>;

    /// Visits the items that differ, with null for the side that lacks one.
    static void pair_up(const NamedItems& before, const NamedItems& after, const PairVisitor& visit) {
        std::map<std::string, const Message*> unmatched(before.begin(), before.end());
        for (const auto& [name, item] : after) {
            const auto node = unmatched.extract(name);
            if (node.empty() || !MessageDifferencer::Equals(*node.mapped(), *item))
                visit(name, node.empty() ? nullptr : node.mapped(), item);
        }
        for (const auto& [name, item] : before) {
            if (unmatched.contains(name)) visit(name, item, nullptr);
        }
    }

    /// `index` is -1 for a field that is no list.
    [[nodiscard]] std::string value_at(const Message& message, const Field& field, int index) const {
        const google::protobuf::Reflection& access = *message.GetReflection();
        const bool is_single = index < 0;
        switch (field.cpp_type()) {
            case Field::CPPTYPE_STRING:
                return is_single ? access.GetString(message, &field) : access.GetRepeatedString(message, &field, index);
            case Field::CPPTYPE_UINT32:
                return std::to_string(is_single ? access.GetUInt32(message, &field)
                                                : access.GetRepeatedUInt32(message, &field, index));
            case Field::CPPTYPE_ENUM:
                return (is_single ? access.GetEnum(message, &field) : access.GetRepeatedEnum(message, &field, index))
                    ->name();
            case Field::CPPTYPE_DOUBLE:
                return fmt::format("{}", access.GetDouble(message, &field));
            case Field::CPPTYPE_BOOL:
                return access.GetBool(message, &field) ? "yes" : "no";
            case Field::CPPTYPE_MESSAGE:
                break;
            default:
                return {};
        }
        const Message& part =
            is_single ? access.GetMessage(message, &field) : access.GetRepeatedMessage(message, &field, index);
        if (holds_duration(field)) return exact_span(dynamic_cast<const google::protobuf::Duration&>(part));
        if (!holds_instant(field)) return "(" + outline(part) + ")";
        return instant_for_sheet(
            to_time(dynamic_cast<const google::protobuf::Timestamp&>(part)), zone_,
            is_among(field.name(), "due|deadline|promised") ? std::optional(BareDate::kEndOfDay) : std::nullopt);
    }

    [[nodiscard]] std::string value_of(const Message& message, const Field& field) const {
        const google::protobuf::Reflection& access = *message.GetReflection();
        if (!field.is_repeated()) return access.HasField(message, &field) ? value_at(message, field, -1) : "";
        std::vector<std::string> values(access.FieldSize(message, &field));
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = value_at(message, field, static_cast<int>(i));
        return fmt::format("{}", fmt::join(values, ", "));
    }

    /// "machine saw, setup 5m"
    [[nodiscard]] std::string outline(const Message& message) const {
        std::vector<const Field*> fields;
        message.GetReflection()->ListFields(message, &fields);
        std::string text;
        for (const Field* field : fields)
            text += fmt::format("{}{} {}", text.empty() ? "" : ", ", field->name(), value_of(message, *field));
        return text;
    }

    [[nodiscard]] std::string name_of(const Message& item) const {
        static const std::map<std::string, std::string_view> naming_fields{{"Route", "product id"},
                                                                           {"Option", "machine id"},
                                                                           {"Entry", "from to"},
                                                                           {"Shift", "days start"},
                                                                           {"Holiday", "first"},
                                                                           {"Movement", "time"},
                                                                           {"Use", "resource skill"},
                                                                           {"Consume", "material"},
                                                                           {"Pin", "step lot part"},
                                                                           {"Progress", "step lot part"},
                                                                           {"Period", "start"},
                                                                           {"Auxiliary", "machine"},
                                                                           {"Downtime", "machine resource start"}};
        const google::protobuf::Descriptor& type = *item.GetDescriptor();
        const auto found = naming_fields.find(type.name());
        std::string name;
        for (const std::string_view key : split(found == naming_fields.end() ? "id key" : found->second, " ")) {
            const Field* field = type.FindFieldByName(std::string(key));
            const std::string value = field == nullptr ? "" : value_of(item, *field);
            if (!value.empty()) name += (name.empty() ? "" : " / ") + value;
        }
        return name;
    }

    [[nodiscard]] NamedItems named(const std::vector<const Message*>& items) const {
        NamedItems list;
        std::map<std::string, int> counts;
        for (const Message* item : items) {
            const std::string name = name_of(*item);
            const int count = ++counts[name];
            list.emplace_back(count == 1 ? name : fmt::format("{} #{}", name, count), item);
        }
        return list;
    }

    [[nodiscard]] NamedItems items_of(const Message& message, const Field& field) const {
        std::vector<const Message*> items(message.GetReflection()->FieldSize(message, &field));
        for (std::size_t i = 0; i < items.size(); ++i)
            items[i] = &message.GetReflection()->GetRepeatedMessage(message, &field, static_cast<int>(i));
        NamedItems list = named(items);
        if (field.is_map()) std::ranges::sort(list);
        return list;
    }

    static void note(v1::RecordChange& change, const std::string& name, const std::string& before,
                     const std::string& after) {
        if (before == after) return;
        v1::RecordChange::Field& field = *change.add_fields();
        field.set_name(name);
        field.set_before(before);
        field.set_after(after);
    }

    /// The names of the items that the other list has too.
    static std::string sequence_of(const NamedItems& items, const NamedItems& others) {
        std::vector<std::string_view> names;
        for (const auto& item : items) {
            if (std::ranges::count(others, item.first, &NamedItems::value_type::first) > 0)
                names.emplace_back(item.first);
        }
        return fmt::format("{}", fmt::join(names, ", "));
    }

    void compare_lists(const Message& before, const Message& after, const Field& field, const std::string& path,
                       v1::RecordChange& change) const {
        const NamedItems old_items = items_of(before, field);
        const NamedItems new_items = items_of(after, field);
        const auto shown = [&](const Message* item) -> std::string {
            if (item == nullptr) return {};
            return field.is_map() ? value_of(*item, *item->GetDescriptor()->map_value()) : "(" + outline(*item) + ")";
        };
        pair_up(old_items, new_items, [&](const std::string& name, const Message* was, const Message* is) {
            const std::string item = fmt::format("{}[{}]", path, name);
            if (was != nullptr && is != nullptr && !field.is_map()) return compare(*was, *is, item + ".", change);
            note(change, item, shown(was), shown(is));
        });
        if (is_among(field.name(), "steps|uses"))
            note(change, "order of " + path, sequence_of(old_items, new_items), sequence_of(new_items, old_items));
    }

    void compare(const Message& before, const Message& after, const std::string& path, v1::RecordChange& change) const {
        const google::protobuf::Descriptor& type = *before.GetDescriptor();
        for (int i = 0; i < type.field_count(); ++i) {
            const Field& field = *type.field(i);
            if (path.empty() && is_among(field.name(), "id|changed|lots")) continue;
            if (!holds_record(field)) {
                note(change, path + field.name(), value_of(before, field), value_of(after, field));
            } else if (field.is_repeated()) {
                compare_lists(before, after, field, path + field.name(), change);
            } else {
                compare(before.GetReflection()->GetMessage(before, &field),
                        after.GetReflection()->GetMessage(after, &field), path + field.name() + ".", change);
            }
        }
    }

    Zone zone_;
    std::vector<v1::RecordChange> changes_;
};

}  // namespace

std::vector<v1::RecordChange> differences(const v1::Scenario& before, const v1::Scenario& after) {
    Comparison comparison(Zone::named(after.plant().time_zone()).value_or(Zone()));
    comparison.compare_records("calendar", before.plant().calendars(), after.plant().calendars());
    comparison.compare_records("holiday", before.plant().holidays(), after.plant().holidays());
    comparison.compare_records("changeover", before.plant().changeovers(), after.plant().changeovers());
    comparison.compare_records("machine", before.plant().machines(), after.plant().machines());
    comparison.compare_records("resource", before.plant().resources(), after.plant().resources());
    comparison.compare_records("route", before.plant().routes(), after.plant().routes());
    comparison.compare_records("material", before.materials(), after.materials());
    comparison.compare_records("downtime", before.downtimes(), after.downtimes());
    comparison.compare_records("order", before.orders(), after.orders());
    return comparison.take();
}

std::string describe(const v1::RecordChange& change) {
    const bool is_cancelled = change.kind() == v1::RecordChange::REMOVED && change.record() == "order";
    std::string text =
        fmt::format("{} {} {}", is_cancelled ? "cancelled" : to_lower(v1::RecordChange::Kind_Name(change.kind())),
                    change.record(), quote(change.id()));
    const bool is_changed = change.kind() == v1::RecordChange::CHANGED;
    for (const v1::RecordChange::Field& field : change.fields()) {
        std::string values = field.before() + field.after();
        if (is_changed && (field.before().empty() || field.after().empty())) {
            values.insert(0, field.before().empty() ? "added: " : "removed, was ");
        } else if (is_changed) {
            values = field.before() + " -> " + field.after();
        }
        const bool is_first = &field == &change.fields(0);
        text += is_changed && change.fields_size() > 1 ? "\n    " : (is_first ? ": " : ", ");
        text += printable(field.name() + " " + values);
    }
    return text;
}

std::string summarize(const v1::ImportResult& result, std::string_view verb) {
    using Change = v1::RecordChange;
    const auto count = [&result](bool of_orders, Change::Kind kind) {
        return std::ranges::count_if(result.changes(), [&](const Change& change) {
            return (change.record() == "order") == of_orders && change.kind() == kind;
        });
    };
    const auto is_of_orders = [](const v1::SheetTable& table) { return is_among(table.kind(), "orders|operations"); };
    std::vector<std::string> sentences;
    if (!std::ranges::all_of(result.tables(), is_of_orders)) {
        sentences.push_back(fmt::format("{} master data: {} added, {} changed, {} removed.", verb,
                                        count(false, Change::ADDED), count(false, Change::CHANGED),
                                        count(false, Change::REMOVED)));
    }
    if (std::ranges::any_of(result.tables(), is_of_orders) ||
        count(true, Change::CHANGED) + count(true, Change::REMOVED) > 0) {
        const auto orders = count(true, Change::ADDED) + count(true, Change::CHANGED) + result.unchanged_orders();
        std::string sentence = fmt::format("{} {} order{}, {} new, {} changed.", verb, orders, orders == 1 ? "" : "s",
                                           count(true, Change::ADDED), count(true, Change::CHANGED));
        if (const auto cancelled = count(true, Change::REMOVED); cancelled > 0)
            sentence += fmt::format(" Cancelled: {}.", cancelled);
        sentences.push_back(std::move(sentence));
    }
    if (!result.skipped().empty()) sentences.push_back(fmt::format("Errors skipped: {}.", result.skipped_size()));
    return fmt::format("{}", fmt::join(sentences, " "));
}

}  // namespace takt::sheets
