#include "daemon/http/metrics.h"

#include <algorithm>

#include "daemon/erp/erp_link.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Bounds the memory while no plan comes.
constexpr std::size_t kMostTimedPayloads = 100'000;

/// Collects metrics in the text format of Prometheus.
struct Exposition {
    std::string text;

    void family(std::string_view name, std::string_view type, std::string_view help) {
        text += fmt::format("# HELP takt_{0} {1}\n# TYPE takt_{0} {2}\n", name, help, type);
    }

    /// Counters are the metrics whose names end in _total.
    void single(std::string_view name, std::string_view help, double value) {
        family(name, name.ends_with("_total") ? "counter" : "gauge", help);
        text += fmt::format("takt_{} {}\n", name, value);
    }

    void labelled(std::string_view name, std::string_view label, std::string_view word, double value) {
        std::string escaped;
        for (const char byte : printable(word)) escaped.append(byte == '"' || byte == '\\' ? "\\" : "") += byte;
        text += fmt::format("takt_{}{{{}=\"{}\"}} {}\n", name, label, escaped, value);
    }

    void histogram(std::string_view name, std::string_view help, const LatencyHistogram& latencies) {
        family(name, "histogram", help);
        text += latencies.samples(name);
    }
};

void expose_plan(Exposition& out, const v1::Scenario& state, const v1::Schedule& plan) {
    const v1::Kpis& kpis = plan.kpis();
    out.single("machines", "Machines of the plant.", state.plant().machines_size());
    out.single("machines_down", "Machines with a breakdown.",
               std::ranges::count(state.downtimes(), true, &v1::Downtime::breakdown));
    out.single("orders", "Orders in the state.", state.orders_size());
    out.single("plan_version", "The version of the published plan.", plan.version());
    out.single("plan_sequence", "The last event that the plan reflects.", plan.sequence());
    out.single("plan_operations", "Operations in the plan.", plan.operations_size());
    out.single("plan_unplanned_orders", "Orders that cannot be planned.", plan.unplanned_size());
    out.single("plan_warnings", "Warnings of the plan.", plan.warnings_size());
    out.single("plan_objective", "The plan's objective.", kpis.objective());
    out.single("plan_late_orders", "Orders that end after their due dates, by weight.", kpis.late_orders());
    out.single("plan_tardiness_seconds", "Time past due dates, by weight.", kpis.tardiness());
    out.single("plan_broken_promises", "Orders that end after they are promised.", kpis.broken_promise_count());
    out.single("plan_past_deadline_seconds", "Time past deadlines.", kpis.past_deadline());
    out.single("plan_setup_seconds", "Planned setup time.", kpis.setup_time());
    out.single("plan_makespan_seconds", "From now to the end of the last operation.", kpis.makespan());
}

void expose_erp(Exposition& out, const ErpLink& erp) {
    const v1::ErpStatus status = erp.status(false);
    if (!status.source().empty()) {
        const ErpLink::Figures figures = erp.figures();
        out.family("erp_exports_total", "counter", "New exports, by what came of them.");
        for (const auto outcome : {v1::ErpExport::SYNCED, v1::ErpExport::REFUSED, v1::ErpExport::HELD})
            out.labelled("erp_exports_total", "outcome", to_lower(v1::ErpExport::Outcome_Name(outcome)),
                         figures.exports.at(outcome));
        out.single("erp_source_readable", "Whether the watched folder or URL can be read.",
                   status.source_problem().empty() ? 1 : 0);
        out.single("erp_export_waiting", "Whether the latest export is refused or held.",
                   status.has_latest() && status.latest().outcome() != v1::ErpExport::SYNCED ? 1 : 0);
        out.single("erp_export_errors", "Errors of the latest export, skipped ones included.", figures.errors);
        out.single("erp_export_warnings", "Its warnings.", figures.warnings);
        out.single("erp_synced_time_seconds", "When an export last came that is in force.", to_time(status.synced()));
    }
    if (status.write_back().empty()) return;
    out.single("erp_write_back_successful", "Whether the dates could last be written.",
               status.write_problem().empty() ? 1 : 0);
    out.single("erp_write_back_time_seconds", "When they were.", to_time(status.written()));
}

}  // namespace

void LatencyHistogram::observe(std::chrono::duration<double> latency) {
    for (std::size_t index = 0; index < kBounds.size(); ++index)
        counts_[index] += latency.count() <= kBounds[index] ? 1 : 0;
    ++count_;
    sum_ += latency.count();
}

std::string LatencyHistogram::samples(std::string_view name) const {
    std::string text;
    for (std::size_t index = 0; index < kBounds.size(); ++index) {
        text += fmt::format("takt_{}_bucket{{le=\"{}\"}} {}\n", name, kBounds[index], counts_[index]);
    }
    return text + fmt::format("takt_{0}_bucket{{le=\"+Inf\"}} {1}\ntakt_{0}_sum {2}\ntakt_{0}_count {1}\n", name,
                              count_, sum_);
}

void Metrics::handle_measured(std::vector<Submission> batch) {
    using Clock = std::chrono::steady_clock;
    for (Submission& submission : batch) {
        submission.answer = [&, arrived = submission.arrived,
                             answer = std::move(submission.answer)](const Reply& reply) {
            answer(reply);
            ack_latency_.observe(Clock::now() - arrived);
            std::uint64_t sequence = 0;
            for (const v1::Ack& ack : reply.batch.acks()) {
                ++acks_[ack.status()];
                if (ack.status() == v1::Ack::ACCEPTED) sequence = ack.sequence();
            }
            if (sequence > 0 && awaiting_plan_.size() < kMostTimedPayloads)
                awaiting_plan_.push_back({arrived, sequence});
        };
    }
    service_.handle(batch);
}

void Metrics::note_plan() {
    const auto now = std::chrono::steady_clock::now();
    while (!awaiting_plan_.empty() && awaiting_plan_.front().sequence <= service_.plan()->sequence()) {
        dispatch_latency_.observe(now - awaiting_plan_.front().arrived);
        awaiting_plan_.pop_front();
    }
}

std::string Metrics::report() const {
    Exposition out;
    const v1::Health health = service_.health();
    out.family("info", "gauge", "The plant that this daemon plans.");
    out.labelled("info", "plant", service_.state().plant().id(), 1);
    out.single("healthy", "Whether events can be stored and planned.", health.online() ? 1 : 0);
    out.single("faults_total", "Faults in Takt: plans that the checker refused, and exceptions.",
               service_.fault_count());
    out.single("planning_seconds", "For how long the plan under way has been in the making.",
               std::chrono::duration<double>(service_.planning_time()).count());
    out.single("start_time_seconds", "When the daemon started.", std::chrono::system_clock::to_time_t(started_));
    out.single("last_reload_successful", "Whether the last reload took effect.", reload_succeeded_ ? 1 : 0);
    if (const v1::Health::Broker broker = gateway_.broker_state(); broker != v1::Health::NONE) {
        out.single("broker_connected", "Whether the broker is connected.", broker == v1::Health::CONNECTED ? 1 : 0);
    }

    out.family("events_total", "counter", "Events answered, by the status of the ack.");
    for (const v1::Ack::Status status : {v1::Ack::ACCEPTED, v1::Ack::DUPLICATE, v1::Ack::REJECTED, v1::Ack::RETRY}) {
        out.labelled("events_total", "status", to_lower(v1::Ack::Status_Name(status)), acks_[status]);
    }
    out.single("journal_sequence", "The last event stored.", health.sequence());
    out.single("queue_depth", "Payloads that wait to be stored.", inbox_.size());
    out.histogram("ack_latency_seconds", "From a payload's arrival to its answer.", ack_latency_);
    out.histogram("dispatch_latency_seconds", "From a payload's arrival to the plan that reflects it.",
                  dispatch_latency_);
    expose_plan(out, service_.state(), *service_.plan());

    const SearchRecord& search = service_.search_record();
    out.single("optimizer_rounds_total", "Rounds of search.", search.rounds);
    out.single("optimizer_improvements_total", "Rounds whose plan was published.", search.improvements);
    out.single("optimizer_gain_total", "What those plans took off the objective.", search.gain);
    const TagGateway::Figures tags = tags_.figures();
    out.single("tag_messages_total", "Messages read from plain topics and Sparkplug.", tags.messages);
    out.single("tag_events_total", "Events made of them.", tags.events);
    out.single("sparkplug_rebirth_requests_total", "Rebirths asked of edge nodes.", tags.rebirth_requests);
    expose_erp(out, erp_);
    return out.text;
}

}  // namespace takt
