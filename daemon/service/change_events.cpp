#include "daemon/service/change_events.h"

#include <google/protobuf/util/message_differencer.h>

namespace takt {
namespace {

using google::protobuf::util::MessageDifferencer;

template <typename Items>
void add_differing_items(const Items& before, const Items& after, Items& differing) {
    for (int i = 0; i < after.size(); ++i) {
        if (i >= before.size() || !are_equal(before[i], after[i])) *differing.Add() = after[i];
    }
}

/// False for a field that `order_changed` lacks.
bool copy_to_change(const std::string& field, const v1::Order& order, v1::OrderChanged& changed) {
    const auto copy_date = [&](bool is_set, const google::protobuf::Timestamp& date, auto mutable_date) {
        if (is_set) *(changed.*mutable_date)() = date;
        return is_set;
    };
    bool is_set = true;
    if (field == "quantity") {
        is_set = order.has_quantity();
        if (is_set) changed.set_quantity(order.quantity());
    } else if (field == "weight") {
        is_set = order.has_weight();
        if (is_set) changed.set_weight(order.weight());
    } else if (field == "hold") {
        changed.set_hold(order.hold());
    } else if (field == "labels") {
        is_set = !(*changed.mutable_labels() = order.labels()).empty();
    } else if (field == "release") {
        is_set = copy_date(order.has_release(), order.release(), &v1::OrderChanged::mutable_release);
    } else if (field == "due") {
        is_set = copy_date(order.has_due(), order.due(), &v1::OrderChanged::mutable_due);
    } else if (field == "deadline") {
        is_set = copy_date(order.has_deadline(), order.deadline(), &v1::OrderChanged::mutable_deadline);
    } else if (field == "promised") {
        is_set = copy_date(order.has_promised(), order.promised(), &v1::OrderChanged::mutable_promised);
    } else {
        return false;
    }
    if (!is_set) changed.add_removed(field);
    return true;
}

}  // namespace

bool are_equal(const google::protobuf::Message& left, const google::protobuf::Message& right) {
    return MessageDifferencer::Equals(left, right);
}

std::optional<v1::Event> event_between(const v1::Order& before, const v1::Order& after) {
    if (are_equal(before, after)) return std::nullopt;
    v1::Event event;
    event.mutable_order_changed()->set_order(after.id());
    for (int i = 0; i < v1::Order::descriptor()->field_count(); ++i) {
        const std::vector field{v1::Order::descriptor()->field(i)};
        if (MessageDifferencer().CompareWithFields(before, after, field, field) &&
            (!field[0]->has_presence() || v1::Order::GetReflection()->HasField(before, field[0]) ==
                                              v1::Order::GetReflection()->HasField(after, field[0])))
            continue;
        if (copy_to_change(field[0]->name(), after, *event.mutable_order_changed())) continue;
        *event.mutable_order() = after;
        break;
    }
    return event;
}

v1::PlantChanged additions_and_changes(const v1::Plant& before, const v1::Plant& after) {
    v1::PlantChanged changed;
    add_differing_items(before.machines(), after.machines(), *changed.mutable_machines());
    add_differing_items(before.routes(), after.routes(), *changed.mutable_routes());
    add_differing_items(before.calendars(), after.calendars(), *changed.mutable_calendars());
    add_differing_items(before.changeovers(), after.changeovers(), *changed.mutable_changeovers());
    add_differing_items(before.resources(), after.resources(), *changed.mutable_resources());
    add_differing_items(before.holidays(), after.holidays(), *changed.mutable_holidays());
    return changed;
}

}  // namespace takt
