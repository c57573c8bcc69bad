#include "storage/sheets/steps.h"

#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

// Business systems number operations 10, 20, 30, and export them in any order.
void sort_step_rows(std::vector<StepRow>& rows) {
    const bool are_numbered =
        std::ranges::all_of(rows, [](const StepRow& row) { return step_number(row.step).has_value(); });
    const bool has_positions = std::ranges::any_of(rows, [](const StepRow& row) { return row.position.has_value(); });
    std::map<std::string, double> first_positions;
    for (const StepRow& row : rows) {
        if (has_positions && !row.position && row.record["step_order"].is_empty())
            row.record["step_order"].refuse("empty; expected a number, as the route's other steps have");
        double& first = first_positions.emplace(row.step, row.position.value_or(0)).first->second;
        first = std::min(first, row.position.value_or(0));
    }
    std::ranges::stable_sort(rows, {}, [&](const StepRow& row) {
        const std::optional<double> number = step_number(row.step);
        return std::pair(number ? first_positions[row.step] : row.position.value_or(0), are_numbered ? *number : 0);
    });
}

template <typename List>
auto* step_with_id(List& steps, const std::string& id) {
    const auto found = std::ranges::find(steps, id, &v1::Step::id);
    return found == steps.end() ? nullptr : &*found;
}

class StepsReader {
public:
    StepsReader(Steps& steps, KnownIds& machines, bool merge)
        : steps_(steps), before_(steps), machines_(machines), merge_(merge) {
        if (!merge) steps.Clear();
    }

    void read(const std::vector<StepRow>& rows) {
        for (const v1::Step& step : before_) step_ids_.add(step.id());
        for (const StepRow& row : rows) step_ids_.add(row.step);
        const StepRow* above = nullptr;
        v1::Step* step = nullptr;
        for (const StepRow& row : rows) {
            if (above == nullptr || above->step != row.step || above->position != row.position) step = &open(row);
            read_row(row.record, *step);
            above = &row;
        }
        if (!merge_ || before_.empty() || steps_.size() == before_.size()) return;
        const auto is_numbered = [](const v1::Step& each) { return step_number(each.id()).has_value(); };
        if (!std::ranges::all_of(steps_, is_numbered)) {
            return rows.front().record["step"].warn(
                "", fmt::format("the new step {} is put at the end of the route", quote(steps_[before_.size()].id())));
        }
        std::stable_sort(steps_.pointer_begin(), steps_.pointer_end(), [](const v1::Step* left, const v1::Step* right) {
            return step_number(left->id()) < step_number(right->id());
        });
    }

private:
    // Rows with one number are one step wherever they stand. A name that comes again is another visit.
    std::string id_of(const StepRow& row) {
        if (step_number(row.step)) return row.step;
        for (const v1::Step& known : before_) {
            const bool is_visit = known.id() == row.step || known.id().starts_with(row.step + " (");
            if (merge_ && is_visit &&
                std::ranges::count(known.options(), row.record["machine"].raw(), &v1::Option::machine) > 0)
                return known.id();
        }
        const int visit = ++visits_[row.step];
        if (visit == 1) return row.step;
        std::string id = fmt::format("{} ({})", row.step, visit);
        row.record["step"].warn("again",
                                fmt::format("{} comes again later in its route, and is taken as another step, {}; "
                                            "the machines of one step go in rows that follow each other",
                                            quote(row.step), quote(id)));
        return id;
    }

    v1::Step& open(const StepRow& row) {
        const std::string id = id_of(row);
        if (v1::Step* step = step_with_id(steps_, id)) return *step;
        v1::Step& step = *steps_.Add();
        if (const v1::Step* old = step_with_id(before_, id)) step = *old;
        step.set_id(id);
        step.clear_options();
        return step;
    }

    void read_row(const Record& record, v1::Step& step) {
        shared_.fill(record, step, &step_ids_);
        shared_.fill(record, *step.mutable_attributes(), "step_attribute");
        if (const std::optional<double> scrap = record["scrap"].share(); scrap && record["yield"].is_empty()) {
            *scrap == 0 ? step.clear_yield()
                        : step.set_yield(parse_number(fmt::format("{:.15G}", 1 - *scrap)).value_or(0));
        }
        const CellReader cell = record["machine"];
        std::vector<std::string> names = cell.list([this](const std::string& id) { return machines_.contains(id); });
        if (names.empty()) names.emplace_back();
        for (const std::string& name : names) {
            const std::string machine = machines_.resolve(cell, name);
            const auto is_meant = [&](const v1::Option& option) {
                return option.machine() == machine &&
                       (!record["option"].has_column() || option.id() == record["option"].raw());
            };
            v1::Option option = read_option(record, step.id(), is_meant);
            option.set_machine(machine);
            if (machine.empty() && !name.empty()) continue;
            if (!options_.emplace(step.id(), machine, option.id()).second) {
                cell.refuse("{} is an option of step {} already; expected each machine once", quote(name),
                            quote(step.id()));
            }
            const auto known = std::ranges::find_if(*step.mutable_options(), is_meant);
            (known == step.options().end() ? *step.add_options() : *known) = std::move(option);
        }
    }

    v1::Option read_option(const Record& record, const std::string& step_id,
                           const std::function<bool(const v1::Option&)>& is_meant) const {
        const v1::Step* old_step = step_with_id(before_, step_id);
        const auto& old_options = (old_step != nullptr ? *old_step : v1::Step::default_instance()).options();
        const auto old = std::ranges::find_if(old_options, is_meant);
        const bool is_known = old != old_options.end();
        v1::Option option = is_known ? *old : v1::Option();
        const bool had_work = option.has_time() || option.has_time_per_unit();
        const bool had_both = option.has_time() && option.has_time_per_unit();
        record.fill(option);
        const CellReader rate = record["rate"];
        if (!rate.is_empty() && !record["time_per_unit"].is_empty())
            rate.refuse("the row has a time per unit too; expected one or the other");
        if (const auto span = rate.duration()) *option.mutable_time_per_unit() = *span;
        const bool says_lot = !record["time"].is_empty();
        const bool says_piece = !rate.is_empty() || !record["time_per_unit"].is_empty();
        if (!says_lot && !says_piece && !option.has_time() && !option.has_time_per_unit() && (had_work || !is_known)) {
            record["step"].refuse(
                R"(the step has no work; expected a "time", a "time per unit" or a "rate", which may be 0)");
        } else if (says_lot != says_piece && !had_both && option.has_time() && option.has_time_per_unit()) {
            record["step"].warn("both",
                                fmt::format("the step keeps its time {} as well, since there is no column for it",
                                            says_lot ? "per unit" : "for the lot"));
        }
        return option;
    }

    Steps& steps_;
    Steps before_;
    KnownIds& machines_;
    bool merge_;
    KnownIds step_ids_{"step"};
    SharedFields shared_;
    std::map<std::string, int> visits_;
    /// The step, machine and id of each that a row has given.
    std::set<std::tuple<std::string, std::string, std::string>> options_;
};

}  // namespace

StepRow step_row(const Record& record, const StepRow* above) {
    StepRow row{record, above != nullptr && record["step"].is_empty() ? above->step : record["step"].required_text(),
                record["step_order"].number()};
    if (!row.position && above != nullptr && above->step == row.step) row.position = above->position;
    // "Step" has the names, and "Operation" the numbers.
    if (!record["step_order"].has_column() && !step_number(row.step) && is_digits(record["name"].raw()))
        row.position = step_number(record["name"].raw());
    return row;
}

std::optional<double> step_number(const std::string& id) {
    const std::size_t digits = std::min(id.find_first_of("0123456789"), id.size());
    const std::string_view number = std::string_view(id).substr(digits);
    if (!is_digits(number) || (digits > 0 && !is_among(key_of(id.substr(0, digits)), "op|opr|oper|step|seq")))
        return std::nullopt;
    return parse_number(number).value_or(0);
}

void read_steps(std::vector<StepRow> rows, Steps& steps, KnownIds& machines, bool merge) {
    std::erase_if(rows, [](const StepRow& row) { return row.step.empty(); });
    sort_step_rows(rows);
    StepsReader(steps, machines, merge).read(rows);
}

}  // namespace takt::sheets
