#include <ctime>
#include <map>
#include <sstream>

#include "daemon/cli/commands.h"
#include "daemon/cli/link/daemon_client.h"
#include "daemon/cli/text/table.h"
#include "proto/values/parse.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// The daemon's metrics, by their names and labels without "takt_".
class DaemonFigures {
public:
    explicit DaemonFigures(const std::string& exposition) {
        constexpr std::string_view kPrefix = "takt_";
        std::istringstream lines(exposition);
        for (std::string line; std::getline(lines, line);) {
            const std::size_t space = line.rfind(' ');
            if (!line.starts_with(kPrefix) || space == std::string::npos) continue;
            values_[line.substr(kPrefix.size(), space - kPrefix.size())] =
                parse_number(line.substr(space + 1)).value_or(0);
        }
    }

    [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
    double operator[](const std::string& name) const { return has(name) ? values_.at(name) : 0; }

    [[nodiscard]] std::string plant() const {
        const auto info = values_.lower_bound("info{");
        const std::string labels = info == values_.end() ? "" : info->first;
        const std::size_t open = labels.find('"');
        return open == std::string::npos ? "" : labels.substr(open + 1, labels.rfind('"') - open - 1);
    }

    [[nodiscard]] double events(std::string_view status) const {
        return (*this)[fmt::format(R"(events_total{{status="{}"}})", status)];
    }

    [[nodiscard]] double mean_milliseconds(const std::string& histogram) const {
        return 1000 * (*this)[histogram + "_sum"] / std::max(1.0, (*this)[histogram + "_count"]);
    }

private:
    std::map<std::string, double> values_;
};

std::vector<std::vector<std::string>> status_rows(const DaemonFigures& figures) {
    const std::string broker = figures["broker_connected"] > 0 ? "connected" : "DISCONNECTED";
    const Seconds uptime = std::time(nullptr) - static_cast<Time>(figures["start_time_seconds"]);
    std::vector<std::vector<std::string>> rows{
        {"plant", fmt::format("{}: {} machines, {} down; {} orders", figures.plant(), figures["machines"],
                              figures["machines_down"], figures["orders"])},
        {"daemon", fmt::format("{}, up for {}", figures["healthy"] > 0 ? "healthy" : "FAILING",
                               format_span(std::max<Seconds>(uptime, 0)))},
        {"broker", figures.has("broker_connected") ? broker : "none"},
        {"plan", fmt::format("version {}: {} operations, {} orders unplanned, tardiness {}", figures["plan_version"],
                             figures["plan_operations"], figures["plan_unplanned_orders"],
                             format_span(static_cast<Seconds>(figures["plan_tardiness_seconds"])))},
        {"events", fmt::format("{} accepted, {} duplicate, {} rejected, {} to retry; {} queued",
                               figures.events("accepted"), figures.events("duplicate"), figures.events("rejected"),
                               figures.events("retry"), figures["queue_depth"])},
        {"optimizer",
         fmt::format("{} rounds, {} improvements, objective down by {:.2f}", figures["optimizer_rounds_total"],
                     figures["optimizer_improvements_total"], figures["optimizer_gain_total"])}};
    if (figures["dispatch_latency_seconds_count"] > 0) {
        rows.push_back({"latency", fmt::format("mean {:.1f} ms to the ack, {:.1f} ms to the lists",
                                               figures.mean_milliseconds("ack_latency_seconds"),
                                               figures.mean_milliseconds("dispatch_latency_seconds"))});
    }
    if (figures["tag_messages_total"] > 0) {
        rows.push_back({"tags", fmt::format("{} messages, {} events", figures["tag_messages_total"],
                                            figures["tag_events_total"])});
    }
    if (figures["last_reload_successful"] == 0) rows.push_back({"settings", "the last reload FAILED; see the log"});
    return rows;
}

Result<ExitStatus> run_status(DaemonAddress address) {
    if (address.url.find("://") == std::string::npos) address.url = "http://" + address.url;
    const Result<std::string> exposition = request_daemon(address, "/metrics");
    if (!exposition && !is_http_url(address.url)) return pass_on(exposition);
    const DaemonFigures figures(exposition.value_or(""));
    if (!figures.has("healthy")) {
        fmt::print(stderr, "{}\n",
                   exposition ? printable(address.url) + ": this is not taktd" : exposition.error().message);
        return ExitStatus::kCheckFailed;
    }
    fmt::print("{}", format_table(status_rows(figures)));
    if (const Result<std::string> health = request_daemon(address, "/healthz"); !health) {
        fmt::print(stderr, "{}\n", health.error().message);
        return ExitStatus::kCheckFailed;
    }
    return figures.has("broker_connected") && figures["broker_connected"] == 0 ? ExitStatus::kCheckFailed
                                                                               : ExitStatus::kDone;
}

}  // namespace

Command status_command() {
    auto address = std::make_shared<DaemonAddress>(DaemonAddress{.url = "http://127.0.0.1:8258"});
    Command command{
        .name = "status",
        .summary = "Show how a running daemon is doing.",
        .arguments = {{"URL", "", fmt::format("The daemon's HTTP address ({})", address->url), into(address->url)}},
        .run = [address] { return run_status(*address); },
        .footer = "Exit status: 0 all is well, 1 the daemon cannot be asked, has a problem or has lost its broker."};
    add_http_arguments(command, *address);
    return command;
}

}  // namespace takt
