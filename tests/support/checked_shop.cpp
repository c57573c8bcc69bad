#include "tests/support/checked_shop.h"

#include <fmt/core.h>

#include <set>
#include <sstream>

#include "core/check/check.h"
#include "tests/support/from_json.h"

namespace takt::testing_support {
namespace {

void read_minutes(std::istream& words, std::initializer_list<google::protobuf::Timestamp*> stamps) {
    for (auto* stamp : stamps) {
        Seconds minutes = 0;
        words >> minutes;
        *stamp = to_timestamp(kMonday + minutes * kMinute);
    }
}

std::string distinct_faults(const std::vector<Violation>& violations) {
    std::set<std::string> found;
    for (const Violation& violation : violations) found.insert(fmt::format("{}:{}", violation.rule, violation.order));
    std::string text;
    for (const std::string& fault : found) text += (text.empty() ? "" : " ") + fault;
    return text;
}

}  // namespace

v1::Schedule rows(const std::string& text, const std::string& unplanned) {
    v1::Schedule schedule;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line, ';');) {
        std::istringstream words(line);
        v1::Operation& row = *schedule.add_operations();
        words >> *row.mutable_order() >> *row.mutable_step() >> *row.mutable_machine();
        if (row.machine() == "-") row.clear_machine();
        read_minutes(words, {row.mutable_setup_start(), row.mutable_setup_end(), row.mutable_start(), row.mutable_end(),
                             row.mutable_leave()});
        for (std::string word, value; words >> word;) {
            if (word == "aux") row.set_auxiliary(true);
            if (word == "lot" && words >> value) row.set_lot(std::stoi(value));
            if (word == "cleaning") row.set_cleaning(true);
            if (word == "option") words >> *row.mutable_option();
            if (word == "part" && words >> value) row.set_part(std::stoi(value));
            if (word == "load" && words >> value) row.set_load(std::stoi(value));
            if (word == "by" && words >> value) {
                v1::Assignment& turn = *row.add_assignments();
                turn.set_use(std::stoi(value));
                words >> *turn.mutable_resource();
                read_minutes(words, {turn.mutable_start(), turn.mutable_end()});
            }
            if (word == "of" && words >> value) row.set_quantity(std::stod(value));
        }
    }
    if (!unplanned.empty()) {
        schedule.add_unplanned()->set_order(unplanned);
        schedule.mutable_unplanned(0)->set_reason("it cannot be made");
    }
    return schedule;
}

v1::Scenario Shop::scenario() const {
    const auto more = [](const std::string& fields) { return fields.empty() ? "" : ", " + fields; };
    return scenario_from(fmt::format(
        R"({{"plant": {{"machines": [{{"id": "M1"{}}}, {{"id": "M2"}}], "routes": [{{"product": "P", "steps": [{}]{}}}]{}}},
                "orders": [{{"id": "A", "product": "P"{}}}{}]{}}})",
        more(m1), steps, more(route), more(plant), more(a), b ? R"(, {"id": "B", "product": "P")" + more(*b) + "}" : "",
        more(rest)));
}

std::string Shop::faults(const v1::Schedule& schedule) const {
    return distinct_faults(check(scenario(), schedule).violations);
}

std::string Shop::excerpt_faults(const std::string& text) const {
    const v1::Scenario state = scenario();
    const v1::Schedule listed = rows(text);
    Excerpt excerpt{.state = state, .rows = listed, .routes = {&state.plant().routes(0)}};
    for (const v1::Order& order : state.orders()) excerpt.orders.push_back(&order);
    return distinct_faults(check(excerpt));
}

std::string one_step(const std::string& fields, const std::string& option) {
    return fmt::format(R"({{"id": "1", "options": [{{"machine": "M1", {}}}]{}{}}})", option, fields.empty() ? "" : ", ",
                       fields);
}

std::string two_steps(const std::string& first) {
    return one_step(first) + R"(, {"id": "2", "options": [{"machine": "M2", "time": "10m"}]})";
}

}  // namespace takt::testing_support
