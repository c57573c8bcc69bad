#include "daemon/cli/screen/plant_view.h"

#include <cstring>

#include "core/model/defaults.h"
#include "proto/json/events.h"
#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {
namespace {

constexpr std::size_t kNewsKept = 1000;

template <typename Message>
std::string label_of(const Message& message) {
    if constexpr (requires { message.load(); }) {
        if (message.order().empty()) return fmt::format("load {}", message.load());
    }
    return operation_label(message);
}

std::string status_in_words(const v1::MachineStatus& status, const Zone& zone) {
    if (status.state() == v1::MachineState::SETUP && !status.order().empty()) {
        return fmt::format("{} sets up for {}", status.machine(), label_of(status));
    }
    std::string text =
        fmt::format("{} is {}", status.machine(), to_lower(v1::MachineState::State_Name(status.state())));
    if (status.has_until()) text += zone.format(to_time(status.until()), ", expected back %a %H:%M");
    return text;
}

std::string order_in_words(const v1::Order& order, const Zone& zone) {
    std::string text = "order " + order.id();
    if (!order.product().empty()) text += fmt::format(": {} of {}", quantity_of(order), order.product());
    if (order.has_due()) text += zone.format(to_time(order.due()), ", due %a %d %b");
    return text;
}

std::string by_machine(const std::string& machine, std::string_view verb, const std::string& operation) {
    return fmt::format("{} {} {}", machine.empty() ? "the floor" : machine, verb, operation);
}

std::string event_in_words(const v1::Event& event, const Zone& zone) {
    switch (event.kind_case()) {
        case v1::Event::kOrder:
            return order_in_words(event.order(), zone);
        case v1::Event::kOrderCancelled:
            return fmt::format("order {} is cancelled", event.order_cancelled().order());
        case v1::Event::kMachineStatus:
            return status_in_words(event.machine_status(), zone);
        case v1::Event::kDowntime:
            if (!event.downtime().resource().empty())
                return fmt::format("the absences of {} change", event.downtime().resource());
            return fmt::format("the downtimes of {} change", event.downtime().machine());
        case v1::Event::kStarted:
            return by_machine(event.started().machine(), "starts", label_of(event.started()));
        case v1::Event::kProgress:
            return fmt::format("{} has {} done", label_of(event.progress()), event.progress().good());
        case v1::Event::kFinished: {
            const v1::Finished& finished = event.finished();
            const std::string text = by_machine(finished.machine(), "finishes", label_of(finished));
            return finished.scrap() > 0 ? fmt::format("{}, with {} scrapped", text, finished.scrap()) : text;
        }
        case v1::Event::kPaused:
            return fmt::format("{} is set aside", label_of(event.paused()));
        case v1::Event::kReopened:
            return fmt::format("{} is reopened", label_of(event.reopened()));
        case v1::Event::kUndo:
            return fmt::format("report {} is taken back", event.undo().event());
        case v1::Event::kSetUp:
            return fmt::format("{} is {}", event.set_up().machine(),
                               event.set_up().cleaned() ? "cleaned" : "changed over");
        case v1::Event::kOrderChanged:
            return fmt::format("order {} changes", event.order_changed().order());
        case v1::Event::kPin:
            return fmt::format("{} is pinned to {}", label_of(event.pin()), event.pin().machine());
        case v1::Event::kUnpin:
            return fmt::format("{} is unpinned", label_of(event.unpin()));
        case v1::Event::kMaterial:
            return fmt::format("{} of {} in stock", event.material().stock(), event.material().id());
        default:
            return "the master data changes";
    }
}

void overhear(PlantView& view, const v1::Event& event) {
    const bool breakdown = event.machine_status().state() == v1::MachineState::DOWN;
    if (breakdown) {
        view.down.insert(event.machine_status().machine());
    } else if (event.has_machine_status()) {
        view.down.erase(event.machine_status().machine());
    }
    view.news.push_back({.time = event.has_time() ? to_time(event.time()) : view.now(),
                         .text = printable(event_in_words(event, view.zone)),
                         .disturbs = breakdown || event.has_order() || event.finished().scrap() > 0});
    ++view.news_count;
    if (view.news.size() > kNewsKept) view.news.pop_front();
}

}  // namespace

bool NaturalOrder::operator()(const std::string& left, const std::string& right) const {
    const int order = strverscmp(left.c_str(), right.c_str());
    return order != 0 ? order < 0 : left < right;
}

void PlantView::hear(const Topics& topics, const MqttMessage& message) {
    if (const auto machine = topics.machine_in(message.topic)) {
        if (message.payload.empty()) {
            lists.erase(*machine);
        } else if (v1::DispatchList list; read_daemon_json(message.payload, list)) {
            lists[*machine] = std::move(list);
        }
    } else if (message.topic == topics.plan()) {
        if (v1::PlanSummary summary; read_daemon_json(message.payload, summary)) plan = std::move(summary);
    } else if (message.topic == topics.status()) {
        if (v1::Status status; read_daemon_json(message.payload, status)) online = status.online();
    } else if (topics.acks_for(message.topic) && !message.retained) {
        for (const IncomingEvent& incoming : read_json_events(message.payload, zone).events) {
            if (incoming.event) overhear(*this, *incoming.event);
        }
    }
}

}  // namespace takt
