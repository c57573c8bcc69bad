#include <algorithm>
#include <set>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

// Ids are compared exactly, so a row of "Shaft" among those of "shaft" starts a second product.
template <typename Things, typename Id>
void note_lookalikes(const Things& things, int known, Id id_of, std::string_view noun, Findings& findings) {
    std::map<std::string, std::string> by_key;
    for (int i = 0; i < things.size(); ++i) {
        const std::string& id = std::invoke(id_of, things[i]);
        const std::string& first = by_key.emplace(key_of(id), id).first->second;
        if (first == id || i < known) continue;
        findings.warn(
            {}, fmt::format("{} and {} are two {}s; if they are one, spell them alike", quote(first), quote(id), noun));
    }
}

// A calendar or a changeover does nothing until a machine names it.
template <typename Things, typename Id>
void note_unused(const Things& things, int known, Id id_in_machine, std::string_view noun, Import& import) {
    std::set<std::string_view> used;
    for (const v1::Machine& machine : import.plant.machines()) used.insert(std::invoke(id_in_machine, machine));
    for (int i = known; i < things.size(); ++i) {
        if (used.contains(things[i].id())) continue;
        import.findings.warn({}, fmt::format(R"(no machine has the {0} {1}; name it in the machines' column "{0}")",
                                             noun, quote(things[i].id())));
    }
}

void note_unknown_families(const v1::Scenario& base, Import& import) {
    std::set<std::string_view> families{"", "*"};
    for (const v1::Route& route : import.plant.routes()) {
        families.insert({route.family(), route.product()});
        for (const v1::Step& step : route.steps()) families.insert(step.family());
    }
    for (const v1::Order& order : base.orders()) families.insert({order.family(), order.id()});
    for (const ImportedOrder& imported : import.orders) families.insert(imported.order.family());
    for (int i = 0; i < import.plant.changeovers_size(); ++i) {
        const v1::Changeover& changeover = import.plant.changeovers(i);
        if (i < base.plant().changeovers_size() &&
            changeover.SerializeAsString() == base.plant().changeovers(i).SerializeAsString())
            continue;
        for (const v1::Changeover::Entry& entry : changeover.entries()) {
            for (const std::string* family : {&entry.from(), &entry.to()}) {
                if (!families.insert(*family).second) continue;
                import.findings.warn({},
                                     fmt::format("the changeover {} names the family {}, which no route or order has",
                                                 quote(changeover.id()), quote(*family)));
            }
        }
    }
}

}  // namespace

void note_likely_slips(const v1::Scenario& base, Import& import) {
    const v1::Plant& before = base.plant();
    const v1::Plant& plant = import.plant;
    note_lookalikes(plant.routes(), before.routes_size(), &v1::Route::product, "product", import.findings);
    note_lookalikes(plant.machines(), before.machines_size(), &v1::Machine::id, "machine", import.findings);
    note_lookalikes(plant.calendars(), before.calendars_size(), &v1::Calendar::id, "calendar", import.findings);
    note_lookalikes(plant.resources(), before.resources_size(), &v1::Resource::id, "resource", import.findings);
    note_unused(plant.calendars(), before.calendars_size(), &v1::Machine::calendar, "calendar", import);
    note_unused(plant.changeovers(), before.changeovers_size(), &v1::Machine::changeover, "changeover", import);
    note_unknown_families(base, import);
}

}  // namespace takt::sheets
