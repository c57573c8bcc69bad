#include "tests/support/random_real_rules.h"

#include <array>
#include <bitset>

#include "core/model/defaults.h"
#include "core/model/routing.h"
#include "core/model/validate.h"

namespace takt::testing_support {
namespace {

// clang-format off
enum RealFeature : std::uint8_t {
    kSkills, kAbsences, kOptionUses, kMoulds, kLoads, kSplits, kOverlaps, kYields, kRates, kAttributes, kShelfLives,
    kTanks, kCleanings, kRotas, kHolidays, kOutsideCalendars, kCoProducts, kPurchases, kRealFeatureCount
};
// clang-format on

class RealRuleMaker {
public:
    RealRuleMaker(v1::Scenario& scenario, Dice& dice) : scenario_(scenario), dice_(dice) {
        const int density = dice_.one_of(std::array{8, 20, 40, 70});
        for (std::size_t feature = 0; feature < kRealFeatureCount; ++feature)
            features_[feature] = dice_.percent(density);
        features_.set(dice_.between(0, kRealFeatureCount - 1));
    }

    void add() {
        add_calendars();
        add_people_and_moulds();
        if (features_[kAttributes]) add_attribute_tables();
        for (v1::Machine& machine : *plant().mutable_machines()) change_machine(machine);
        for (v1::Route& route : *plant().mutable_routes()) change_routing(route);
        for (v1::Order& order : *scenario_.mutable_orders()) {
            change_routing(order);
            for (v1::Pin& pin : *order.mutable_pins()) change_pin(order, pin);
        }
        for (v1::Material& material : *scenario_.mutable_materials()) {
            if (sometimes(kPurchases, 70)) *material.mutable_lead_time() = minutes(0, 900);
        }
    }

private:
    v1::Plant& plant() { return *scenario_.mutable_plant(); }
    bool sometimes(RealFeature feature, int chance = 40) { return features_[feature] && dice_.percent(chance); }
    google::protobuf::Duration minutes(int least, int most) {
        return to_duration(dice_.between(least, most) * kMinute);
    }
    google::protobuf::Timestamp hours_ahead(int least, int most) {
        return to_timestamp(to_time(scenario_.now()) + dice_.between(least, most) * kHour);
    }
    std::string days_ahead(int days) { return Zone().format(to_time(scenario_.now()) + days * kDay, "%Y-%m-%d"); }
    const char* any_skill() { return dice_.one_of(std::array{"weld", "weld", "set"}); }

    /// Takes the change back if it makes a pair of rules that is refused.
    template <typename Message, typename Change>
    void attempt(Message& message, const Change& change) {
        const Message before = message;
        change();
        if (!validate_scenario(scenario_)) message = before;
    }

    void add_holiday(v1::Holiday& holiday) {
        const int first = dice_.between(-1, 3);
        holiday.set_first(days_ahead(first));
        if (dice_.percent(50)) holiday.set_last(days_ahead(first + dice_.between(0, 2)));
    }

    void add_calendars() {
        for (const auto& [start, end] : {std::pair("06:00", "14:00"), {"14:00", "22:00"}, {"20:00", "07:00"}}) {
            v1::Calendar& calendar = *plant().add_calendars();
            calendar.set_id(std::string("from ") + start);
            v1::Shift& shift = *calendar.add_shifts();
            shift.set_start(start);
            shift.set_end(end);
            for (const int day : dice_.sample(dice_.between(5, 7), 7))
                shift.add_days(static_cast<v1::Shift::Day>(v1::Shift::MON + day));
        }
        for (v1::Calendar& calendar : *plant().mutable_calendars()) {
            if (sometimes(kHolidays, 30)) add_holiday(*calendar.add_holidays());
            if (!sometimes(kRotas, 60)) continue;
            calendar.mutable_shifts(0)->clear_days();
            v1::Shift::Cycle& cycle = *calendar.mutable_shifts(0)->mutable_cycle();
            cycle.set_first(days_ahead(dice_.between(-20, 5)));
            const int length = dice_.between(2, 8);
            cycle.set_length(length);
            for (const int day : dice_.sample(length / 2 + 1, length)) cycle.add_on(day + 1);
        }
        if (sometimes(kHolidays, 60)) add_holiday(*plant().add_holidays());
    }

    void add_people_and_moulds() {
        for (int count = features_[kSkills] || features_[kOptionUses] ? dice_.between(2, 4) : 0; count > 0; --count) {
            v1::Resource& person = *plant().add_resources();
            person.set_id("W" + std::to_string(count));
            person.add_skills(count == 2 ? "set" : "weld");
            if (dice_.percent(40)) person.add_skills(count == 2 ? "weld" : "set");
            if (dice_.percent(25)) person.set_capacity(2);
            if (dice_.percent(70)) person.set_calendar(dice_.one_of(plant().calendars()).id());
            person.set_cost_per_hour(dice_.between(0, 3));
            people_.push_back(person.id());
        }
        for (int count = features_[kMoulds] ? 2 : 0; count > 0; --count) {
            v1::Resource& mould = *plant().add_resources();
            mould.set_id("T" + std::to_string(count));
            mould.set_mounted(true);
            if (dice_.percent(60)) mould.set_mounted_on(dice_.one_of(plant().machines()).id());
        }
        for (const v1::Resource& resource : plant().resources()) {
            if (!sometimes(kAbsences, 60)) continue;
            v1::Downtime& absence = *scenario_.add_downtimes();
            absence.set_resource(resource.id());
            if (dice_.percent(35)) absence.set_amount(dice_.between(1, 2) / 2.0);
            *absence.mutable_start() = hours_ahead(-2, 12);
            *absence.mutable_end() = to_timestamp(to_time(absence.start()) + dice_.between(10, 600) * kMinute);
        }
    }

    void add_attribute_tables() {
        for (const char* attribute : {"colour", "resin"}) {
            v1::Changeover& table = *plant().add_changeovers();
            table.set_id(attribute);
            table.set_attribute(attribute);
            *table.mutable_default_() = minutes(0, 30);
            for (const auto& [from, to] : {std::pair("a", "b"), {"b", "*"}, {"*", "c"}, {"", "a"}}) {
                if (dice_.percent(50)) continue;
                v1::Changeover::Entry& entry = *table.add_entries();
                entry.set_from(from);
                entry.set_to(to);
                *entry.mutable_time() = minutes(0, 60);
                entry.set_cost(dice_.between(0, 3));
            }
        }
    }

    template <typename Message>
    void give_attributes(Message& message, int chance) {
        for (const char* attribute : {"colour", "resin"}) {
            if (sometimes(kAttributes, chance))
                (*message.mutable_attributes())[attribute] = dice_.one_of(std::array{"a", "b", "c"});
        }
    }

    void change_machine(v1::Machine& machine) {
        if (sometimes(kLoads, 50))
            attempt(machine, [&] { machine.mutable_load()->set_capacity(dice_.between(2, 30)); });
        if (sometimes(kRates))
            attempt(machine, [&] { machine.set_efficiency(dice_.one_of(std::array{0.7, 0.85, 1.2})); });
        if (sometimes(kCleanings, 60)) {
            *machine.mutable_cleaning()->mutable_every() = minutes(30, 480);
            *machine.mutable_cleaning()->mutable_time() = minutes(0, 45);
            if (dice_.percent(50)) *machine.mutable_soiled_since() = hours_ahead(-6, 0);
        }
        if (!sometimes(kAttributes, 80)) return;
        machine.add_changeovers("colour");
        if (dice_.percent(60)) machine.add_changeovers("resin");
        if (dice_.percent(50)) machine.set_combine(v1::Machine::MAX);
        if (dice_.percent(50)) give_attributes(*machine.mutable_set_up_for(), 70);
    }

    void shape_use(v1::Use& use) {
        use.set_phase(dice_.one_of(std::array{v1::Use::RUN, v1::Use::RUN, v1::Use::SETUP, v1::Use::BOTH}));
        if (dice_.percent(30)) use.set_amount(0.5);
        if (dice_.percent(10)) *use.mutable_offset() = minutes(0, 20);
        if (dice_.percent(15)) *use.mutable_duration() = minutes(1, 30);
    }

    /// A second way to work on the same machine, and a person for each.
    void share_machine(v1::Step& step) {
        *step.add_options() = step.options(0);
        v1::Option& slow = *step.mutable_options()->rbegin();
        slow.set_id("slow");
        slow.mutable_time()->set_seconds(slow.time().seconds() * 2);
        slow.add_uses()->set_skill(any_skill());
        shape_use(*slow.mutable_uses(0));
        step.mutable_options(0)->set_id("fast");
        step.mutable_options(0)->add_uses()->set_resource(dice_.one_of(people_));
    }

    void change_needs(v1::Step& step) {
        for (int count = sometimes(kSkills, 60) ? dice_.between(2, 4) / 2 : 0; count > 0; --count) {
            v1::Use& use = *step.add_uses();
            use.set_skill(any_skill());
            shape_use(use);
        }
        if (sometimes(kOptionUses)) share_machine(step);
        if (sometimes(kMoulds, 50)) {
            v1::Use& use = *step.add_uses();
            use.set_resource(dice_.one_of(std::array{"T1", "T2"}));
            use.set_phase(dice_.percent(70) ? v1::Use::BOTH : v1::Use::RUN);
            for (v1::Option& option : *step.mutable_options()) {
                if (!option.machine().empty()) *option.mutable_setup() = minutes(5, 30);
            }
        }
        if (sometimes(kCoProducts)) {
            v1::Consume& made = *step.add_produces();
            made.set_material(dice_.one_of(std::array{"raw", "raw", "P1", "unlisted"}));
            made.set_quantity(dice_.between(0, 3));
            made.set_per_unit(dice_.between(0, 2) / 2.0);
        }
        for (v1::Option& option : *step.mutable_options()) {
            if (sometimes(kLoads, 40)) option.set_size(dice_.between(0, 3));
            if (sometimes(kLoads, 40)) option.set_size_per_unit(dice_.between(1, 2) / 2.0);
            if (option.machine().empty() && sometimes(kOutsideCalendars, 80))
                option.set_calendar(dice_.one_of(plant().calendars()).id());
        }
    }

    void set_split(v1::Step::Split& split) {
        if (dice_.percent(70)) split.set_parts(dice_.between(1, 3));
        if (dice_.percent(30)) split.set_min_quantity(dice_.between(1, 3));
        if (dice_.percent(50)) split.set_max_quantity(dice_.between(3, 6));
    }

    void change_flow(v1::Step& step) {
        // Either may keep the other out, so neither always comes first.
        for (const int rule : dice_.sample(3, 3)) {
            if (rule == 0 && sometimes(kSplits)) attempt(step, [&] { set_split(*step.mutable_split()); });
            if (rule == 1 && sometimes(kOverlaps, 60)) attempt(step, [&] { step.set_send_ahead(dice_.between(1, 5)); });
            if (rule == 2 && sometimes(kTanks)) attempt(step, [&] { step.set_feeds_next(true); });
        }
        if (sometimes(kYields)) attempt(step, [&] { step.set_yield(dice_.one_of(std::array{0.6, 0.9, 0.97, 1.0})); });
        if (sometimes(kRates)) attempt(step, [&] { step.mutable_options(0)->set_per_cycle(dice_.between(2, 5)); });
        if (sometimes(kShelfLives)) attempt(step, [&] { *step.mutable_shelf_life() = minutes(60, 600); });
    }

    template <typename RouteOrOrder>
    void change_routing(RouteOrOrder& owner) {
        give_attributes(owner, 45);
        for (v1::Step& step : *owner.mutable_steps()) {
            give_attributes(step, 15);
            change_needs(step);
            change_flow(step);
        }
    }

    void change_pin(const v1::Order& order, v1::Pin& pin) {
        if (sometimes(kOptionUses)) attempt(pin, [&] { pin.set_option("slow"); });
        if (sometimes(kSplits) && quantity_of(order) > 1) attempt(pin, [&] { pin.set_part(2); });
    }

    v1::Scenario& scenario_;
    Dice& dice_;
    std::bitset<kRealFeatureCount> features_;
    std::vector<std::string> people_;
};

}  // namespace

void add_real_rules(v1::Scenario& scenario, Dice& dice) { RealRuleMaker(scenario, dice).add(); }

}  // namespace takt::testing_support
