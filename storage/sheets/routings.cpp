#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

/// Fields that several rows describe, such as a route's batch size: one row may say them, or all the same.
class SharedFields {
public:
    void copy(const Record& record, google::protobuf::Message& message, const std::string& field,
              std::string_view key = {}) {
        const CellReader cell = record[key.empty() ? field : key];
        if (!cell.has_column()) return;
        auto& [said, row] = said_[{&message, field}];
        if (said.empty()) {
            record.copy(message, field, key);
            std::tie(said, row) = std::pair(cell.raw(), cell.place().row);
        } else if (!cell.is_empty() && cell.raw() != said) {
            cell.refuse("{} differs from {} in row {}; expected one value for the {}", quote(cell.raw()), quote(said),
                        row, to_lower(message.GetDescriptor()->name()));
        }
    }

private:
    std::map<std::pair<const void*, std::string>, std::pair<std::string, std::uint32_t>> said_;
};

/// A route while its rows are read. Its steps and options are those of the rows, and each starts as what the plant
/// had under that id, so that what no column says is kept.
struct RouteDraft {
    v1::Route* route = nullptr;
    v1::Route before;
    std::map<std::string, v1::Step*> steps;

    v1::Step& step(const std::string& id) {
        v1::Step*& found = steps[id];
        if (found != nullptr) return *found;
        found = route->add_steps();
        if (const v1::Step* old = old_step(id)) *found = *old;
        found->set_id(id);
        found->clear_options();
        return *found;
    }

    [[nodiscard]] const v1::Step* old_step(const std::string& id) const {
        const auto found = std::ranges::find(before.steps(), id, &v1::Step::id);
        return found == before.steps().end() ? nullptr : &*found;
    }

    [[nodiscard]] v1::Option old_option(const std::string& step_id, const std::string& machine) const {
        const v1::Step* old = old_step(step_id);
        if (old == nullptr) return {};
        const auto found = std::ranges::find(old->options(), machine, &v1::Option::machine);
        return found == old->options().end() ? v1::Option() : *found;
    }
};

// Business systems number operations 10, 20, 30, and export them in any order.
void sort_numbered_steps(v1::Route& route) {
    auto& steps = *route.mutable_steps();
    const auto is_number = [](const v1::Step& step) { return is_digits(step.id()) && step.id().size() < 10; };
    if (!std::ranges::all_of(steps, is_number)) return;
    std::stable_sort(steps.pointer_begin(), steps.pointer_end(), [](const v1::Step* left, const v1::Step* right) {
        return std::stoi(left->id()) < std::stoi(right->id());
    });
}

class RoutingReader {
public:
    explicit RoutingReader(Import& import) : import_(import), machines_(ids_of(import.plant.machines(), "machine")) {
        for (int i = 0; i < import.plant.routes_size(); ++i) {
            indices_.emplace(std::pair(import.plant.routes(i).product(), import.plant.routes(i).id()), i);
        }
    }

    /// An empty product, route or step repeats the row above, as under merged cells.
    void read(const Table& table) {
        std::string product;
        std::string route;
        std::string step;
        for (const Row* row : table.rows) {
            const Record record(table, *row, zone_, import_.findings);
            const bool continues = record["product"].is_empty() && !product.empty();
            if (!continues) product = record["product"].required_text();
            if (!continues || !record["route"].is_empty()) route = record["route"].text();
            if (!continues || !record["step"].is_empty()) step = record["step"].required_text();
            if (!product.empty() && !step.empty()) read_row(record, open(product, route, table.place(row)), step);
        }
    }

    void finish() {
        for (auto& [index, draft] : drafts_) sort_numbered_steps(*draft.route);
    }

private:
    RouteDraft& open(const std::string& product, const std::string& id, const Place& place) {
        const auto [found, is_new] = indices_.emplace(std::pair(product, id), import_.plant.routes_size());
        if (is_new) import_.plant.add_routes()->set_product(product);
        RouteDraft& draft = drafts_[found->second];
        if (draft.route != nullptr) return draft;
        draft.route = import_.plant.mutable_routes(found->second);
        draft.route->set_id(id);
        draft.route->mutable_steps()->Swap(draft.before.mutable_steps());
        import_.route_places[found->second] = place;
        return draft;
    }

    void read_row(const Record& record, RouteDraft& draft, const std::string& step_id) {
        for (const char* field : {"family", "batch_size", "min_lot"}) shared_.copy(record, *draft.route, field);
        v1::Step& step = draft.step(step_id);
        for (const char* field : {"name", "after", "min_wait", "max_wait", "transfer", "pausable"}) {
            shared_.copy(record, step, field);
        }
        shared_.copy(record, step, "family", "step_family");

        const CellReader cell = record["machine"];
        std::vector<std::string> names = machines_.contains(cell.raw()) ? std::vector{cell.raw()} : cell.list();
        if (names.empty()) names.emplace_back();
        for (const std::string& name : names) {
            const std::string machine = machines_.resolve(cell, name);
            v1::Option option = draft.old_option(step_id, machine);
            option.set_machine(machine);
            read_times(record, option);
            if (machine.empty() && !name.empty()) continue;
            if (std::ranges::count(step.options(), machine, &v1::Option::machine) > 0) {
                cell.refuse("{} is an option of step {} already; expected each machine once", quote(name),
                            quote(step_id));
            } else {
                *step.add_options() = std::move(option);
            }
        }
    }

    static void read_times(const Record& record, v1::Option& option) {
        for (const char* field : {"setup", "time", "time_per_unit"}) record.copy(option, field);
        const CellReader rate = record["rate"];
        if (!rate.is_empty()) {
            if (!record["time_per_unit"].is_empty())
                rate.refuse("the row has a time per unit too; expected one or the other");
            record.copy(option, "time_per_unit", "rate");
        }
        const bool says_nothing = rate.is_empty() && record["time"].is_empty() && record["time_per_unit"].is_empty();
        if (says_nothing && !option.has_time() && !option.has_time_per_unit()) {
            record["step"].refuse(
                R"(the step has no work; expected a "time", a "time per unit" or a "rate", which may be 0)");
        }
    }

    Import& import_;
    Zone zone_;
    KnownIds machines_;
    /// Of the plant's routes, by product and id.
    std::map<std::pair<std::string, std::string>, int> indices_;
    std::map<int, RouteDraft> drafts_;
    SharedFields shared_;
};

}  // namespace

void read_routings(Tables tables, Import& import) {
    RoutingReader reader(import);
    for (const Table& table : tables) reader.read(table);
    reader.finish();
}

}  // namespace takt::sheets
