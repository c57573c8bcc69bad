#include "daemon/erp/erp_link.h"

#include <algorithm>
#include <filesystem>
#include <future>

#include "daemon/erp/download.h"
#include "daemon/loop/worker.h"
#include "daemon/service/log.h"
#include "daemon/service/sheet_import.h"
#include "proto/json/json.h"
#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/sheets/differences.h"

namespace takt {
namespace {

constexpr std::chrono::milliseconds kShortestErpPause{50};
constexpr std::chrono::milliseconds kLongestErpPause{2'000};
constexpr int kMostRememberedExports = 100;
constexpr int kMostLoggedFindings = 20;

google::protobuf::Timestamp time_on_the_wall() {
    return to_timestamp(std::chrono::system_clock::to_time_t(std::chrono::system_clock::now()));
}

/// Empty if the daemon stops first.
template <typename Value>
std::optional<Value> wait_for(std::future<Value> future, const std::stop_token& stop) {
    while (future.wait_for(kShortestErpPause) != std::future_status::ready) {
        if (stop.stop_requested()) return std::nullopt;
    }
    return future.get();
}

template <typename Read>
auto read_on_loop(EventLoop& loop, const std::stop_token& stop, Read read) {
    const auto promise = std::make_shared<std::promise<decltype(read())>>();
    loop.post([promise, read] { promise->set_value(read()); });
    return wait_for(promise->get_future(), stop);
}

bool ends_with_whole_line(const std::string& bytes) {
    const std::size_t last = bytes.find_last_not_of(std::string_view("\0\x1A", 2));
    return last != std::string::npos && (bytes[last] == '\n' || bytes[last] == '\r');
}

/// Logs a problem when it comes and when it goes.
void note_problem(std::string& noted, const std::string& problem, std::string_view what) {
    if (noted == problem) return;
    noted = problem;
    if (problem.empty()) return log(LogLevel::kInfo, "{} works again", what);
    log(LogLevel::kError, "{}: {}", what, problem);
}

void log_findings(const v1::ErpExport& latest) {
    const v1::ImportResult& result = latest.result();
    const std::string name = quote(latest.name());
    if (latest.outcome() == v1::ErpExport::SYNCED)
        log(LogLevel::kInfo, "export {}: {}", name, sheets::summarize(result, "Synced"));
    if (latest.outcome() == v1::ErpExport::REFUSED) log(LogLevel::kError, "export {}: {}", name, result.error());
    if (latest.outcome() == v1::ErpExport::HELD)
        log(LogLevel::kWarning, "export {} waits for a planner: {}", name, result.question());
    for (const auto* problems : {&result.errors(), &result.skipped(), &result.warnings()}) {
        for (int i = 0; i < std::min(problems->size(), kMostLoggedFindings); ++i)
            log(LogLevel::kWarning, "{}", sheets::locate((*problems)[i]));
    }
    if (latest.outcome() != v1::ErpExport::SYNCED) return;
    for (const std::string& id : result.begun())
        log(LogLevel::kWarning, "export {}: order {} is not open there, but has begun, so it stays", name, quote(id));
    for (const v1::RecordChange& change : result.changes())
        log(change.kind() == v1::RecordChange::REMOVED ? LogLevel::kInfo : LogLevel::kDebug, "export {}: {}", name,
            sheets::describe(change));
}

}  // namespace

Result<> check_erp_settings(const ErpSettings& settings) {
    if (!settings.folder.empty() && !settings.url.empty())
        return fail("erp.url: set beside erp.folder; expected one of them");
    if (const Result<> sound = settings.url.empty() ? Result<>() : check_url(settings.url); !sound)
        return fail("erp.url: {}", sound.error().message);
    for (const std::string& path : {settings.authorization_file, settings.ca_file}) {
        if (const Result<std::string> text = path.empty() ? Result<std::string>() : read_file(path); !text)
            return fail("erp: {}", text.error().message);
    }
    return {};
}

ErpLink::ErpLink(ErpSettings settings, const std::string& state_folder, EventLoop& loop, Inbox& inbox, Service& service)
    : settings_(std::move(settings)),
      memory_file_(state_folder + "/erp.json"),
      loop_(loop),
      inbox_(inbox),
      service_(service) {
    status_.set_source(printable(settings_.folder + public_part_of(settings_.url)));
    status_.set_write_back(printable(settings_.write_back));
}

void ErpLink::start(FaultReporter report) {
    if (!settings_.watches() && settings_.write_back.empty()) return;
    if (std::error_code ignored; std::filesystem::exists(memory_file_, ignored)) {
        const Result<> read = read_text_file(memory_file_).and_then([this](const std::string& text) {
            return read_daemon_json(text, memory_);
        });
        if (!read)
            log(LogLevel::kWarning, "{}: {}; the newest export will be synced again", memory_file_,
                read.error().message);
        if (!read) memory_.Clear();
    }
    if (settings_.watches() && memory_.has_synced()) {
        const std::scoped_lock lock(mutex_);
        *status_.mutable_latest() = memory_.synced();
        *status_.mutable_synced() = memory_.synced().time();
    }
    thread_ = std::jthread([this, tell = std::move(report)](const std::stop_token& stop) { run(stop, tell); });
}

v1::ErpStatus ErpLink::status(bool details) const {
    const std::scoped_lock lock(mutex_);
    v1::ErpStatus status = status_;
    if (details || !status.has_latest()) return status;
    v1::ImportResult& result = *status.mutable_latest()->mutable_result();
    result.Clear();
    result.set_error(status_.latest().result().error());
    result.set_question(status_.latest().result().question());
    *result.mutable_skipped() = status_.latest().result().skipped();
    return status;
}

ErpLink::Figures ErpLink::figures() const {
    const std::scoped_lock lock(mutex_);
    const v1::ImportResult& result = status_.latest().result();
    return {counts_, result.errors_size() + result.skipped_size(), result.warnings_size()};
}

Result<> ErpLink::approve(const std::string& id) {
    const std::scoped_lock lock(mutex_);
    if (!status_.has_latest() || id != status_.latest().id() || status_.latest().outcome() == v1::ErpExport::SYNCED)
        return fail("id: {} is not an export that waits; a newer one may have come", quote(id));
    approved_ = id;
    return {};
}

void ErpLink::run(const std::stop_token& stop, const FaultReporter& report) {
    yield_to_events();
    const auto pause = std::clamp(std::min({settings_.settle, settings_.write_after, settings_.every}) / 4,
                                  kShortestErpPause, kLongestErpPause);
    std::mutex unshared;
    std::unique_lock resting(unshared);
    for (std::condition_variable_any rest; !stop.stop_requested();
         rest.wait_for(resting, stop, pause, [] { return false; })) {
        try {
            if (settings_.watches()) watch(stop);
            if (!settings_.write_back.empty()) write_dates(stop);
        } catch (const std::exception& error) {
            report(error.what());
        }
    }
}

void ErpLink::watch(const std::stop_token& stop) {
    Result<std::optional<ExportFile>> polled = source_.poll(ExportSource::Clock::now(), stop);
    if (stop.stop_requested()) return;
    std::unique_lock lock(mutex_);
    note_problem(*status_.mutable_source_problem(), polled ? "" : polled.error().message, "the watched export");
    const std::string approved = std::exchange(approved_, "");
    const bool was_held = status_.latest().outcome() == v1::ErpExport::HELD;
    lock.unlock();
    if (latest_file_ && latest_file_->id == approved) sync(*latest_file_, was_held, stop);
    if (!polled || !*polled) return;
    ExportFile& file = **polled;
    const bool is_newer = file.modified.value_or(kNever) > to_time(memory_.modified());
    if (file.id == memory_.synced().id()) {
        if (is_newer && file.modified) {
            log(LogLevel::kInfo, "export {}: the same as the one in force", quote(file.name));
            *memory_.mutable_modified() = to_timestamp(*file.modified);
            save_memory();
        }
        lock.lock();
        *status_.mutable_latest() = memory_.synced();
        if (is_newer) *status_.mutable_synced() = time_on_the_wall();
    } else if (std::ranges::count(memory_.earlier(), file.id) == 0 ||
               file.modified.value_or(kNever) >= to_time(memory_.modified())) {
        // Otherwise it is an old file, which has become the newest because later ones were cleared away.
        sync(latest_file_.emplace(std::move(file)), false, stop);
    }
}

std::string ErpLink::doubt_about(const ExportFile& file) const {
    if (file.modified.value_or(kNever) < to_time(memory_.modified())) return "It is older than the export in force.";
    // What a URL answers is the present, even if that has been so before.
    if (file.modified && std::ranges::count(memory_.earlier(), file.id) > 0)
        return "It has been synced before, and a different one since.";
    if (memory_.ends_line() && !ends_with_whole_line(file.bytes) && !file.bytes.starts_with("PK"))
        return "Its last line is not ended, so it may have been cut short.";
    return {};
}

void ErpLink::sync(const ExportFile& file, bool is_approved, const std::stop_token& stop) {
    const std::optional<v1::Scenario> before = read_on_loop(loop_, stop, [this] { return service_.state(); });
    if (!before) return;
    v1::Scenario after = *before;
    const sheets::SheetFile sheet{file.name, file.bytes};
    v1::ErpExport latest;
    latest.set_id(file.id);
    latest.set_name(file.name);
    *latest.mutable_time() = time_on_the_wall();
    v1::ImportResult& result = *latest.mutable_result();
    result = import_sheets(after, {.files = {&sheet, 1},
                                   .options = settings_.options,
                                   .recalled = {memory_.cancelled().begin(), memory_.cancelled().end()}});
    if (const std::string doubt = doubt_about(file); !doubt.empty() && result.error().empty())
        result.set_question(std::string(trim(doubt + " " + result.question())));
    const bool is_held = !result.question().empty() && !is_approved;
    if (result.error().empty() && !is_held) {
        const Result<> stored = store(result, stop);
        if (stop.stop_requested()) return;
        if (!stored) result.set_error(stored.error().message);
        result.clear_question();
    }
    result.clear_events();
    latest.set_outcome(is_held ? v1::ErpExport::HELD : v1::ErpExport::SYNCED);
    if (!result.error().empty()) latest.set_outcome(v1::ErpExport::REFUSED);
    if (latest.outcome() == v1::ErpExport::SYNCED) remember(file, latest, *before);
    announce(latest);
}

Result<> ErpLink::store(const v1::ImportResult& result, const std::stop_token& stop) {
    constexpr std::chrono::milliseconds kBeforeResending{250};
    if (result.events().empty()) return {};
    v1::EventBatch batch;
    *batch.mutable_events() = result.events();
    for (; !stop.stop_requested(); std::this_thread::sleep_for(kBeforeResending)) {
        const auto promise = std::make_shared<std::promise<Reply>>();
        if (!inbox_.push({.payload = batch.SerializeAsString(),
                          .encoding = Encoding::kBinary,
                          .answer = [promise](const Reply& reply) { promise->set_value(reply); }}))
            continue;
        const std::optional<Reply> reply = wait_for(promise->get_future(), stop);
        if (!reply) break;
        const auto& acks = reply->batch.acks();
        const auto accepted = std::ranges::count(acks, v1::Ack::ACCEPTED, &v1::Ack::status);
        const auto rejected = std::ranges::find(acks, v1::Ack::REJECTED, &v1::Ack::status);
        if (accepted == batch.events_size()) return {};
        if (rejected != acks.end())
            return fail("only {} of its {} changes were stored: {}", accepted, batch.events_size(), rejected->error());
    }
    return fail("the daemon is stopping");
}

void ErpLink::remember(const ExportFile& file, const v1::ErpExport& synced, const v1::Scenario& before) {
    if (memory_.has_synced()) memory_.add_earlier(memory_.synced().id());
    if (memory_.earlier_size() > kMostRememberedExports) memory_.mutable_earlier()->DeleteSubrange(0, 1);
    *memory_.mutable_synced() = synced;
    *memory_.mutable_modified() = to_timestamp(file.modified.value_or(0));
    memory_.set_ends_line(!file.bytes.starts_with("PK") && ends_with_whole_line(file.bytes));
    std::set<std::string> cancelled;
    for (const v1::RecordChange& change : synced.result().changes()) {
        if (change.kind() == v1::RecordChange::REMOVED && change.record() == "order") cancelled.insert(change.id());
    }
    memory_.clear_cancelled();
    for (const v1::Order& order : before.orders()) {
        if (cancelled.contains(order.id())) *memory_.add_cancelled() = order;
    }
    save_memory();
    // Its headers may be others.
    offered_plan_.reset();
}

void ErpLink::save_memory() const {
    if (const Result<> saved = write_file(memory_file_, to_json(memory_)); !saved)
        log(LogLevel::kWarning, "{}; a restart will sync the export again", saved.error().message);
}

void ErpLink::announce(const v1::ErpExport& latest) {
    std::unique_lock lock(mutex_);
    const bool is_news = latest.id() != status_.latest().id() || latest.outcome() != status_.latest().outcome();
    *status_.mutable_latest() = latest;
    if (latest.outcome() == v1::ErpExport::SYNCED) *status_.mutable_synced() = latest.time();
    if (is_news) ++counts_.at(latest.outcome());
    lock.unlock();
    if (is_news) log_findings(latest);
}

void ErpLink::write_dates(const std::stop_token& stop) {
    const std::optional<std::optional<Snapshot>> news = read_on_loop(loop_, stop, [this, known = offered_plan_] {
        return service_.has_started() && service_.plan() != known ? std::optional(service_.snapshot()) : std::nullopt;
    });
    if (!news) return;
    if (const std::optional<Snapshot>& snapshot = *news) {
        const auto& tables = memory_.synced().result().tables();
        const auto orders = std::ranges::find_if(tables, [](const v1::SheetTable& table) {
            return table.kind() == "orders" || table.kind() == "operations";
        });
        dates_.offer(sheets::write_back_sheet(*snapshot->state, *snapshot->plan, settings_.layout,
                                              orders == tables.end() ? v1::SheetTable::default_instance() : *orders),
                     DatesFile::Clock::now());
        offered_plan_ = snapshot->plan;
    }
    const std::optional<Result<>> written = dates_.write_if_due(DatesFile::Clock::now());
    if (!written) return;
    const std::scoped_lock lock(mutex_);
    note_problem(*status_.mutable_write_problem(), *written ? "" : written->error().message, "the write-back");
    if (*written) *status_.mutable_written() = time_on_the_wall();
}

}  // namespace takt
