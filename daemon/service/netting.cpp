#include "daemon/service/netting.h"

#include <algorithm>

#include "core/batch/netting.h"
#include "daemon/service/log.h"

namespace takt {

void net_after_materials(Ledger& ledger, const v1::Schedule& published) {
    const std::vector<JournalEntry>& pending = ledger.pending_events();
    if (std::ranges::none_of(pending, [](const JournalEntry& entry) { return entry.event.has_material(); })) return;
    // Each new order takes a sequence number of its own, so numbers from here on have never named a batch.
    Result<Netting> netting = net(ledger.state(), pending.back().sequence);
    if (!netting) {
        log(LogLevel::kError, "cannot net, so the orders stay as they are: {}", netting.error().message);
        return;
    }
    for (const std::string& warning : netting->warnings) log(LogLevel::kWarning, "netting: {}", warning);
    if (!netting->events.empty()) log(LogLevel::kInfo, "netting changes {} orders", netting->events.size());
    for (v1::Event& event : netting->events) {
        const v1::Ack ack = ledger.take({.event = std::move(event)}, published, std::nullopt);
        if (ack.status() != v1::Ack::ACCEPTED) log(LogLevel::kError, "netting: {}", ack.error());
    }
}

}  // namespace takt
