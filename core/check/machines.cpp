#include <algorithm>

#include "core/check/rules.h"

namespace takt::checking {
namespace {

/// What a machine last made.
struct Tooling {
    std::string_view family;
    std::string_view product;
    std::string_view step;
};

Seconds sum_rounded_up(const google::protobuf::Duration& first, const google::protobuf::Duration& second) {
    constexpr std::int64_t kNanos = 1'000'000'000;
    return first.seconds() + second.seconds() + (std::int64_t{first.nanos()} + second.nanos() + kNanos - 1) / kNanos;
}

void check_time_order(Audit& audit, const Row& row) {
    if (!row.running && !row.setting_up && row.setup_start < audit.now) audit.flag(5, row, "begins before now");
    if (row.setup_start > row.setup_end || row.setup_end > row.start || row.start > row.end || row.end > row.leave) {
        audit.flag(5, row, "its times are out of order");
    }
}

void check_setup(Audit& audit, Row& row, const Tooling& before, const Tooling& after) {
    ChangeoverIndex::Price changeover;
    if (row.machine->changeover != nullptr) changeover = row.machine->changeover->between(before.family, after.family);
    const bool repeats = !after.product.empty() && before.product == after.product && before.step == after.step;
    const Seconds needed = sum_rounded_up(
        *changeover.time, repeats ? google::protobuf::Duration::default_instance() : row.option->setup());
    audit.setup_time += static_cast<double>(needed);
    audit.cost += changeover.cost;

    const Seconds given =
        length_of(audit.plant.working_time(row.machine, *row.step, v1::Use::SETUP, {row.setup_start, row.setup_end}));
    if (given < needed || (given > needed && !row.setting_up)) {
        audit.flag(6, row, "gets {} s of setup, and needs {} s", given, needed);
        row.mistimed = true;
    }
    if (row.transfer_in > 0 && row.setup_end > row.start - row.transfer_in) {
        audit.flag(9, row, "its setup ends after the transfer begins");
    }
}

void check_sequence(Audit& audit, const std::vector<Row*>& sequence) {
    const v1::SetupState& initial = sequence.front()->machine->machine->set_up_for();
    Tooling tooling{initial.family(), initial.product(), initial.step()};
    const Row* holder = nullptr;
    bool only_facts = true;
    for (Row* row : sequence) {
        only_facts = only_facts && row->is_fact();
        // Facts may overlap, but the work after a reported setup is still the plan's to place.
        const Time held_from = only_facts ? row->start - row->transfer_in : row->setup_start;
        if (holder != nullptr && !(only_facts && row->running) && held_from < holder->leave) {
            const bool blame_holder = row->is_fact() && !holder->is_fact();
            const Row& other = blame_holder ? *row : *holder;
            audit.flag(5, blame_holder ? *holder : *row, "overlaps {}/{}#{}, or is listed on the wrong side of it",
                       other.order->id(), other.step->id(), other.lot);
        }
        const Tooling next{family_of(*row->order, row->route->route(), *row->step), row->order->product(),
                           row->step->id()};
        if (!row->running) check_setup(audit, *row, tooling, next);
        tooling = next;
        if (holder == nullptr || row->leave >= holder->leave) holder = row;
    }
}

}  // namespace

void check_machines(Audit& audit) {
    for (const Row& row : audit.rows) check_time_order(audit, row);
    for (const std::vector<Row*>& sequence : audit.sequences) {
        if (!sequence.empty()) check_sequence(audit, sequence);
    }
}

}  // namespace takt::checking
