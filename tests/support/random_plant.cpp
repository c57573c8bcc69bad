#include "tests/support/random_plant.h"

#include <array>
#include <bitset>

#include "core/model/defaults.h"
#include "core/model/routing.h"
#include "tests/support/from_json.h"
#include "tests/support/random_real_rules.h"

namespace takt::testing_support {
namespace {

// clang-format off
enum Feature : std::uint8_t {
    kShifts, kZones, kDowntimes, kChangeovers, kSetups, kAttachedSetups, kAlternativeMachines, kAlternativeRoutes,
    kOwnSteps, kBatches, kFreeLots, kGraphs, kZeroTimes, kFractions, kNoMachine, kMinWaits, kMaxWaits, kUnpausable,
    kBuffers, kLines, kTransfers, kAuxiliaries, kResources, kMaterials, kReleases, kOrderLinks, kHolds, kPins,
    kObjectives, kFeatureCount
};
// clang-format on

std::string numbered(const char* prefix, int index) { return prefix + std::to_string(index + 1); }

class PlantMaker {
public:
    explicit PlantMaker(std::uint64_t seed) : dice_(seed) {
        // Sparse mixes show a fault by itself, and dense ones show features getting in each other's way.
        const int density = dice_.one_of(std::array{10, 25, 45, 70});
        for (std::size_t feature = 0; feature < kFeatureCount; ++feature) features_[feature] = dice_.percent(density);
    }

    v1::Scenario make() {
        plant().set_id("random");
        set_clock();
        if (features_[kShifts]) add_calendars();
        if (features_[kChangeovers]) add_changeovers();
        add_machines();
        if (features_[kResources]) add_resources();
        for (int product = dice_.between(1, 3) - 1; product >= 0; --product) add_product(product);
        if (features_[kMaterials]) add_materials();
        if (features_[kObjectives]) set_objective();
        const int orders = dice_.between(1, 7);
        for (int order = 0; order < orders; ++order) add_order(order, orders);
        return scenario_;
    }

private:
    v1::Plant& plant() { return *scenario_.mutable_plant(); }
    bool sometimes(Feature feature, int chance = 40) { return features_[feature] && dice_.percent(chance); }
    google::protobuf::Duration minutes(int least, int most) {
        return to_duration(dice_.between(least, most) * kMinute);
    }
    google::protobuf::Timestamp hours_ahead(int least, int most) {
        return to_timestamp(to_time(scenario_.now()) + dice_.between(least, most) * kHour);
    }
    std::string any_family() { return numbered("F", dice_.between(0, 2)); }
    std::string any_calendar() { return numbered("C", dice_.between(0, 1)); }
    const std::string& any_machine() { return dice_.one_of(plant().machines()).id(); }

    template <typename Period>
    void set_period(Period& period) {
        *period.mutable_start() = hours_ahead(-2, 30);
        *period.mutable_end() = to_timestamp(to_time(period.start()) + dice_.between(10, 400) * kMinute);
    }

    void set_clock() {
        Time start = kMonday;
        if (features_[kZones]) {
            // Each is a day or less before its zone's clocks change.
            const std::array changes{std::pair("Europe/Berlin", "2027-03-27 06:00"),
                                     std::pair("Europe/Berlin", "2027-10-30 06:00"),
                                     std::pair("America/New_York", "2027-03-13 12:00"),
                                     std::pair("Australia/Lord_Howe", "2027-04-02 20:00")};
            const auto& [zone, eve] = dice_.one_of(changes);
            plant().set_time_zone(zone);
            start = instant_from(eve);
        }
        *scenario_.mutable_now() = to_timestamp(start + dice_.between(0, 18 * 60) * kMinute);
    }

    void add_calendars() {
        const std::array hours{std::pair("06:00", "14:00"), std::pair("14:00", "22:00"), std::pair("22:00", "06:00"),
                               std::pair("00:00", "24:00"), std::pair("09:00", "13:00"), std::pair("02:30", "11:15")};
        for (int index = 0; index < 2; ++index) {
            v1::Calendar& calendar = *plant().add_calendars();
            calendar.set_id(numbered("C", index));
            for (const int chosen : dice_.sample(dice_.between(1, 3), hours.size())) {
                v1::Shift& shift = *calendar.add_shifts();
                shift.set_start(hours.at(chosen).first);
                shift.set_end(hours.at(chosen).second);
                for (const int day : dice_.sample(dice_.between(4, 7), 7))
                    shift.add_days(static_cast<v1::Shift::Day>(v1::Shift::MON + day));
            }
            if (dice_.percent(30)) set_period(*calendar.add_closed());
            if (dice_.percent(30)) set_period(*calendar.add_extra());
        }
    }

    void add_changeovers() {
        v1::Changeover& table = *plant().add_changeovers();
        table.set_id("table");
        if (dice_.percent(60)) *table.mutable_default_() = minutes(0, 30);
        for (const std::string from : {"", "*", "F1", "F2", "F3", "P1"}) {
            for (const std::string to : {"*", "F1", "F2", "F3", "P2"}) {
                if ((from == "*" && to == "*") || !dice_.percent(30)) continue;
                v1::Changeover::Entry& entry = *table.add_entries();
                entry.set_from(from);
                entry.set_to(to);
                *entry.mutable_time() = minutes(0, 60);
                entry.set_cost(dice_.between(0, 5));
            }
        }
    }

    void add_machines() {
        const int count = dice_.between(2, 5);
        for (int index = 0; index < count; ++index) {
            v1::Machine& machine = *plant().add_machines();
            machine.set_id(numbered("M", index));
            if (sometimes(kShifts, 70)) machine.set_calendar(any_calendar());
            if (sometimes(kChangeovers, 70)) machine.set_changeover("table");
            if (sometimes(kBuffers, 60)) machine.set_buffer(dice_.between(0, 3) / 2);
            if (sometimes(kChangeovers)) machine.mutable_set_up_for()->set_family(any_family());
            if (sometimes(kSetups, 30)) {
                machine.mutable_set_up_for()->set_product("P1");
                machine.mutable_set_up_for()->set_step("S1");
            }
            if (sometimes(kDowntimes, 60)) {
                v1::Downtime& downtime = *scenario_.add_downtimes();
                downtime.set_machine(machine.id());
                set_period(downtime);
            }
        }
        if (!features_[kLines]) return;
        v1::Line& line = *plant().add_lines();
        line.set_id("line");
        for (int index = dice_.between(0, count - 2); index < count; ++index) line.add_machines(numbered("M", index));
    }

    void add_resources() {
        for (int index = 0; index < 2; ++index) {
            v1::Resource& resource = *plant().add_resources();
            resource.set_id(numbered("R", index));
            resource.set_capacity(dice_.between(1, 3));
            resource.set_cost_per_hour(dice_.between(0, 3));
            if (sometimes(kShifts, 30)) resource.set_calendar(any_calendar());
        }
    }

    void add_option(v1::Step& step, const std::string& machine) {
        v1::Option& option = *step.add_options();
        option.set_machine(machine);
        if (!machine.empty() && sometimes(kSetups, 70)) *option.mutable_setup() = minutes(1, 30);
        if (sometimes(kZeroTimes, 25)) {
            *option.mutable_time() = to_duration(0);
        } else {
            *option.mutable_time() = minutes(5, 90);
            if (dice_.percent(50)) *option.mutable_time_per_unit() = minutes(1, 6);
            if (sometimes(kFractions)) option.mutable_time_per_unit()->set_nanos(dice_.between(1, 9) * 100'000'000);
        }
        const std::string& helper = any_machine();
        if (machine.empty() || helper == machine || !sometimes(kAuxiliaries, 30)) return;
        v1::Option::Auxiliary& also = *option.add_also();
        also.set_machine(helper);
        if (dice_.percent(50)) *also.mutable_duration() = minutes(0, 60);
    }

    void add_needs(v1::Step& step) {
        for (int index = 0; index < plant().resources_size(); ++index) {
            if (!dice_.percent(40)) continue;
            v1::Use& use = *step.add_uses();
            use.set_resource(numbered("R", index));
            use.set_phase(step.has_transfer() && dice_.percent(50)
                              ? v1::Use::TRANSFER
                              : dice_.one_of(std::array{v1::Use::RUN, v1::Use::SETUP, v1::Use::BOTH}));
            if (dice_.percent(30)) use.set_amount(dice_.between(1, 4) / 2.0);
            if (dice_.percent(20)) *use.mutable_offset() = minutes(0, 20);
            if (dice_.percent(20)) *use.mutable_duration() = minutes(1, 30);
        }
        if (!sometimes(kMaterials, 30)) return;
        v1::Consume& consume = *step.add_consumes();
        consume.set_material(dice_.one_of(std::array{"raw", "raw", "P1", "unlisted"}));
        consume.set_quantity(dice_.between(0, 2));
        consume.set_per_unit(dice_.between(0, 2) / 2.0);
    }

    void add_link(v1::Step& step) {
        if (sometimes(kMaxWaits)) {
            *step.mutable_max_wait() = dice_.percent(40) ? to_duration(0) : minutes(30, 120);
            if (step.has_min_wait() && step.max_wait().seconds() == 0) *step.mutable_max_wait() = step.min_wait();
        }
        if (sometimes(kTransfers)) *step.mutable_transfer() = minutes(1, 20);
    }

    void add_steps(Steps& steps, bool is_plain) {
        const int count = dice_.between(1, 4);
        const bool is_graph = !is_plain && count > 2 && sometimes(kGraphs, 60);
        for (int index = 0; index < count; ++index) {
            v1::Step& step = *steps.Add();
            step.set_id(numbered("S", index));
            if (sometimes(kNoMachine, 25)) {
                add_option(step, "");
            } else if (sometimes(kLines, 70)) {
                add_option(step, numbered("M", std::min(index, plant().machines_size() - 1)));
            } else {
                const int options = features_[kAlternativeMachines] ? dice_.between(1, 3) : 1;
                for (const int machine : dice_.sample(options, plant().machines_size()))
                    add_option(step, numbered("M", machine));
            }
            if (is_graph) {
                for (const int earlier : dice_.sample(dice_.between(0, 2), index))
                    step.add_after(numbered("S", earlier));
            }
            if (sometimes(kChangeovers, 20)) step.set_family(any_family());
            if (sometimes(kAttachedSetups)) step.set_attached_setup(true);
            if (sometimes(kUnpausable)) step.set_pausable(false);
            if (sometimes(kReleases, 10)) *step.mutable_release() = hours_ahead(-2, 12);
            if (sometimes(kMinWaits)) *step.mutable_min_wait() = minutes(1, 30);
            if (!is_plain) add_link(step);
            if (is_plain) {
                for (v1::Option& option : *step.mutable_options()) option.clear_also();
            }
            add_needs(step);
        }
        drop_forked_transfers(steps);
    }

    static void drop_forked_transfers(Steps& steps) {
        std::vector<int> successors(steps.size());
        const Predecessors before(steps);
        for (int step = 0; step < steps.size(); ++step) {
            for (const int earlier : before[step]) {
                if (++successors[earlier] > 1) steps[earlier].clear_transfer();
            }
        }
    }

    void add_product(int product) {
        const int routes = sometimes(kAlternativeRoutes, 60) ? 2 : 1;
        for (int index = 0; index < routes; ++index) {
            v1::Route& route = *plant().add_routes();
            route.set_product(numbered("P", product));
            if (routes > 1) route.set_id(numbered("way", index));
            if (sometimes(kChangeovers, 60)) route.set_family(any_family());
            if (sometimes(kFreeLots, 50)) {
                route.set_min_lot(dice_.between(1, 8));
            } else if (sometimes(kBatches, 60)) {
                route.set_batch_size(dice_.between(4, 8) + (sometimes(kFractions) ? 0.3 : 0));
            }
            add_steps(*route.mutable_steps(), route.has_min_lot());
        }
    }

    void add_materials() {
        for (const char* id : {"raw", "P1"}) {
            v1::Material& material = *scenario_.add_materials();
            material.set_id(id);
            material.set_stock(dice_.between(0, 25));
            material.set_safety_stock(dice_.between(0, 10));
            material.set_holding_cost(dice_.between(0, 2));
            material.set_shortage_cost(dice_.between(0, 4));
            for (int count = dice_.between(0, 3); count > 0; --count) {
                v1::Material::Movement& movement =
                    dice_.percent(70) ? *material.add_deliveries() : *material.add_demands();
                *movement.mutable_time() = hours_ahead(-1, 48);
                movement.set_quantity(dice_.between(1, 30));
            }
        }
    }

    void set_objective() {
        v1::Objective& objective = *plant().mutable_objective();
        objective.set_tardiness(dice_.between(0, 2));
        if (dice_.percent(40)) objective.set_late_orders(3);
        if (dice_.percent(40)) objective.set_max_lateness(1);
        if (dice_.percent(40)) objective.set_earliness(0.3);
        if (dice_.percent(40)) objective.set_flow_time(0.1);
        if (dice_.percent(40)) objective.set_makespan(1);
        if (dice_.percent(40)) objective.set_setup_time(0.5);
        if (dice_.percent(40)) objective.set_machine_time(0.2);
        if (dice_.percent(40)) objective.set_cost(0.1);
    }

    void add_order(int index, int count) {
        v1::Order order = random_order(scenario_, numbered("O", index), dice_);
        if (sometimes(kOwnSteps)) {
            if (dice_.percent(70)) order.clear_product();
            add_steps(*order.mutable_steps(), false);
            if (sometimes(kFractions)) order.set_quantity(order.quantity() + 0.1);
        }
        const Routing routing = dice_.one_of(routings_of(plant(), order));
        if (sometimes(kAlternativeRoutes, 20)) order.set_route(routing.route->id());
        if (sometimes(kChangeovers, 15)) order.set_family(any_family());
        if (sometimes(kReleases)) *order.mutable_release() = hours_ahead(-5, 30);
        if (sometimes(kObjectives, 30)) *order.mutable_deadline() = hours_ahead(2, 60);
        if (sometimes(kHolds, 20)) order.set_hold(true);
        // May name a later order, which can close a cycle, or one that does not exist.
        const int other = dice_.between(0, dice_.percent(80) ? index : count);
        if (other != index && sometimes(kOrderLinks)) order.add_after(numbered("O", other));
        if (sometimes(kPins)) {
            const v1::Step& step = dice_.one_of(*routing.steps);
            v1::Pin& pin = *order.add_pins();
            pin.set_step(step.id());
            pin.set_machine(dice_.one_of(step.options()).machine());
            if (dice_.percent(60)) *pin.mutable_start() = hours_ahead(-1, 20);
        }
        *scenario_.add_orders() = std::move(order);
    }

    Dice dice_;
    std::bitset<kFeatureCount> features_;
    v1::Scenario scenario_;
};

}  // namespace

v1::Scenario random_basic_scenario(std::uint64_t seed) { return PlantMaker(seed).make(); }

v1::Scenario random_scenario(std::uint64_t seed) {
    v1::Scenario scenario = random_basic_scenario(seed);
    Dice dice(~seed);
    if (seed % 8 == 0) add_real_rules(scenario, dice);
    for (v1::Order& order : *scenario.mutable_orders()) {
        if (seed % 5 == 0 && dice.percent(40))
            *order.mutable_promised() = to_timestamp(to_time(scenario.now()) + dice.between(1, 60) * kHour);
    }
    return scenario;
}

v1::Order random_order(const v1::Scenario& scenario, const std::string& id, Dice& dice) {
    v1::Order order;
    order.set_id(id);
    order.set_product(dice.one_of(scenario.plant().routes()).product());
    order.set_quantity(dice.between(1, 12));
    if (dice.percent(85)) *order.mutable_due() = to_timestamp(to_time(scenario.now()) + dice.between(-2, 60) * kHour);
    if (dice.percent(30)) order.set_weight(dice.between(1, 4));
    return order;
}

}  // namespace takt::testing_support
