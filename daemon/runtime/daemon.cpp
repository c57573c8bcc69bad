#include "daemon/runtime/daemon.h"

#include <systemd/sd-daemon.h>

#include <csignal>
#include <cstdlib>

#include "core/model/validate.h"
#include "daemon/erp/erp_link.h"
#include "daemon/http/routes.h"
#include "daemon/http/stream_updates.h"
#include "daemon/loop/event_loop.h"
#include "daemon/loop/inbox.h"
#include "daemon/loop/planning_thread.h"
#include "daemon/runtime/heap.h"
#include "proto/values/text.h"
#include "storage/database/database.h"
#include "storage/files/file.h"
#include "storage/files/scenario_file.h"

namespace takt {
namespace {

constexpr std::chrono::milliseconds kTickPause{500};
constexpr std::chrono::seconds kHeartbeatPause{2};
constexpr std::chrono::milliseconds kWhileEventIsPlanned{50};
constexpr std::chrono::milliseconds kWhileListTravels{5};
/// Events come in bursts, and one that arrives while a round's result is taken up has to wait for that.
constexpr std::chrono::milliseconds kLull{20};
constexpr std::chrono::seconds kLongestWaitForLull{2};
/// Time for the round under way to end, and for a few more.
constexpr std::chrono::seconds kLongestStatusHold{5};
/// At a stop. With the broker's farewells it stays below the watchdog's usual 30 s.
constexpr std::chrono::seconds kLongestWaitForLastPlan{10};

Time read_wall_clock() { return std::chrono::system_clock::to_time_t(std::chrono::system_clock::now()); }

std::chrono::milliseconds read_uptime() {
    return std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now().time_since_epoch());
}

/// Joins the service to the real world. The members' order matters: each thread ends before what it uses.
class Daemon {
public:
    Daemon(const Settings& settings, SettingsReader read_settings, EventLoop& loop, Store& store)
        : settings_(settings),
          read_settings_(std::move(read_settings)),
          loop_(loop),
          inbox_([this] { loop_.post([this] { handle_queued(); }); }),
          gateway_(settings.mqtt, loop, inbox_, [this] { search_.stand_back(kWhileListTravels); }),
          service_(store, gateway_, service_options()),
          stream_updates_(service_),
          tags_(
              service_, [this](std::vector<Submission> batch) { handle(std::move(batch)); },
              settings.clock == ClockKind::kWall),
          erp_(settings.erp, settings.state, loop, inbox_, service_),
          metrics_(service_, inbox_, gateway_, tags_, erp_),
          routes_(loop, inbox_, service_, gateway_, metrics_, erp_, fault_reporter()),
          search_(
              settings.optimizer,
              [this](std::optional<v1::Schedule> found) {
                  loop_.post([this, candidate = std::move(found)]() mutable {
                      candidate_ = std::move(candidate);
                      hand_in_round(read_uptime() + kLongestWaitForLull);
                  });
              },
              fault_reporter()),
          planning_(loop, use_huge_pages) {}

    Result<> start(StoredState stored, const std::optional<v1::Scenario>& plant_file) {
        Result<Access> access = Access::load(settings_.http_access);
        if (!access) return pass_on(access);
        access_ = std::move(*access);
        // Requests wait for the loop, so none is answered before the service has started.
        Result<std::unique_ptr<HttpServer>> server = HttpServer::start(
            settings_.http, kLargestPayload,
            [this](HttpRequest request, const Responder& responder) { serve(std::move(request), responder); },
            fault_reporter());
        if (!server) return pass_on(server);
        server_ = std::move(*server);
        if (Result<> started = service_.start(std::move(stored), plant_file); !started) return started;
        service_.when_published([this] { report_readiness(); });
        erp_.start(fault_reporter());

        log(LogLevel::kInfo, "listening on {}", server_->url());
        if (!is_loopback(settings_.http) && settings_.http.tls.key_file.empty()) {
            log(LogLevel::kWarning, "HTTP has no TLS, so tokens cross the network readable; see http.certificate_file");
        }
        return gateway_.connect(service_).and_then([this] { return tags_.connect(settings_.mqtt, settings_.tags); });
    }

    void run() {
        loop_.repeat(kTickPause, [this] {
            service_.tick();
            gateway_.tick();
            announce();
            tags_.tick();
            if (!service_.has_started()) sd_notify(0, "EXTEND_TIMEOUT_USEC=30000000");
        });
        loop_.on_hangup([this] {
            if (service_.has_started()) sd_notify(0, "RELOADING=1");
            const Result<> reloaded = reload();
            metrics_.note_reload(reloaded.has_value());
            if (!reloaded) log(LogLevel::kError, "not reloaded: {}", reloaded.error().message);
            if (service_.has_started()) sd_notify(0, "READY=1");
        });
        loop_.repeat(kHeartbeatPause, [this] { announce(true); });
        // The loop itself feeds the watchdog, so that a stuck loop gets the daemon restarted.
        if (std::uint64_t microseconds = 0; sd_watchdog_enabled(0, &microseconds) > 0) {
            loop_.repeat(std::chrono::microseconds(microseconds / 3), [] { sd_notify(0, "WATCHDOG=1"); });
        }
        loop_.run();

        log(LogLevel::kInfo, "stopping");
        sd_notify(0, "STOPPING=1");
        // The broker counts what is queued here as delivered, and would not send it again.
        finish_queued_events();
        tags_.disconnect();
        const bool has_planned = planning_.drain(kLongestWaitForLastPlan);
        gateway_.disconnect();
        finish_queued_events();
        service_.stop();
        if (has_planned && planning_.drain(kLongestWaitForLastPlan)) return;
        // A thread cannot be stopped from outside. Every event is stored, and the next start plans again.
        log(LogLevel::kWarning, "stopped without waiting for the plan under way");
        std::_Exit(0);
    }

private:
    ServiceOptions service_options() {
        ServiceOptions options{.late_after = settings_.late_after, .method = settings_.method};
        options.uptime = read_uptime;
        options.run_job = [this](std::function<void()> work, std::function<void()> finish) {
            planning_.run(std::move(work), [this, take_in = std::move(finish)] { finish_job(take_in); });
        };
        options.on_lists = [this](const DispatchLists& sent) {
            loop_.post([this, lists = sent] { broadcast(stream_updates_.collect_lists(lists)); });
        };
        if (settings_.learnt_times) {
            options.run_learning = [this](std::function<void()> work, std::function<void()> finish) {
                std::ignore = learning_.post([this, learn = std::move(work), then = std::move(finish)](Planner&) {
                    learn();
                    loop_.post(then);
                });
            };
        }
        options.status_hold = kLongestStatusHold;
        options.netting = settings_.netting;
        options.keep = settings_.keep;
        options.approval = settings_.approval;
        if (settings_.clock == ClockKind::kWall) options.clock = read_wall_clock;
        if (settings_.optimizer.enabled) options.optimizer = [this](SearchJob job) { search_.start(std::move(job)); };
        return options;
    }

    FaultReporter fault_reporter() {
        return
            [this](std::string fault) { loop_.post([this, text = std::move(fault)] { service_.report_fault(text); }); };
    }

    void report_readiness() {
        const v1::Scenario& state = service_.state();
        log(LogLevel::kInfo, "plant {}: {} machines, {} orders; plan {} reflects event {}", quote(state.plant().id()),
            state.plant().machines_size(), state.orders_size(), service_.plan()->version(),
            service_.plan()->sequence());
        log(LogLevel::kInfo, "online");
        sd_notify(0, "READY=1");
        gateway_.tick();
    }

    void hand_in_round(std::chrono::milliseconds deadline) {
        const std::chrono::milliseconds now = read_uptime();
        const bool is_lull = !service_.is_plan_behind() && now - last_repair_at_ >= kLull;
        if (!candidate_ || is_lull || now >= deadline) {
            service_.finish_search(std::exchange(candidate_, std::nullopt));
        } else {
            loop_.post_after(kLull, [this, deadline] { hand_in_round(deadline); });
        }
    }

    void finish_job(const std::function<void()>& take_in) {
        if (service_.is_plan_behind()) last_repair_at_ = read_uptime();
        take_in();
        if (!service_.is_plan_behind()) search_.stand_back({});
        metrics_.note_plan();
        announce();
    }

    /// Hands the streams what is new.
    void announce(bool heartbeat = false) { broadcast(stream_updates_.collect(heartbeat)); }

    void broadcast(std::vector<Bulletin> news) {
        if (news.empty()) return;
        server_->post(
            [this, bulletins = std::move(news)]() mutable { routes_.streams().broadcast(std::move(bulletins)); });
    }

    void handle(std::vector<Submission> batch) {
        metrics_.handle_measured(std::move(batch));
        announce();
    }

    void handle_queued() {
        // In a flood there is always an event, and the optimizer would never get its turn.
        if (!is_behind_ && !service_.is_plan_behind()) search_.stand_back(kWhileEventIsPlanned);
        handle(inbox_.take_batch());
        if (!service_.is_plan_behind()) search_.stand_back({});
        is_behind_ = inbox_.size() > 0;
    }

    /// On the server's thread.
    void serve(HttpRequest request, const Responder& responder) {
        if (std::optional<HttpResponse> refusal = access_.screen(request)) {
            responder.send(std::move(*refusal));
        } else {
            routes_.handle(std::move(request), responder);
        }
    }

    /// Reads and checks everything before it applies anything.
    Result<> reload() {
        const Result<Settings> wanted = read_settings_();
        if (!wanted) return pass_on(wanted);
        if (wanted->http_access.tokens_file.empty() && !is_loopback(settings_.http)) {
            return fail("http.tokens_file: missing; the daemon still listens on {}", settings_.http.host);
        }
        Result<Access> access = Access::load(wanted->http_access);
        if (!access) return pass_on(access);
        const Result<std::optional<v1::Scenario>> plant_file = read_plant_file(*wanted);
        if (!plant_file) return pass_on(plant_file);
        if (*plant_file) {
            const Result<bool> applied = service_.apply_plant_file((*plant_file)->plant());
            if (!applied) return pass_on(applied);
            if (!*applied) return fail("{}: the plant is rejected", wanted->plant);
        }

        server_->post([this, loaded = std::move(*access)] { access_ = loaded; });
        server_->renew_certificate(wanted->http.tls);
        if (wanted->tags != settings_.tags) {
            if (Result<> connected = tags_.connect(settings_.mqtt, wanted->tags); !connected) return connected;
            settings_.tags = wanted->tags;
        }
        set_log_level(wanted->log_level);
        for (const std::string& key : keys_needing_restart(settings_, *wanted)) {
            log(LogLevel::kWarning, "{} has changed, which takes effect only at a restart", key);
        }
        log(LogLevel::kInfo, "reloaded the settings");
        return {};
    }

    void finish_queued_events() {
        for (std::size_t left = inbox_.size(); left > 0;) {
            const std::vector<Submission> batch = inbox_.take_batch();
            service_.handle(batch);
            left -= std::min(left, batch.size());
            sd_notify(0, "WATCHDOG=1");
        }
    }

    Settings settings_;
    SettingsReader read_settings_;
    EventLoop& loop_;
    /// More events came while the last batch was handled.
    bool is_behind_ = false;
    std::chrono::milliseconds last_repair_at_{};
    /// The result of a round of search, while it waits for a lull in the events.
    std::optional<v1::Schedule> candidate_;
    Inbox inbox_;
    MqttGateway gateway_;
    Service service_;
    StreamUpdates stream_updates_;
    TagGateway tags_;
    ErpLink erp_;
    Metrics metrics_;
    /// Only the server's thread uses it, once that runs.
    Access access_;
    Routes routes_;
    Worker learning_{fault_reporter()};
    SearchThread search_;
    PlanningThread planning_;
    std::unique_ptr<HttpServer> server_;
};

Result<> check_plant_fits(const Settings& settings, const StoredState& stored,
                          const std::optional<v1::Scenario>& plant_file) {
    const v1::Scenario* known = stored.snapshot ? &*stored.snapshot : nullptr;
    if (plant_file) known = &*plant_file;
    if (known != nullptr && !settings.plant_id.empty() && settings.plant_id != known->plant().id()) {
        return fail("plant_id: {} is not {}, the id of this plant, which cannot be changed", quote(settings.plant_id),
                    quote(known->plant().id()));
    }
    if (stored.snapshot && plant_file && stored.snapshot->plant().id() != plant_file->plant().id()) {
        return fail("{}: plant.id: {} is not {}, whose state is in {}; each plant needs a state of its own",
                    settings.plant, quote(plant_file->plant().id()), quote(stored.snapshot->plant().id()),
                    settings.state);
    }
    return {};
}

/// What a daemon with no state and no plant file begins with.
Result<v1::Scenario> empty_plant(const Settings& settings) {
    v1::Scenario scenario;
    scenario.mutable_plant()->set_id(settings.plant_id.empty() ? "plant" : settings.plant_id);
    if (const Result<> valid = validate_scenario(scenario); !valid) return fail("plant_id: {}", valid.error().message);
    return scenario;
}

ExitStatus give_up(const Error& error) {
    log(LogLevel::kError, "{}", error.message);
    return ExitStatus::kCheckFailed;
}

}  // namespace

Result<std::optional<v1::Scenario>> read_plant_file(const Settings& settings) {
    if (settings.plant.empty()) return std::nullopt;
    Result<v1::Scenario> scenario = read_scenario_file(settings.plant);
    if (!scenario) return pass_on(scenario);
    if (const Result<> valid = validate_scenario(*scenario); !valid) return fail_in_file(settings.plant, valid.error());
    if (scenario->plant().id().empty()) return fail("{}: plant.id is missing; the topics bear it", settings.plant);
    return std::move(*scenario);
}

Result<ExitStatus> run_daemon(const Settings& settings, const SettingsReader& read_again) {
    set_log_level(settings.log_level);
    // A closed pipe and a file at its size limit are errors of one write, not reasons to die.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    EventLoop loop;

    Result<std::optional<v1::Scenario>> plant_file = read_plant_file(settings);
    if (!plant_file) return pass_on(plant_file);
    const Result<v1::Scenario> empty = empty_plant(settings);
    if (!empty) return pass_on(empty);
    if (std::error_code ignored; !std::filesystem::exists(settings.state, ignored)) {
        // A start that cannot succeed leaves no directory behind.
        if (const Result<> fits = check_plant_fits(settings, {}, *plant_file); !fits) return pass_on(fits);
    }
    const Result<std::unique_ptr<Store>> store = open_database(settings.state);
    if (!store) return give_up(store.error());
    Result<StoredState> stored = (*store)->load();
    if (!stored) return give_up(stored.error());
    if (const Result<> fits = check_plant_fits(settings, *stored, *plant_file); !fits) return pass_on(fits);
    if (!stored->snapshot && !*plant_file) {
        log(LogLevel::kWarning, "{} has no state, and there is no plant file: the plant {} begins empty",
            settings.state, quote(empty->plant().id()));
        *plant_file = *empty;
    }

    Daemon daemon(settings, read_again, loop, **store);
    const Result<> started = daemon.start(std::move(*stored), std::exchange(*plant_file, std::nullopt));
    if (!started) return give_up(started.error());
    daemon.run();
    return ExitStatus::kDone;
}

}  // namespace takt
