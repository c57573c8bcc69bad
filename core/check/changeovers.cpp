#include <algorithm>

#include "core/check/rules.h"

namespace takt::checking {
namespace {

constexpr std::int64_t kNanosInSecond = 1'000'000'000;

/// A duration that adds up and compares exactly.
struct ExactTime {
    Seconds seconds = 0;
    std::int64_t nanos = 0;

    void add(ExactTime more) {
        seconds += more.seconds;
        nanos += more.nanos;
    }
    friend bool operator<(ExactTime one, ExactTime other) {
        return std::pair(one.seconds, one.nanos) < std::pair(other.seconds, other.nanos);
    }
};

ExactTime exactly(const google::protobuf::Duration& time) { return {time.seconds(), time.nanos()}; }

/// What a table is looked up by: an attribute's value, or with no attribute the family.
std::string_view value_in(const Row& row, const std::string& attribute) {
    return attribute.empty() ? family_of(*row.order, row.route->route(), *row.step)
                             : attribute_of(*row.order, row.route->route(), *row.step, attribute);
}

std::string_view value_in(const v1::SetupState& state, const std::string& attribute) {
    if (attribute.empty()) return state.family();
    const auto found = state.attributes().find(attribute);
    return found == state.attributes().end() ? std::string_view() : found->second;
}

bool repeats(const Row* previous, const Row& row) {
    const std::string& product = row.order->product();
    if (previous == nullptr) {
        const v1::SetupState& state = row.machine->machine->set_up_for();
        return !product.empty() && state.product() == product && state.step() == row.step->id();
    }
    const bool is_same_product = product.empty() ? previous->order == row.order : previous->order->product() == product;
    return is_same_product && previous->step->id() == row.step->id();
}

}  // namespace

SetupNeed setup_need_of(const Row* previous, const Row& row, bool mould_moved) {
    const v1::Machine& machine = *row.machine->machine;
    SetupNeed need;
    ExactTime time;
    for (const ChangeoverIndex* table : row.machine->changeovers) {
        const std::string& attribute = table->attribute();
        const ChangeoverIndex::Price price = table->between(
            previous != nullptr ? value_in(*previous, attribute) : value_in(machine.set_up_for(), attribute),
            value_in(row, attribute));
        need.cost += price.cost;
        if (machine.combine() == v1::Machine::MAX) {
            time = std::max(time, exactly(*price.time));
        } else {
            time.add(exactly(*price.time));
        }
    }
    if (row.option->has_setup() && (mould_moved || !repeats(previous, row))) time.add(exactly(row.option->setup()));
    need.time = time.seconds + (time.nanos + kNanosInSecond - 1) / kNanosInSecond;
    if (row.listed->cleaning()) need.time = std::max(need.time, to_seconds(machine.cleaning().time()));
    return need;
}

}  // namespace takt::checking
