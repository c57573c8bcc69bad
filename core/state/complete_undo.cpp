// The part of undo.h that decides whether a report can be taken back, and what that reverses.
#include <ranges>
#include <set>

#include "core/state/fold.h"
#include "core/state/lookup.h"
#include "proto/values/text.h"

namespace takt {
namespace folding {
namespace {

struct OperationId {
    std::string order;
    std::string step;
    std::uint32_t lot = 1;
    std::uint32_t part = 1;

    auto operator<=>(const OperationId&) const = default;
};

/// Those that the event names, and those whose entries it changed.
std::set<OperationId> operations_in(const v1::Event& event) {
    std::set<OperationId> operations;
    const auto add = [&](const std::string& order, const auto& named) {
        if (!order.empty()) operations.insert({order, named.step(), lot_of(named), part_of(named)});
    };
    add(event.started().order(), event.started());
    add(event.progress().order(), event.progress());
    add(event.paused().order(), event.paused());
    add(event.finished().order(), event.finished());
    for (const v1::Effect& effect : event.effects()) {
        if (effect.has_entry()) add(effect.order(), effect.entry().before());
    }
    return operations;
}

const v1::Effect* effect_on_same_equipment(const v1::Event& event, const v1::Effect& effect) {
    if (equipment_of(effect).empty()) return nullptr;
    const auto found = std::ranges::find_if(event.effects(), [&](const v1::Effect& other) {
        return other.thing_case() == effect.thing_case() && equipment_of(other) == equipment_of(effect);
    });
    return found == event.effects().end() ? nullptr : &*found;
}

/// A counter credits whatever runs and sends no id, so its counts go with the report that gave them their operation.
bool is_counter_reading(const v1::Event& event) { return event.progress().counter() && event.id().empty(); }

std::string in_words(const v1::Event& event) {
    const std::string& kind = v1::Event::descriptor()->FindFieldByNumber(event.kind_case())->name();
    const std::set<OperationId> operations = operations_in(event);
    const std::string subject = operations.empty() ? "" : " of order " + quote(operations.begin()->order);
    return fmt::format("{} ({}{}, at {})", event.id().empty() ? "with no id" : quote(event.id()), kind, subject,
                       format_instant(to_time(event.time())));
}

/// A report, and the later events that bear on it and have not been taken back.
class Aftermath {
public:
    explicit Aftermath(const IndexedState& state) : state_(state) {}

    void read(const v1::Event& event) {
        if (!report_) {
            report_ = event;
            operations_ = operations_in(event);
        } else if (event.has_undo()) {
            take_back(event);
        } else {
            if (!event.id().empty()) open_ids_.insert(event.id());
            nameless_ += event.id().empty() ? 1 : 0;
            if (bears_on_report(event)) later_.push_back(event);
        }
    }

    Result<> complete(v1::Event& undo) const {
        const std::string id = quote(undo.undo().event());
        if (!report_)
            return fail("undo.event: {} is no accepted event; expected the id of a report from the floor", id);
        if (!is_floor_report(*report_) || report_->edition() == 0) {
            return fail("undo.event: {} cannot be taken back; expected a report from the floor{}", in_words(*report_),
                        report_->edition() == 0 ? " that this release has stored" : "");
        }
        if (undone_by_)
            return fail("undo.event: {} has been taken back by the event {}; expected a report that stands", id,
                        *undone_by_);
        for (const v1::Event& later : std::views::reverse(later_)) {
            if (!builds_on_report(later)) continue;
            return fail("undo.event: {} cannot be taken back, since the later event {} builds on it; expected {}", id,
                        in_words(later),
                        is_floor_report(later) && !later.id().empty() ? "that to be taken back first"
                                                                      : "a correcting report instead");
        }
        add_effects(*report_, undo);
        for (const v1::Event& later : later_) {
            if (goes_with(later, *report_)) add_effects(later, undo);
        }
        undo.set_reconcile(nameless_ > 0 || !open_ids_.empty());
        return {};
    }

private:
    static bool goes_with(const v1::Event& count, const v1::Event& report) {
        return is_counter_reading(count) && !report.has_progress() &&
               std::ranges::includes(operations_in(report), operations_in(count));
    }

    [[nodiscard]] bool is_about(const std::string& order) const {
        const auto first = operations_.lower_bound({order, "", 0, 0});
        return first != operations_.end() && first->order == order;
    }

    [[nodiscard]] bool bears_on_report(const v1::Event& event) const {
        if (event.has_material() || is_about(event.order_cancelled().order())) return true;
        return std::ranges::any_of(operations_in(event),
                                   [&](const OperationId& named) { return is_about(named.order); }) ||
               std::ranges::any_of(
                   report_->effects(),
                   [&](const v1::Effect& effect) { return effect_on_same_equipment(event, effect) != nullptr; }) ||
               takes_machine_back(event);
    }

    void take_back(const v1::Event& undo) {
        const std::string& id = undo.undo().event();
        open_ids_.erase(id);
        if (id == report_->id()) undone_by_ = undo.id().empty() ? "with no id" : quote(undo.id());
        if (const auto found = std::ranges::find(later_, id, &v1::Event::id); found != later_.end()) {
            const v1::Event undone = *found;
            later_.erase(
                std::remove_if(found, later_.end(),
                               [&](const v1::Event& other) { return other.id() == id || goes_with(other, undone); }),
                later_.end());
        }
        // What the undone report could not give back, since ours had set it again, is now ours to give back.
        for (const v1::Effect& handed : undo.effects()) {
            if (!handed.has_superseded_by() || handed.superseded_by() != report_->id()) continue;
            for (v1::Effect& own : *report_->mutable_effects()) {
                if (own.thing_case() != handed.thing_case() || equipment_of(own) != equipment_of(handed)) continue;
                own = handed;
                own.clear_superseded_by();
            }
        }
    }

    /// Whether the later event, had the report not freed the machine, would have paused the report's operation.
    [[nodiscard]] bool takes_machine_back(const v1::Event& later) const {
        if (!later.has_started() || !state_.scenario().plant().policy().start_pauses()) return false;
        return std::ranges::any_of(report_->effects(), [&](const v1::Effect& effect) {
            const v1::Progress& before = effect.entry().before();
            return (report_->has_finished() || report_->has_paused()) && is_running(before) &&
                   !before.machine().empty() && before.machine() == later.started().machine();
        });
    }

    [[nodiscard]] bool goes_on_from(const v1::Event& later, const OperationId& next, const OperationId& own) const {
        const IndexedOrder* order = state_.order(own.order);
        if (next == own || next.order != own.order || order == nullptr) return next == own;
        if (!later.has_started() && !later.has_finished() && !later.has_reopened()) return false;
        const bool stocks = std::ranges::any_of(later.effects(), [&](const v1::Effect& effect) {
            return effect.has_stock() && effect.stock().material() == order->order().product();
        });
        return std::ranges::any_of(state_.plant_ids().routings_of(order->order()), [&](Routing routing) {
            if (!has_free_lots(routing) && (next.lot != own.lot || stocks)) return next.lot == own.lot;
            const int position = find_step(*routing.steps, own.step);
            return position >= 0 && std::ranges::count(descendants_of(*routing.steps, position),
                                                       find_step(*routing.steps, next.step)) > 0;
        });
    }

    /// A breakdown that went on, or a cleaning that later work counts from, has no earlier state to go back to.
    [[nodiscard]] bool is_lost_to(const v1::Event& later, const v1::Effect& own) const {
        if (effect_on_same_equipment(later, own) == nullptr) return false;
        if (own.has_status()) {
            return !own.status().breakdowns().empty() || report_->machine_status().state() == v1::MachineState::DOWN;
        }
        const bool cleaned =
            report_->set_up().cleaned() || report_->started().cleaned() || report_->finished().cleaned();
        return cleaned && own.machine().has_soiled_since();
    }

    [[nodiscard]] bool builds_on_report(const v1::Event& later) const {
        if (goes_with(later, *report_)) return false;
        if (later.has_order_cancelled() || takes_machine_back(later)) return true;
        for (const OperationId& next : operations_in(later)) {
            if (std::ranges::any_of(operations_,
                                    [&](const OperationId& own) { return goes_on_from(later, next, own); }))
                return true;
        }
        return std::ranges::any_of(report_->effects(), [&](const v1::Effect& own) { return is_lost_to(later, own); });
    }

    /// Whether a later event has given the stock afresh, or has work on the route.
    [[nodiscard]] bool is_overtaken(const v1::Event& source, const v1::Effect& effect) const {
        const auto is_source = [&](const v1::Event& later) { return &later == &source; };
        const auto from = &source == &*report_ ? later_.begin() : std::ranges::find_if(later_, is_source);
        return std::any_of(from, later_.end(), [&](const v1::Event& later) {
            if (effect.has_stock()) return later.material().id() == effect.stock().material();
            return effect.has_route() && !goes_with(later, *report_) &&
                   std::ranges::count(later.effects(), effect.order(), &v1::Effect::order) > 0;
        });
    }

    void add_effects(const v1::Event& source, v1::Event& undo) const {
        for (const v1::Effect& effect : source.effects()) {
            if ((effect.has_stock() || effect.has_route()) && is_overtaken(source, effect)) continue;
            v1::Effect& added = *undo.add_effects() = effect;
            if (equipment_of(effect).empty()) continue;
            const auto heir = std::ranges::find_if(
                later_, [&](const v1::Event& later) { return effect_on_same_equipment(later, effect) != nullptr; });
            if (heir != later_.end()) added.set_superseded_by(heir->id());
        }
    }

    const IndexedState& state_;
    std::optional<v1::Event> report_;
    std::set<OperationId> operations_;
    std::vector<v1::Event> later_;
    /// Of all later events that stand: the ids, and how many have none.
    std::set<std::string> open_ids_;
    std::int64_t nameless_ = 0;
    std::optional<std::string> undone_by_;
};

}  // namespace
}  // namespace folding

Journal journal_of(const std::vector<v1::Event>& events) {
    return [&events](const std::string& id, const EventReader& reader) {
        std::for_each(std::ranges::find(events, id, &v1::Event::id), events.end(), reader);
        return Result<>();
    };
}

Result<> complete_undo(v1::Event& undo, const IndexedState& state, const Journal& journal) {
    const std::string& id = undo.undo().event();
    if (id.empty()) return fail("undo.event: missing; expected the id of a report from the floor");
    if (!journal)
        return fail("undo.event: {} cannot be looked up here; expected the undo to be sent to the daemon", quote(id));
    folding::Aftermath aftermath(state);
    const Result<> read = journal(id, [&](const v1::Event& event) { aftermath.read(event); });
    if (!read) return fail("undo.event: {} cannot be taken back: {}", quote(id), read.error().message);
    return aftermath.complete(undo);
}

}  // namespace takt
