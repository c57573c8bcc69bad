#pragma once

#include "daemon/service/ledger.h"

namespace takt {

/// If the batch under way has a `material` event, adds the events that netting asks for. They are stored with it, so a
/// replay needs no netting.
void net_after_materials(Ledger& ledger, const v1::Schedule& published);

}  // namespace takt
