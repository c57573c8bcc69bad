#include "daemon/service/sheet_import.h"

#include <algorithm>

#include "core/model/validate.h"
#include "core/state/fold.h"
#include "core/state/lots.h"
#include "daemon/service/change_events.h"
#include "proto/values/text.h"
#include "storage/sheets/differences.h"
#include "storage/sheets/status.h"

namespace takt {
namespace {

/// In a very small book, most of the orders is an ordinary day's change.
constexpr int kFewestCancellationsToAskFor = 5;
/// A skipped machine takes a route with it, and that some orders, so errors come in rounds.
constexpr int kMostSkippingRounds = 20;

/// One reading of the sheets, tried on a copy of the state.
class ImportTrial {
public:
    ImportTrial(const v1::Scenario& base, const ImportRequest& request, const std::set<sheets::RowName>& skipped)
        : base_(base),
          request_(request),
          import_(sheets::read_import(base, request.files, request.options, skipped)),
          scenario_(base),
          state_(scenario_) {
        // A plant with unreadable rows has gaps, whose errors would only repeat those.
        if (is_sound()) check_plant();
        check_orders();
        if (is_sound() && import_.changes_plant) enter_plant();
        if (is_sound()) enter_stock_and_absences();
        if (is_sound()) enter_orders();
        if (is_sound()) cancel_orders();
        if (const Result<> valid = is_sound() ? validate_scenario(scenario_, Orphans::kKeep) : Result<>(); !valid)
            import_.findings.error({}, valid.error().message);
    }

    [[nodiscard]] bool is_sound() const { return import_.findings.error_count() == 0; }
    [[nodiscard]] const sheets::Import& import() const { return import_; }
    [[nodiscard]] const v1::Scenario& scenario() const { return scenario_; }

    [[nodiscard]] v1::ImportResult result() const {
        v1::ImportResult result = import_.findings.result();
        result.mutable_tables()->Add(import_.tables.begin(), import_.tables.end());
        if (!is_sound()) return result;
        result.MergeFrom(outcome_);
        std::set<std::string> changed;
        for (v1::RecordChange& change : sheets::differences(base_, scenario_)) {
            if (change.record() == "order") changed.insert(change.id());
            *result.add_changes() = std::move(change);
        }
        result.set_unchanged_orders(std::ranges::count_if(
            import_.orders, [&](const sheets::ImportedOrder& row) { return !changed.contains(row.order.id()); }));
        return result;
    }

private:
    void refuse_order(const sheets::ImportedOrder& order, std::string message) {
        std::string field;
        for (const std::string_view path : {"order.", "order_changed."}) {
            if (!message.starts_with(path)) continue;
            message.erase(0, path.size());
            field = message.substr(0, message.find_first_of(":.["));
        }
        const sheets::Place place = import_.place_of(order, field);
        if (place.column) message.erase(0, message.find(": ") + 2);
        import_.findings.error(place, message);
    }

    /// False if the error is not about an item that a sheet gave.
    bool refuse_plant_item(const std::string& item, const std::string& message) {
        const auto place = import_.plant_places.find(item);
        if (place == import_.plant_places.end()) return false;
        const std::size_t rest = message.find_first_not_of(".: ", message.find(']') + 1);
        import_.findings.error(place->second, fmt::format("the {} that begins here: {}",
                                                          item.substr(0, item.find("s[")), message.substr(rest)));
        return true;
    }

    // Validation stops at a plant's first error, so each imported route is tried alone.
    void check_plant() {
        const Result<> valid = validate_plant(import_.plant);
        if (valid) return;
        v1::Plant trial = import_.plant;
        for (int index = 0; index < import_.plant.routes_size(); ++index) {
            const std::string item = fmt::format("routes[{}]", index);
            if (!import_.plant_places.contains(item)) continue;
            trial.clear_routes();
            *trial.add_routes() = import_.plant.routes(index);
            const Result<> alone = validate_plant(trial);
            if (alone) continue;
            if (!alone.error().message.starts_with("plant.routes[0]")) break;
            refuse_plant_item(item, alone.error().message);
        }
        const std::string& message = valid.error().message;
        const std::size_t list = message.find('.') + 1;
        if (is_sound() && !refuse_plant_item(message.substr(list, message.find(']') + 1 - list), message))
            import_.findings.error({}, message);
    }

    void check_orders() {
        if (!validate_plant(import_.plant)) return;
        const PlantIds plant(import_.plant);
        for (const sheets::ImportedOrder& imported : import_.orders) {
            const IndexedOrder* known = state_.order(imported.order.id());
            // An order that has lost its route must not stop the sheets that list it.
            if (known != nullptr && !event_between(sheets::as_imported(known->order()), imported.order)) continue;
            if (const Result<> valid = validate_order(plant, imported.order); !valid)
                refuse_order(imported, valid.error().message);
        }
    }

    Result<> enter(v1::Event event) { return fold(state_, *outcome_.add_events() = std::move(event)); }

    void enter_plant() {
        v1::Event event;
        if (request_.form == EventForm::kWhole) {
            *event.mutable_plant() = import_.plant;
        } else {
            *event.mutable_plant_changed() = additions_and_changes(base_.plant(), import_.plant);
            if (event.plant_changed().ByteSizeLong() == 0) return;
        }
        if (const Result<> folded = enter(std::move(event)); !folded)
            import_.findings.error({}, folded.error().message);
    }

    void enter_stock_and_absences() {
        v1::Event event;
        const auto enter_at = [&](const sheets::Place& place) {
            if (const Result<> folded = enter(event); !folded) import_.findings.error(place, folded.error().message);
        };
        for (const sheets::Placed<v1::Material>& material : import_.materials) {
            const v1::Material* known = state_.material(material.value.id());
            *event.mutable_material() = material.value;
            if (known == nullptr || !are_equal(*known, material.value)) enter_at(material.place);
        }
        for (const sheets::Placed<v1::Downtime>& downtime : import_.downtimes) {
            *event.mutable_downtime() = downtime.value;
            enter_at(downtime.place);
        }
    }

    // An order stays in the ERP's export until somebody closes it there, which may be long after the floor has made it.
    bool was_made_already(const sheets::ImportedOrder& imported) {
        if (!request_.options.sync || !state_.cancelled_at(imported.order.id())) return false;
        const auto gone = std::ranges::find(base_.cancellations(), imported.order.id(), &v1::Cancellation::order);
        if (gone == base_.cancellations().end() || !gone->finished()) return false;
        import_.findings.warn(
            import_.place_of(imported, "id"),
            fmt::format("{} has been made already, so it is not entered again", quote(gone->order())));
        return true;
    }

    [[nodiscard]] v1::Order with_what_planners_set(const sheets::ImportedOrder& imported) const {
        const auto former = std::ranges::find(request_.recalled, imported.order.id(), &v1::Order::id);
        if (former == request_.recalled.end()) return imported.order;
        const sheets::OrderColumns& columns = import_.order_tables[imported.table];
        v1::Order order = imported.order;
        if (!columns.contains("hold") && former->hold() && !former->labels().contains(sheets::kHoldLabel))
            order.set_hold(true);
        if (!columns.contains("promised") && former->has_promised()) *order.mutable_promised() = former->promised();
        *order.mutable_pins() = former->pins();
        if (!validate_order(state_.plant_ids(), order)) order.clear_pins();
        return order;
    }

    void enter_orders() {
        for (const sheets::ImportedOrder& imported : import_.orders) {
            const IndexedOrder* known = state_.order(imported.order.id());
            std::optional<v1::Event> event;
            if (known != nullptr && request_.form == EventForm::kChanges) {
                event = event_between(sheets::as_imported(known->order()), imported.order);
            } else if (known != nullptr || !was_made_already(imported)) {
                *event.emplace().mutable_order() = known != nullptr ? imported.order : with_what_planners_set(imported);
            }
            if (const Result<> folded = event ? enter(std::move(*event)) : Result<>(); !folded)
                refuse_order(imported, folded.error().message);
        }
    }

    void cancel_orders() {
        const bool has_orders = !import_.order_tables.empty();
        const bool syncs = request_.options.sync && !import_.nameless_order;
        if (request_.options.sync && !has_orders)
            return import_.findings.error({},
                                          "there is no table of orders to sync with; expected the whole order book");
        if (request_.options.sync && !syncs)
            import_.findings.warn(*import_.nameless_order,
                                  "this may be any order's row, so none is cancelled for being absent");
        int open = 0;
        int cancelled = 0;
        for (const v1::Order& listed : base_.orders()) {
            const IndexedOrder* order = state_.order(listed.id());
            if (!has_orders || order == nullptr || folding::is_finished_in(state_.plant_ids(), *order)) continue;
            ++open;
            const bool is_closed = import_.closed_orders.contains(listed.id());
            if (!is_closed && import_.listed_orders.contains(listed.id())) continue;
            if (!is_closed && !syncs) {
                outcome_.add_absent(listed.id());
            } else if (!listed.progress().empty()) {
                outcome_.add_begun(listed.id());
            } else {
                v1::Event event;
                event.mutable_order_cancelled()->set_order(listed.id());
                if (const Result<> folded = enter(std::move(event)); !folded)
                    import_.findings.error({}, folded.error().message);
                ++cancelled;
            }
        }
        const bool is_most = 2 * cancelled > open - outcome_.begun_size();
        if (is_most &&
            (cancelled >= kFewestCancellationsToAskFor || (request_.options.sync && import_.listed_orders.empty())))
            outcome_.set_question(fmt::format("This cancels {} of the {} open orders.", cancelled, open));
    }

    const v1::Scenario& base_;
    const ImportRequest& request_;
    sheets::Import import_;
    v1::Scenario scenario_;
    IndexedState state_;
    /// The events, and what became of the orders that the sheets lack.
    v1::ImportResult outcome_;
};

}  // namespace

v1::ImportResult import_sheets(v1::Scenario& scenario, const ImportRequest& request) {
    std::set<sheets::RowName> skipped_rows;
    google::protobuf::RepeatedPtrField<v1::SheetProblem> skipped;
    v1::ImportResult refusal;
    for (int round = 0; round < kMostSkippingRounds; ++round) {
        const ImportTrial trial(scenario, request, skipped_rows);
        v1::ImportResult result = trial.result();
        if (trial.is_sound() && (round == 0 || trial.import().row_count > 0)) {
            *result.mutable_skipped() = std::move(skipped);
            scenario = trial.scenario();
            return result;
        }
        const std::size_t known = skipped_rows.size();
        skipped_rows.insert(trial.import().findings.bad_rows().begin(), trial.import().findings.bad_rows().end());
        skipped.MergeFrom(result.errors());
        if (!trial.is_sound()) refusal = std::move(result);
        // What is left then is about a header or a whole file, or no good row remains.
        if (!request.options.skip_bad || skipped_rows.size() == known) break;
    }
    return refusal;
}

}  // namespace takt
