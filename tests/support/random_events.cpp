#include "tests/support/random_events.h"

#include <array>
#include <cmath>

#include "core/model/defaults.h"
#include "tests/support/random_plant.h"

namespace takt::testing_support {
namespace {

template <typename Report>
Report& name_operation(Report& report, const v1::Operation& row) {
    report.set_order(row.order());
    report.set_step(row.step());
    report.set_lot(lot_of(row));
    if (row.has_part()) report.set_part(row.part());
    return report;
}

const v1::Progress& reported_of(const v1::Scenario& state, const v1::Operation& row) {
    for (const v1::Order& order : state.orders()) {
        for (const v1::Progress& fact : order.progress()) {
            if (order.id() == row.order() && fact.step() == row.step() && lot_of(fact) == lot_of(row) &&
                part_of(fact) == part_of(row))
                return fact;
        }
    }
    return v1::Progress::default_instance();
}

void report_setup(const v1::Operation& row, v1::Event& event) {
    v1::MachineStatus& status = name_operation(*event.mutable_machine_status(), row);
    status.set_machine(row.machine());
    status.set_state(v1::MachineState::SETUP);
}

bool has_people(const v1::Plant& plant) { return std::ranges::any_of(plant.resources(), &v1::Resource::skills_size); }

/// Turns the report of one lot into that of its whole load.
template <typename Report>
void name_load(Report& report, const v1::Operation& row) {
    report.Clear();
    report.set_machine(row.machine());
    report.set_load(row.load());
}

}  // namespace

v1::Event RandomEvents::next(const v1::Scenario& state, const v1::Schedule& published) {
    v1::Event event;
    *event.mutable_time() = to_timestamp(to_time(state.now()) + dice_.between(-5, 20) * kMinute);
    const int roll = dice_.between(published.operations().empty() ? 71 : 1, 114);
    if (roll > 100) {
        interrupt(state, event);
    } else if (roll <= 56) {
        follow_plan(state, published, event);
    } else if (roll <= 70) {
        ignore_plan(state, dice_.one_of(published.operations()), event);
    } else if (roll <= 80) {
        change_machine(state, event);
    } else if (roll <= 91) {
        change_orders(state, event);
    } else if (roll <= 95 || sent_.empty()) {
        change_master_data(state, event);
    } else {
        event = dice_.one_of(sent_);
    }
    event.set_id("event-" + std::to_string(sent_.size() + 1));
    sent_.push_back(event);
    return event;
}

void RandomEvents::follow_plan(const v1::Scenario& state, const v1::Schedule& published, v1::Event& event) {
    // What is due next, with ends before starts at the same instant.
    const auto due = [&](const v1::Operation& row) {
        const v1::Progress& fact = reported_of(state, row);
        if (row.auxiliary()) return std::pair(kNever, 0);
        return is_running(fact) ? std::pair(to_time(row.end()), 0) : std::pair(to_time(row.start()), 1);
    };
    const v1::Operation& row = *std::ranges::min_element(published.operations(), {}, due);
    const v1::Progress& fact = reported_of(state, row);
    const Seconds drift = dice_.percent(30) ? dice_.between(-10, 30) * kMinute : 0;
    const int whole = static_cast<int>(std::floor(quantity_of(row)));
    if (is_running(fact) && dice_.percent(20)) {
        name_operation(*event.mutable_progress(), row).set_good(dice_.between(0, whole));
    } else if (is_running(fact)) {
        v1::Finished& finished = name_operation(*event.mutable_finished(), row);
        if (dice_.percent(15)) finished.set_scrap(dice_.between(0, whole));
        if (row.load() > 0 && dice_.percent(70)) name_load(finished, row);
        *event.mutable_time() = to_timestamp(to_time(row.end()) + drift);
    } else if (!is_setting_up(fact) && to_time(row.setup_start()) < to_time(row.setup_end()) && dice_.percent(60)) {
        report_setup(row, event);
        *event.mutable_time() = to_timestamp(to_time(row.setup_start()) + drift);
    } else {
        v1::Started& started = name_operation(*event.mutable_started(), row);
        started.set_machine(row.machine());
        if (!row.option().empty() && dice_.percent(50)) started.set_option(row.option());
        if (row.load() > 0 && dice_.percent(70)) name_load(started, row);
        *event.mutable_time() = to_timestamp(to_time(row.start()) + drift);
    }
}

void RandomEvents::ignore_plan(const v1::Scenario& state, const v1::Operation& row, v1::Event& event) {
    const std::string& machine = dice_.percent(70) ? row.machine() : dice_.one_of(state.plant().machines()).id();
    const int roll = dice_.between(1, 10);
    if (roll <= 3) {
        v1::Started& started = name_operation(*event.mutable_started(), row);
        started.set_machine(machine);
        if (dice_.percent(30)) started.set_quantity(dice_.between(1, 6));
        depart_from_row(state, row, started);
    } else if (roll <= 5) {
        name_operation(*event.mutable_finished(), row);
    } else if (roll <= 7) {
        report_setup(row, event);
    } else if (roll <= 9) {
        v1::Pinned& pin = name_operation(*event.mutable_pin(), row);
        pin.set_machine(machine);
        if (!row.option().empty() && dice_.percent(50)) pin.set_option(dice_.one_of(std::array{"fast", "slow"}));
        if (dice_.percent(60)) *pin.mutable_start() = to_timestamp(to_time(row.start()) + dice_.between(-2, 4) * kHour);
    } else {
        name_operation(*event.mutable_unpin(), row);
    }
}

void RandomEvents::depart_from_row(const v1::Scenario& state, const v1::Operation& row, v1::Started& started) {
    if (!row.option().empty() && dice_.percent(50)) started.set_option(dice_.one_of(std::array{"fast", "slow"}));
    if (!row.assignments().empty() && dice_.percent(60))
        started.add_resources(dice_.one_of(state.plant().resources()).id());
    if (row.has_part() && dice_.percent(25)) started.set_part(row.part() + 1);
    if (row.load() > 0 && dice_.percent(50)) started.set_load(row.load() - dice_.between(0, 1));
    if (row.cleaning() && dice_.percent(50)) started.set_cleaned(false);
}

void RandomEvents::interrupt(const v1::Scenario& state, v1::Event& event) {
    const bool reopens = dice_.percent(35);
    std::vector<std::pair<const v1::Order*, const v1::Progress*>> entries;
    for (const v1::Order& order : state.orders()) {
        for (const v1::Progress& fact : order.progress()) {
            if (is_done(fact) == reopens) entries.emplace_back(&order, &fact);
        }
    }
    if (!sent_.empty() && dice_.percent(30)) {
        event.mutable_undo()->set_event(sent_[std::max<int>(0, std::ssize(sent_) - dice_.between(1, 4))].id());
        return;
    }
    if (entries.empty() || dice_.percent(10)) {
        event.mutable_set_up()->set_machine(dice_.one_of(state.plant().machines()).id());
        event.mutable_set_up()->set_cleaned(true);
        if (dice_.percent(50)) event.mutable_set_up()->mutable_set_up_for();
        return;
    }
    const std::pair entry = dice_.one_of(entries);
    const auto name = [&](auto& report) {
        report.set_order(entry.first->id());
        report.set_step(entry.second->step());
        report.set_lot(lot_of(*entry.second));
        if (entry.second->has_part()) report.set_part(entry.second->part());
    };
    if (reopens) {
        name(*event.mutable_reopened());
        if (dice_.percent(60)) event.mutable_reopened()->set_quantity(dice_.between(1, 3));
    } else {
        name(*event.mutable_paused());
        if (dice_.percent(50)) event.mutable_paused()->set_good(dice_.between(0, 3));
    }
}

void RandomEvents::send_away(const v1::Scenario& state, v1::Event& event) {
    v1::Downtime& absence = *event.mutable_downtime();
    absence.set_resource(dice_.one_of(state.plant().resources()).id());
    absence.set_id("absence-" + absence.resource());
    absence.set_cancelled(dice_.percent(20));
    if (dice_.percent(30)) absence.set_amount(dice_.between(1, 2) / 2.0);
    const Time start = to_time(event.time()) + dice_.between(-30, 120) * kMinute;
    *absence.mutable_start() = to_timestamp(start);
    *absence.mutable_end() = to_timestamp(start + dice_.between(10, 600) * kMinute);
}

void RandomEvents::change_machine(const v1::Scenario& state, v1::Event& event) {
    if (has_people(state.plant()) && dice_.percent(40)) return send_away(state, event);
    const std::string& machine = dice_.one_of(state.plant().machines()).id();
    const Time later = to_time(event.time()) + dice_.between(1, 240) * kMinute;
    if (dice_.percent(70)) {
        v1::MachineStatus& status = *event.mutable_machine_status();
        status.set_machine(machine);
        status.set_state(dice_.one_of(std::array{v1::MachineState::DOWN, v1::MachineState::DOWN, v1::MachineState::IDLE,
                                                 v1::MachineState::RUNNING}));
        if (status.state() == v1::MachineState::DOWN && dice_.percent(50))
            *status.mutable_until() = to_timestamp(later);
        return;
    }
    v1::Downtime& downtime = *event.mutable_downtime();
    downtime.set_id("service-" + machine);
    downtime.set_machine(machine);
    downtime.set_cancelled(dice_.percent(25));
    *downtime.mutable_start() = to_timestamp(later);
    *downtime.mutable_end() = to_timestamp(later + dice_.between(10, 240) * kMinute);
}

void RandomEvents::change_orders(const v1::Scenario& state, v1::Event& event) {
    if (state.orders().empty() || dice_.percent(45)) {
        *event.mutable_order() = random_order(state, "N" + std::to_string(sent_.size()), dice_);
        return;
    }
    const v1::Order& known = dice_.one_of(state.orders());
    if (dice_.percent(25)) {
        event.mutable_order_cancelled()->set_order(known.id());
        return;
    }
    if (dice_.percent(40)) {
        event.mutable_order_changed()->set_order(known.id());
        event.mutable_order_changed()->set_quantity(dice_.between(1, 12));
        if (dice_.percent(25)) event.mutable_order_changed()->set_hold(!known.hold());
        return;
    }
    v1::Order& order = *event.mutable_order();
    order = known;
    order.clear_progress();
    order.clear_pins();
    order.set_hold(dice_.percent(25));
    if (dice_.percent(50)) order.set_quantity(dice_.between(1, 12));
    if (dice_.percent(50)) *order.mutable_due() = to_timestamp(to_time(state.now()) + dice_.between(0, 24) * kHour);
}

void RandomEvents::change_master_data(const v1::Scenario& state, v1::Event& event) {
    if (!state.materials().empty() && dice_.percent(50)) {
        *event.mutable_material() = dice_.one_of(state.materials());
        event.mutable_material()->set_stock(dice_.between(0, 30));
        return;
    }
    if (dice_.percent(15)) {
        event.mutable_plant_changed()->mutable_policy()->set_start_pauses(!state.plant().policy().start_pauses());
        return;
    }
    v1::Plant& plant = *event.mutable_plant();
    plant = state.plant();
    const int chosen = dice_.between(0, plant.routes_size() - 1);
    v1::Step& step =
        *plant.mutable_routes(chosen)->mutable_steps(dice_.between(0, plant.routes(chosen).steps_size() - 1));
    if (step.has_split() && dice_.percent(40)) {
        step.mutable_split()->set_max_quantity(dice_.between(3, 8));
    } else if (step.has_yield() && dice_.percent(40)) {
        step.set_yield(dice_.between(7, 10) / 10.0);
    } else if (has_people(plant) && dice_.percent(25)) {
        plant.mutable_resources(dice_.between(0, plant.resources_size() - 1))->clear_skills();
    } else if (plant.routes_size() > 1 && dice_.percent(25)) {
        plant.mutable_routes()->DeleteSubrange(chosen, 1);
    } else if (step.options_size() > 1 && dice_.percent(50)) {
        step.mutable_options()->RemoveLast();
    } else if (!plant.resources().empty() && dice_.percent(50)) {
        plant.mutable_resources(0)->set_capacity(dice_.between(1, 3));
    } else {
        *step.mutable_options(0)->mutable_time() = to_duration(dice_.between(0, 90) * kMinute);
    }
}

}  // namespace takt::testing_support
