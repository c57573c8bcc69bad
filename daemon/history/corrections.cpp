#include "daemon/history/corrections.h"

#include <google/protobuf/util/time_util.h>

#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "core/model/routing.h"
#include "proto/values/text.h"
#include "takt/v1/report.pb.h"

namespace takt {
namespace {

using StandardEdit = v1::Correction::Edit;

/// Edits a plant's standards, and remembers which machines and routes that has changed.
class StandardEditor {
public:
    explicit StandardEditor(v1::Plant& plant) {
        for (v1::Machine& machine : *plant.mutable_machines()) machines_.emplace(machine.id(), &machine);
        for (v1::Route& route : *plant.mutable_routes())
            routes_.emplace(std::pair(route.product(), route.id()), &route);
    }

    Result<> make(const StandardEdit& edit) {
        if (edit.to() <= 0 || edit.to() > limits::kLongestSpan)
            return fail("to: {} is out of range; expected a number above zero, and at most ten years", edit.to());
        return edit.field() == StandardEdit::EFFICIENCY ? edit_machine(edit) : edit_option(edit);
    }

    [[nodiscard]] v1::PlantChanged change() const {
        v1::PlantChanged change;
        for (const std::string& id : edited_machines_) *change.add_machines() = *machines_.at(id);
        for (const auto& name : edited_routes_) *change.add_routes() = *routes_.at(name);
        return change;
    }

private:
    static Result<> require_unchanged(const StandardEdit& edit, double value) {
        constexpr double kRounding = 1e-6;
        if (std::abs(value - edit.from()) <= kRounding) return {};
        return fail("from: the {} on {} is now {}, not {}; expected a correction from the present standard",
                    to_lower(StandardEdit::Field_Name(edit.field())), quote(edit.machine()), value, edit.from());
    }

    Result<> edit_machine(const StandardEdit& edit) {
        const auto machine = machines_.find(edit.machine());
        if (machine == machines_.end()) return fail("machine: the plant has no {}", quote(edit.machine()));
        return require_unchanged(edit, efficiency_of(*machine->second)).map([&] {
            machine->second->set_efficiency(edit.to());
            if (edit.to() == 1) machine->second->clear_efficiency();
            edited_machines_.insert(edit.machine());
        });
    }

    Result<> edit_option(const StandardEdit& edit) {
        if (edit.field() == StandardEdit::UNSPECIFIED)
            return fail("field: missing; expected EFFICIENCY, TIME, TIME_PER_UNIT or SETUP");
        v1::Option* option = find(edit);
        if (option == nullptr) {
            return fail("step: product {} has no step {} on {}", quote(edit.product()), quote(edit.step()),
                        quote(edit.machine()));
        }
        const bool is_setup = edit.field() == StandardEdit::SETUP;
        const bool is_fixed = edit.field() == StandardEdit::TIME;
        google::protobuf::Duration& time = *(is_setup   ? option->mutable_setup()
                                             : is_fixed ? option->mutable_time()
                                                        : option->mutable_time_per_unit());
        return require_unchanged(edit, exact_seconds_of(time)).map([&] {
            time = google::protobuf::util::TimeUtil::MicrosecondsToDuration(std::llround(edit.to() * 1e6));
            edited_routes_.emplace(edit.product(), edit.route());
        });
    }

    v1::Option* find(const StandardEdit& edit) {
        const auto route = routes_.find({edit.product(), edit.route()});
        const int position = route == routes_.end() ? -1 : find_step(route->second->steps(), edit.step());
        if (position < 0) return nullptr;
        for (v1::Option& option : *route->second->mutable_steps(position)->mutable_options()) {
            if (option.machine() == edit.machine() && option.id() == edit.option()) return &option;
        }
        return nullptr;
    }

    std::unordered_map<std::string, v1::Machine*> machines_;
    std::map<std::pair<std::string, std::string>, v1::Route*> routes_;
    std::set<std::string> edited_machines_;
    std::set<std::pair<std::string, std::string>> edited_routes_;
};

/// The `from` and `to` of each edit, by what it edits.
std::map<std::string, std::pair<double, double>> values_edited_by(const v1::CorrectionsReport& corrections) {
    std::map<std::string, std::pair<double, double>> values;
    for (const v1::Correction& correction : corrections.rows()) {
        for (StandardEdit edit : correction.edits()) {
            const std::pair change(edit.from(), edit.to());
            edit.clear_from();
            edit.clear_to();
            values.emplace(edit.SerializeAsString(), change);
        }
    }
    return values;
}

}  // namespace

void apply_corrections(const v1::CorrectionsReport& corrections, v1::Plant& plant) {
    if (corrections.rows().empty() || (plant.machines().empty() && plant.routes().empty())) return;
    StandardEditor editor(plant);
    for (const v1::Correction& correction : corrections.rows()) {
        for (const StandardEdit& edit : correction.edits()) std::ignore = editor.make(edit);
    }
}

Result<v1::PlantChanged> change_for(const v1::CorrectionsReport& corrections, v1::Plant plant) {
    StandardEditor editor(plant);
    for (int row = 0; row < corrections.rows_size(); ++row) {
        for (int index = 0; index < corrections.rows(row).edits_size(); ++index) {
            if (const Result<> made = editor.make(corrections.rows(row).edits(index)); !made)
                return fail("rows[{}].edits[{}].{}", row, index, made.error().message);
        }
    }
    return editor.change();
}

bool differ_materially(const v1::CorrectionsReport& one, const v1::CorrectionsReport& other) {
    constexpr double kLeastShare = 0.03;
    return !std::ranges::equal(values_edited_by(one), values_edited_by(other), [](const auto& old, const auto& fresh) {
        return old.first == fresh.first && old.second.first == fresh.second.first &&
               std::abs(fresh.second.second / old.second.second - 1) < kLeastShare;
    });
}

}  // namespace takt
