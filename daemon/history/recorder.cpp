#include "daemon/history/recorder.h"

#include "core/state/lots.h"
#include "takt/v1/report.pb.h"

namespace takt {
namespace {

/// For so long after its end, a downtime can still be corrected by its id.
constexpr Seconds kDowntimeKnownFor = 30 * kDay;

/// The lengths keep apart ids that would run into each other.
std::string record_key_of(const v1::Order& order, const v1::Progress& fact) {
    return fmt::format("{}:{}/{}/{}/{}", order.id().size(), order.id(), fact.step(), lot_of(fact), part_of(fact));
}

std::string record_key_of(const v1::Downtime& downtime) {
    return fmt::format("{}/{}", downtime.machine(), to_time(downtime.start()));
}

HistoryRecord record_of_stop(RecordKind kind, const v1::Downtime& downtime, Time end) {
    v1::Downtime kept;
    kept.set_machine(downtime.machine());
    kept.set_reason(downtime.reason());
    *kept.mutable_start() = downtime.start();
    return {kind, end, record_key_of(downtime), kept.SerializeAsString()};
}

std::optional<Time> end_if_finished(const IndexedState& state, const IndexedOrder& order) {
    if (order.done_count() == 0 || !folding::is_finished_in(state.plant_ids(), order)) return std::nullopt;
    Time end = kLongAgo;
    for (const v1::Progress& fact : order.order().progress()) end = std::max(end, to_time(fact.end()));
    return end;
}

bool replaces_plant(const v1::Event& event) { return event.has_plant() || event.has_plant_changed(); }

}  // namespace

Recorder::RecordedOperation Recorder::outline_of(const v1::Progress& fact) {
    return {to_time(fact.start()), to_time(fact.end()), fact.has_good() ? fact.good() : -1, fact.scrap(),
            fact.machine()};
}

void Recorder::begin() {
    resume();
    orders_.clear();
    downtimes_.clear();
    const v1::Scenario& scenario = state_.scenario();
    meter_.keep_downtimes(scenario, state_.now());
    for (const v1::Order& order : scenario.orders()) {
        touch(order.id());
        for (const v1::Progress& fact : order.progress()) finished_.emplace(order.id(), fact.step());
    }
    record_touched_orders();
    for (const v1::Downtime& downtime : scenario.downtimes()) {
        if (!downtime.breakdown()) record_downtime(downtime);
    }
}

void Recorder::resume() {
    meter_ = {};
    orders_.clear();
    downtimes_.clear();
    touched_.clear();
    finished_.clear();
    records_.clear();
    for (const v1::Order& order : state_.scenario().orders()) {
        const IndexedOrder& indexed = *state_.order(order.id());
        if (indexed.done_count() == 0) continue;
        RecordedOrder& recorded = orders_[order.id()];
        recorded.end = end_if_finished(state_, indexed);
        for (const v1::Progress& fact : order.progress()) {
            if (is_done(fact)) recorded.operations.emplace(record_key_of(order, fact), outline_of(fact));
        }
    }
    for (const v1::Downtime& downtime : state_.scenario().downtimes()) {
        if (!downtime.id().empty() && !downtime.machine().empty())
            downtimes_[downtime.id()] = {to_time(downtime.end()), record_key_of(downtime)};
    }
    find_breakdowns();
}

void Recorder::before(const v1::Event& event, Time now) {
    if (event.has_order_cancelled() || replaces_plant(event)) record_touched_orders();
    if (replaces_plant(event)) meter_.forget_plant();
    if (event.has_finished()) meter_.keep_downtimes(state_.scenario(), now);
}

void Recorder::after(const v1::Event& event) {
    for (const std::string* order :
         {&event.order().id(), &event.order_changed().order(), &event.started().order(), &event.progress().order(),
          &event.paused().order(), &event.finished().order(), &event.reopened().order()}) {
        touch(*order);
    }
    for (const v1::Effect& effect : event.effects()) touch(effect.order());
    for (const v1::LoadMember& lot : event.started().members()) touch(lot.order());
    if (event.has_finished()) finished_.emplace(event.finished().order(), event.finished().step());
    for (const v1::LoadMember& lot : event.finished().members()) {
        touch(lot.order());
        finished_.emplace(lot.order(), lot.step());
    }
    if (const std::string& id = event.order_cancelled().order(); state_.order(id) == nullptr) orders_.erase(id);
    if (replaces_plant(event)) {
        std::erase_if(orders_, [&](const auto& recorded) { return state_.order(recorded.first) == nullptr; });
        for (const auto& [id, recorded] : orders_) {
            if (!recorded.end) touch(id);
        }
    }
    if (event.has_downtime()) record_downtime(event.downtime());
    if (!breakdowns_.empty() || event.has_machine_status() || event.has_undo()) record_repairs(event.has_undo());
}

HistoryRecords Recorder::take() {
    record_touched_orders();
    meter_.forget_downtimes();
    return std::exchange(records_, {});
}

void Recorder::touch(const std::string& order) {
    if (!order.empty()) touched_.insert(order);
}

void Recorder::record_touched_orders() {
    for (const std::string& id : std::exchange(touched_, {})) {
        const IndexedOrder* order = state_.order(id);
        if (order == nullptr || (order->done_count() == 0 && !orders_.contains(id))) continue;
        RecordedOrder& recorded = orders_[id];
        record_operations(*order, recorded);
        record_order(*order, recorded);
    }
    finished_.clear();
}

void Recorder::record_operations(const IndexedOrder& order, RecordedOrder& recorded) {
    auto stale = std::exchange(recorded.operations, {});
    const auto take_back = [&](const std::string& key, Time end) {
        records_.push_back({RecordKind::kOperation, end, key, std::nullopt});
    };
    for (const v1::Progress& fact : order.order().progress()) {
        if (!is_done(fact)) continue;
        const std::string key = record_key_of(order.order(), fact);
        const RecordedOperation outline = outline_of(fact);
        const bool is_finish = finished_.contains({order.order().id(), fact.step()});
        auto known = stale.extract(key);
        if (known && known.mapped() == outline) {
            recorded.operations.insert(std::move(known));
            continue;
        }
        if (known) take_back(key, known.mapped().end);
        if (is_finish) recorded.assumed.erase(key);
        if (!is_finish && !known) recorded.assumed.insert(key);
        records_.push_back({RecordKind::kOperation, outline.end, key,
                            meter_.record_of(state_, order, fact, !recorded.assumed.contains(key))});
        recorded.operations.emplace(key, outline);
    }
    for (const auto& [key, outline] : stale) take_back(key, outline.end);
}

void Recorder::record_order(const IndexedOrder& order, RecordedOrder& recorded) {
    const v1::Order& source = order.order();
    if (recorded.end) records_.push_back({RecordKind::kOrder, *recorded.end, source.id(), std::nullopt});
    recorded.end = end_if_finished(state_, order);
    if (!recorded.end) return;
    v1::DeliveryRow row;
    row.set_order(source.id());
    row.set_product(source.product());
    row.set_quantity(quantity_of(source));
    if (source.has_due()) *row.mutable_due() = source.due();
    if (source.has_deadline()) *row.mutable_deadline() = source.deadline();
    if (source.has_promised()) *row.mutable_promised() = source.promised();
    *row.mutable_labels() = source.labels();
    records_.push_back({RecordKind::kOrder, *recorded.end, source.id(), row.SerializeAsString()});
}

void Recorder::record_downtime(const v1::Downtime& downtime) {
    const Time now = state_.now();
    if (const auto known = downtimes_.extract(downtime.id())) {
        // An id that comes again once its downtime is over, for a later one, leaves the first as it was.
        const Time end = known.mapped().end;
        if (end > now || downtime.cancelled() || to_time(downtime.start()) < end)
            records_.push_back({RecordKind::kDowntime, end, known.mapped().key, std::nullopt});
    }
    if (downtime.machine().empty()) return;
    const Time end = to_time(downtime.end());
    if (downtime.cancelled()) {
        const Time time = downtime.has_end() ? end : HistoryRecord::kAnyTime;
        if (downtime.id().empty())
            records_.push_back({RecordKind::kDowntime, time, record_key_of(downtime), std::nullopt});
        return;
    }
    records_.push_back(record_of_stop(RecordKind::kDowntime, downtime, end));
    if (downtime.id().empty()) return;
    if (downtimes_.size() > 2 * static_cast<std::size_t>(state_.scenario().downtimes_size()))
        std::erase_if(downtimes_, [&](const auto& old) { return old.second.end < now - kDowntimeKnownFor; });
    downtimes_[downtime.id()] = {end, record_key_of(downtime)};
}

void Recorder::record_repairs(bool is_undo) {
    const std::map<std::string, v1::Downtime> earlier = std::exchange(breakdowns_, {});
    find_breakdowns();
    if (is_undo) {
        // One that is gone never was, and one that is back has not ended after all.
        for (const auto& [machine, breakdown] : breakdowns_)
            records_.push_back({RecordKind::kBreakdown, HistoryRecord::kAnyTime, record_key_of(breakdown), {}});
        return;
    }
    const auto& statuses = state_.scenario().machine_states();
    for (const auto& [machine, breakdown] : earlier) {
        if (breakdowns_.contains(machine)) continue;
        const auto status = std::ranges::find(statuses, machine, &v1::MachineState::machine);
        const bool is_back = status != statuses.end() && status->state() != v1::MachineState::DOWN;
        records_.push_back(
            record_of_stop(RecordKind::kBreakdown, breakdown, is_back ? to_time(status->time()) : state_.now()));
    }
}

void Recorder::find_breakdowns() {
    breakdowns_.clear();
    for (const v1::Downtime& downtime : state_.scenario().downtimes()) {
        if (downtime.breakdown()) breakdowns_[downtime.machine()] = downtime;
    }
}

}  // namespace takt
