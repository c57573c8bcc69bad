#pragma once

#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/erp/dates_file.h"
#include "daemon/erp/export_source.h"
#include "daemon/loop/event_loop.h"
#include "daemon/loop/inbox.h"
#include "daemon/service/service.h"
#include "takt/v1/import.pb.h"

namespace takt {

/// Syncs the order book with each new export, and writes the dates back. It has a thread of its own, since a share or
/// a web server may keep it waiting, and sends its events through the inbox like any other sender.
///
/// An export is noted as synced only after its events are stored. After a crash between the two it is synced again,
/// which finds nothing to change.
class ErpLink {
public:
    /// By outcome.
    using Counts = std::array<std::uint64_t, v1::ErpExport::Outcome_ARRAYSIZE>;

    ErpLink(ErpSettings settings, const std::string& state_folder, EventLoop& loop, Inbox& inbox, Service& service);

    /// Does nothing unless the settings ask for something.
    void start(FaultReporter report);

    /// Any thread may call these three. Without `details`, an export's result has only its error and its question.
    [[nodiscard]] v1::ErpStatus status(bool details) const;
    /// How many exports have had each outcome, and the findings of the latest.
    struct Figures {
        Counts exports{};
        int errors = 0;
        int warnings = 0;
    };
    [[nodiscard]] Figures figures() const;
    /// Has the latest export synced although it is held, or tried again if it was refused.
    Result<> approve(const std::string& id);

private:
    void run(const std::stop_token& stop, const FaultReporter& report);
    void watch(const std::stop_token& stop);
    void sync(const ExportFile& file, bool is_approved, const std::stop_token& stop);
    /// Why a person should look at the file first, whatever it changes. Empty if there is no such reason.
    [[nodiscard]] std::string doubt_about(const ExportFile& file) const;
    Result<> store(const v1::ImportResult& result, const std::stop_token& stop);
    void remember(const ExportFile& file, const v1::ErpExport& synced, const v1::Scenario& before);
    void save_memory() const;
    void announce(const v1::ErpExport& latest);
    void write_dates(const std::stop_token& stop);

    const ErpSettings settings_;
    const std::string memory_file_;
    EventLoop& loop_;
    Inbox& inbox_;
    Service& service_;

    /// Only the link's thread uses these.
    ExportSource source_{settings_};
    DatesFile dates_{settings_};
    v1::ErpMemory memory_;
    std::optional<ExportFile> latest_file_;
    std::shared_ptr<const v1::Schedule> offered_plan_;

    mutable std::mutex mutex_;
    v1::ErpStatus status_;
    Counts counts_{};
    /// The id of the export that a planner has asked for.
    std::string approved_;
    std::jthread thread_;
};

}  // namespace takt
