#include "core/state/crew.h"

#include <functional>

namespace takt::folding {
namespace {

bool needs_skill_to_run(const v1::Use* use) {
    return !use->skill().empty() && (phase_of(*use) == v1::Use::RUN || phase_of(*use) == v1::Use::BOTH);
}

}  // namespace

std::vector<std::string> crew_by_use(const IndexedState& state, const Target& target, const v1::Started& started) {
    if (started.resources().empty()) return {};
    std::vector<const v1::Use*> uses = uses_of(target.step(), option_in(target.step(), started));
    std::erase_if(uses, std::not_fn(needs_skill_to_run));
    // A matching by augmenting paths, so that someone with two skills leaves a colleague the only one that they have.
    std::vector<const v1::Resource*> served_by(uses.size());
    std::vector<bool> tried;
    const std::function<bool(const v1::Resource*)> find_use = [&](const v1::Resource* person) {
        for (const bool may_displace : {false, true}) {
            for (std::size_t use = 0; use < uses.size(); ++use) {
                if (tried[use] || (served_by[use] != nullptr) != may_displace) continue;
                if (std::ranges::count(person->skills(), uses[use]->skill()) == 0) continue;
                tried[use] = true;
                if (may_displace && !find_use(served_by[use])) continue;
                served_by[use] = person;
                return true;
            }
        }
        return false;
    };
    std::vector<const v1::Resource*> unskilled;
    for (const std::string& id : started.resources()) {
        tried.assign(uses.size(), false);
        if (!find_use(state.resource(id))) unskilled.push_back(state.resource(id));
    }
    std::vector<std::string> crew;
    auto stand_in = unskilled.begin();
    for (const v1::Resource* person : served_by) {
        if (person == nullptr && stand_in != unskilled.end()) person = *stand_in++;
        if (person == nullptr) break;
        crew.push_back(person->id());
    }
    return crew;
}

std::vector<std::string> published_crew(const v1::Step& step, const v1::Operation& row) {
    const std::vector<const v1::Use*> uses = uses_of(step, option_in(step, row));
    std::vector<std::string> crew;
    for (std::size_t use = 0; use < uses.size(); ++use) {
        if (!needs_skill_to_run(uses[use])) continue;
        const auto first = std::ranges::find_if(row.assignments(), [&](const v1::Assignment& turn) {
            return turn.use() == use + 1 && to_time(turn.end()) > to_time(row.start());
        });
        if (first != row.assignments().end()) crew.push_back(first->resource());
    }
    return crew;
}

}  // namespace takt::folding
