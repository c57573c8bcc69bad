#include "core/planner/explain/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/model/defaults.h"

namespace takt {
namespace {

constexpr std::size_t kWaitsInReason = 3;

template <typename Report>
void name_operation(v1::Cause& cause, v1::Cause::Kind kind, const Report& report) {
    cause.set_kind(kind);
    cause.set_order(report.order());
    cause.set_step(report.step());
    if constexpr (requires { report.machine(); }) cause.set_machine(report.machine());
    if constexpr (requires { report.load(); }) cause.set_load(report.order().empty() ? report.load() : 0);
}

void name_downtime(v1::Cause& cause, const v1::Downtime& downtime) {
    cause.set_kind(downtime.breakdown() ? v1::Cause::BREAKDOWN : v1::Cause::DOWNTIME);
    cause.set_machine(downtime.machine());
    *cause.mutable_until() = downtime.end();
    cause.set_note(downtime.reason());
    cause.set_assumed(downtime.breakdown() && to_time(downtime.estimate()) != to_time(downtime.end()));
}

void name_interruption(v1::Cause& cause, const v1::Event& event) {
    if (event.has_paused()) name_operation(cause, v1::Cause::PAUSED, event.paused());
    if (event.has_reopened()) name_operation(cause, v1::Cause::REOPENED, event.reopened());
    if (event.has_paused() || event.has_reopened()) cause.set_note(event.paused().reason() + event.reopened().reason());
    if (event.has_set_up()) {
        cause.set_kind(v1::Cause::SET_UP);
        cause.set_machine(event.set_up().machine());
    }
    if (!event.has_undo()) return;
    cause.set_kind(v1::Cause::UNDONE);
    for (const v1::Effect& effect : event.effects()) {
        if (cause.order().empty()) cause.set_order(effect.order());
        if (effect.has_status()) cause.set_machine(effect.status().before().machine());
        if (effect.has_machine()) cause.set_machine(effect.machine().id());
    }
}

void name_absence(v1::Cause& cause, const std::string& id, const v1::Plant& plant) {
    cause.set_kind(v1::Cause::ABSENCE);
    cause.set_item(id);
    const auto resource = std::ranges::find(plant.resources(), id, &v1::Resource::id);
    if (resource != plant.resources().end()) cause.set_name(resource->name());
}

void name_status(v1::Cause& cause, const v1::MachineStatus& status, const v1::Scenario& state) {
    name_operation(cause, status.order().empty() ? v1::Cause::MACHINE_UP : v1::Cause::SETUP_BEGUN, status);
    if (status.state() != v1::MachineState::DOWN) return;
    // Only the state knows how long a breakdown with no estimate lasts.
    cause.set_kind(v1::Cause::BREAKDOWN);
    cause = breakdown_of(state, status.machine()).value_or(cause);
}

/// A planner can act on a breakdown or a queue, and hardly on a weekend or a setup.
int interest_of(v1::Cause::Kind kind) {
    switch (kind) {
        case v1::Cause::BREAKDOWN:
        case v1::Cause::ABSENCE:
        case v1::Cause::MATERIAL:
        case v1::Cause::PURCHASE:
            return 2;
        case v1::Cause::CLOSED:
        case v1::Cause::OFF_SHIFT:
        case v1::Cause::SETUP:
        case v1::Cause::CLEANING:
        case v1::Cause::REST:
        case v1::Cause::FIRST_PIECES:
            return 0;
        default:
            return 1;
    }
}

bool is_same_wait(const ChainLink& one, const ChainLink& other) {
    if (one.kind != other.kind || one.skill != other.skill) return false;
    if (one.kind == v1::Cause::RESOURCE) return one.item == other.item;
    return one.machine == other.machine && (!one.skill.empty() || one.item == other.item);
}

/// A phrase for a cause that names more or other things than most of its kind. Empty if it needs none.
std::string_view special_phrase_of(const v1::Cause& cause) {
    if (cause.kind() == v1::Cause::OFF_SHIFT && !cause.skill().empty())
        return "nobody with the skill {skill} is on shift";
    if (cause.kind() == v1::Cause::CLOSED && cause.machine().empty()) return "outside working hours";
    if (cause.kind() == v1::Cause::QUEUE && !cause.step().empty()) return "{machine} still holds {order}";
    if (cause.kind() == v1::Cause::BREAKDOWN && !cause.has_until()) return "{machine} was down{note}";
    if (cause.kind() == v1::Cause::UNDONE && cause.order().empty()) return "a report{place} was taken back";
    if (cause.load() == 0) return "";
    if (cause.kind() == v1::Cause::PAUSED) return "load {load} was set aside{place}{note}";
    if (cause.kind() == v1::Cause::QUEUE) return "queues for {machine} behind load {load}";
    if (cause.kind() == v1::Cause::STARTED) return "load {load} started{place}";
    return cause.kind() == v1::Cause::FINISHED ? "load {load} finished{place}" : "";
}

}  // namespace

std::optional<v1::Cause> breakdown_of(const v1::Scenario& state, const std::string& machine) {
    for (const v1::Downtime& downtime : state.downtimes()) {
        if (!downtime.breakdown() || downtime.machine() != machine) continue;
        v1::Cause cause;
        name_downtime(cause, downtime);
        return cause;
    }
    return std::nullopt;
}

v1::Cause cause_of(const v1::Event& event, const v1::Scenario& state) {
    v1::Cause cause;
    if (event.has_order() || event.has_order_cancelled()) {
        cause.set_kind(event.has_order() ? v1::Cause::ORDER_ENTERED : v1::Cause::ORDER_CANCELLED);
        cause.set_order(event.has_order() ? event.order().id() : event.order_cancelled().order());
    }
    if (event.has_order_changed()) {
        cause.set_kind(v1::Cause::ORDER_ENTERED);
        cause.set_order(event.order_changed().order());
    }
    name_interruption(cause, event);
    if (event.has_machine_status()) name_status(cause, event.machine_status(), state);
    if (event.has_downtime()) {
        name_downtime(cause, event.downtime());
        cause.set_kind(event.downtime().cancelled() ? v1::Cause::DOWNTIME_CANCELLED : v1::Cause::DOWNTIME);
        const std::string& resource = event.downtime().resource();
        if (!resource.empty() && !event.downtime().cancelled()) name_absence(cause, resource, state.plant());
    }
    if (event.has_started()) name_operation(cause, v1::Cause::STARTED, event.started());
    if (event.has_progress()) name_operation(cause, v1::Cause::COUNTED, event.progress());
    if (event.has_finished()) name_operation(cause, v1::Cause::FINISHED, event.finished());
    if (event.has_pin()) name_operation(cause, v1::Cause::PIN_SET, event.pin());
    if (event.has_unpin()) name_operation(cause, v1::Cause::PIN_REMOVED, event.unpin());
    if (event.has_material()) {
        cause.set_kind(v1::Cause::MATERIAL_CHANGED);
        cause.set_item(event.material().id());
    }
    if (event.has_plant() || event.has_plant_changed()) cause.set_kind(v1::Cause::PLANT_CHANGED);
    return cause;
}

Chain main_waits_of(const Chain& chain) {
    // An order of many lots meets the same thing many times.
    Chain waits;
    for (const ChainLink& link : chain) {
        if (link.kind == v1::Cause::WORK) continue;
        const auto same = std::ranges::find_if(waits, [&](const ChainLink& wait) { return is_same_wait(wait, link); });
        if (same == waits.end()) {
            waits.push_back(link);
        } else {
            const Seconds duration = same->duration + link.duration;
            *same = link;
            same->duration = duration;
        }
    }
    // Nights and weekends are in nearly every chain, and only lengthen what began the wait.
    if (std::ranges::any_of(waits, [](const ChainLink& wait) { return interest_of(wait.kind) > 0; })) {
        std::erase_if(waits, [](const ChainLink& wait) {
            return wait.kind == v1::Cause::CLOSED || wait.kind == v1::Cause::OFF_SHIFT;
        });
    }
    while (waits.size() > kWaitsInReason) {
        waits.erase(std::ranges::min_element(
            waits, {}, [](const ChainLink& link) { return std::pair(interest_of(link.kind), link.duration); }));
    }
    return waits;
}

Wording::Wording(const v1::Scenario& scenario)
    : zone_(zone_of(scenario.plant())), today_(zone_.local(to_time(scenario.now()))) {}

std::string Wording::moment(Time time) const {
    return zone_.format(time, cctz::civil_day(zone_.local(time)) == today_ ? "%H:%M" : "%Y-%m-%d %H:%M");
}

std::string Wording::describe(const v1::Cause& cause) const {
    static constexpr auto kPhrases = std::to_array<std::pair<v1::Cause::Kind, std::string_view>>({
        {v1::Cause::QUEUE, "queues for {machine} behind {order}"},
        {v1::Cause::BREAKDOWN, "{machine} down{until}{note}"},
        {v1::Cause::DOWNTIME, "{machine} stopped{until}{note}"},
        {v1::Cause::CLOSED, "{machine} off shift"},
        {v1::Cause::SETUP, "setup on {machine}"},
        {v1::Cause::MATERIAL, "no {item}{until}"},
        {v1::Cause::RESOURCE, "waits for {item}{holder}"},
        {v1::Cause::RELEASE, "not released{until}"},
        {v1::Cause::EARLIER_ORDER, "waits for order {order}{until}"},
        {v1::Cause::EARLIER_STEP, "waits for step {step}{until}"},
        {v1::Cause::REST, "waits after step {step}"},
        {v1::Cause::PINNED, "pinned on {machine}{until}"},
        {v1::Cause::HELD_BACK, "held back to fit with other work"},
        {v1::Cause::WORK, "step {step}"},
        {v1::Cause::SKILL, "waits for someone with the skill {skill}{person}"},
        {v1::Cause::ABSENCE, "{item} away{until}{note}"},
        {v1::Cause::LOAD, "load {load} on {machine} waits for {order}"},
        {v1::Cause::CLEANING, "cleaning of {machine}"},
        {v1::Cause::FIRST_PIECES, "waits for the first {quantity:.12g} from step {step}"},
        {v1::Cause::LAST_PIECES, "keeps pace with step {step}"},
        {v1::Cause::PURCHASE, "{item} has to be bought{arrival}"},
        {v1::Cause::OFF_SHIFT, "{item} off shift"},
        {v1::Cause::ORDER_ENTERED, "order {order} entered or changed"},
        {v1::Cause::ORDER_CANCELLED, "order {order} cancelled"},
        {v1::Cause::MACHINE_UP, "{machine} available"},
        {v1::Cause::DOWNTIME_CANCELLED, "a planned stop was cancelled"},
        {v1::Cause::SETUP_BEGUN, "{machine} is setting up for {order}"},
        {v1::Cause::STARTED, "{order} started step {step}{place}"},
        {v1::Cause::COUNTED, "{order} reported progress at step {step}"},
        {v1::Cause::FINISHED, "{order} finished step {step}"},
        {v1::Cause::PIN_SET, "{order} pinned on {machine}"},
        {v1::Cause::PIN_REMOVED, "{order} unpinned"},
        {v1::Cause::MATERIAL_CHANGED, "stock of {item} changed"},
        {v1::Cause::PLANT_CHANGED, "the plant's data changed"},
        {v1::Cause::IMPROVED, "a better plan was found"},
        {v1::Cause::TIME_PASSED, "work is running late"},
        {v1::Cause::EXPIRED, "has waited too long after step {step}"},
        {v1::Cause::PAUSED, "{order} was set aside at step {step}{note}"},
        {v1::Cause::REOPENED, "{order} goes through step {step} again{note}"},
        {v1::Cause::UNDONE, "a report on {order} was taken back"},
        {v1::Cause::SET_UP, "{machine} was set up or cleaned"},
    });
    const auto* phrase = std::ranges::find(kPhrases, cause.kind(), &decltype(kPhrases)::value_type::first);
    if (phrase == kPhrases.end()) return "";
    const std::string until = cause.has_until() ? " until " + moment(to_time(cause.until())) : "";
    const std::string note = cause.note().empty() ? "" : ": " + cause.note();
    const std::string arrival = cause.has_until() ? ", here at " + moment(to_time(cause.until())) : "";
    const std::string& item = cause.name().empty() ? cause.item() : cause.name();
    const std::string place = cause.machine().empty() ? "" : " on " + cause.machine();
    const std::string holder = cause.order().empty() ? "" : ", used by " + cause.order() + place;
    const std::string person = cause.order().empty() ? "" : fmt::format(": {} is busy with {}", item, cause.order());
    const std::string_view special = special_phrase_of(cause);
    return fmt::format(fmt::runtime(special.empty() ? phrase->second : special), fmt::arg("machine", cause.machine()),
                       fmt::arg("order", cause.order()), fmt::arg("step", cause.step()), fmt::arg("item", item),
                       fmt::arg("until", until), fmt::arg("note", note), fmt::arg("holder", holder),
                       fmt::arg("place", place), fmt::arg("person", person), fmt::arg("arrival", arrival),
                       fmt::arg("skill", cause.skill()), fmt::arg("load", cause.load()),
                       fmt::arg("quantity", cause.quantity()));
}

std::string Wording::describe(const Chain& waits) const {
    std::string text;
    for (const ChainLink& wait : waits) {
        v1::Cause cause;
        wait.write(cause);
        text += fmt::format("{}{} ({})", text.empty() ? "" : "; ", describe(cause), format_span(wait.duration));
    }
    return text;
}

}  // namespace takt
