#include "core/planner/explain/chain.h"

namespace takt {

void ChainLink::write(v1::Cause& cause) const {
    cause.set_kind(kind);
    if (!machine.empty()) cause.set_machine(std::string(machine));
    if (!order.empty()) cause.set_order(std::string(order));
    if (!step.empty()) cause.set_step(std::string(step));
    if (!item.empty()) cause.set_item(std::string(item));
    if (!name.empty()) cause.set_name(std::string(name));
    if (!skill.empty()) cause.set_skill(std::string(skill));
    if (!note.empty()) cause.set_note(std::string(note));
    if (until != kNever) cause.mutable_until()->set_seconds(until);
    if (duration > 0) cause.mutable_duration()->set_seconds(duration);
    cause.set_count(count);
    cause.set_load(load);
    cause.set_quantity(quantity);
}

}  // namespace takt
