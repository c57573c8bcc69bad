#include "tests/support/large_plant.h"

#include <fmt/core.h>

#include <array>

#include "tests/support/dice.h"
#include "tests/support/from_json.h"

namespace takt::testing_support {
namespace {

constexpr int kMachinesPerCentre = 3;
constexpr int kFamilies = 8;

std::string centre_machine(int centre, int place) { return fmt::format("C{:02}-{}", centre + 1, place + 1); }
std::string works_family(int family) { return fmt::format("F{}", family + 1); }

void add_weekday_calendar(v1::Plant& plant, const char* id, const char* start, const char* end) {
    v1::Calendar& calendar = *plant.add_calendars();
    calendar.set_id(id);
    v1::Shift& shift = *calendar.add_shifts();
    for (int day = v1::Shift::MON; day <= v1::Shift::FRI; ++day) shift.add_days(static_cast<v1::Shift::Day>(day));
    shift.set_start(start);
    shift.set_end(end);
    v1::Period& easter = *calendar.add_closed();
    *easter.mutable_start() = to_timestamp(instant_from("2027-03-26 00:00+01:00"));
    *easter.mutable_end() = to_timestamp(instant_from("2027-03-30 00:00+02:00"));
}

void add_centre(v1::Plant& plant, int centre, Dice& dice) {
    v1::Changeover& table = *plant.add_changeovers();
    table.set_id(fmt::format("C{:02}", centre + 1));
    for (int from = 0; from < kFamilies; ++from) {
        for (int to = 0; to < kFamilies; ++to) {
            if (from == to) continue;
            v1::Changeover::Entry& entry = *table.add_entries();
            entry.set_from(works_family(from));
            entry.set_to(works_family(to));
            *entry.mutable_time() = to_duration(5 * kMinute * dice.between(2, 12));
        }
    }
    for (int place = 0; place < kMachinesPerCentre; ++place) {
        v1::Machine& machine = *plant.add_machines();
        machine.set_id(centre_machine(centre, place));
        machine.set_changeover(table.id());
        machine.set_calendar(place == 0 ? "three-shifts" : "two-shifts");
    }
}

void add_works_route(v1::Plant& plant, int centres, Dice& dice) {
    v1::Route& route = *plant.add_routes();
    route.set_product(fmt::format("P{:03}", plant.routes_size()));
    route.set_family(works_family(dice.between(0, kFamilies - 1)));
    for (const int centre : dice.sample(dice.between(5, 10), centres)) {
        v1::Step& step = *route.add_steps();
        step.set_id(std::to_string(10 * route.steps_size()));
        v1::Use& setters = *step.add_uses();
        setters.set_resource("setters");
        setters.set_phase(v1::Use::SETUP);
        const int fastest = dice.between(20, 130);
        for (const int place : dice.sample(dice.between(2, kMachinesPerCentre), kMachinesPerCentre)) {
            v1::Option& option = *step.add_options();
            option.set_machine(centre_machine(centre, place));
            *option.mutable_setup() = to_duration(5 * kMinute * dice.between(1, 3));
            *option.mutable_time_per_unit() = to_duration(fastest * dice.between(100, 140) / 100);
        }
    }
}

}  // namespace

v1::Scenario large_scenario(PlantSize size, std::uint64_t seed) {
    Dice dice(seed);
    v1::Scenario scenario;
    const Time now = instant_from("2027-03-15 05:00");
    *scenario.mutable_now() = to_timestamp(now);
    v1::Plant& plant = *scenario.mutable_plant();
    plant.set_id("works");
    plant.set_time_zone("Europe/Berlin");
    add_weekday_calendar(plant, "two-shifts", "06:00", "22:00");
    add_weekday_calendar(plant, "three-shifts", "06:00", "06:00");
    const int centres = std::max(size.machines / kMachinesPerCentre, 1);
    for (int centre = 0; centre < centres; ++centre) add_centre(plant, centre, dice);
    v1::Resource& setters = *plant.add_resources();
    setters.set_id("setters");
    setters.set_capacity(centres);
    for (int product = 0; product < std::max(size.orders / 5, 4); ++product) add_works_route(plant, centres, dice);

    // An operation holds its machine for about two hours, which the shifts stretch to four on the clock.
    const int hours_of_load = 4 * size.orders * std::min(centres * 2, 15) / (2 * centres * kMachinesPerCentre);
    for (int number = 1; number <= size.orders; ++number) {
        v1::Order& order = *scenario.add_orders();
        order.set_id(fmt::format("WO-{:04}", number));
        order.set_product(dice.one_of(plant.routes()).product());
        order.set_quantity(5 * dice.between(4, 25));
        order.set_weight(dice.one_of(std::array{1, 1, 1, 2, 4}));
        *order.mutable_due() = to_timestamp(now + 2 * kDay + dice.between(0, hours_of_load) * kHour);
    }
    return scenario;
}

}  // namespace takt::testing_support
