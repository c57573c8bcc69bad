#pragma once

#include "proto/values/result.h"
#include "takt/v1/event.pb.h"

namespace takt {
namespace v1 {
class CorrectionsReport;
}

/// As an edit has a time.
inline double exact_seconds_of(const google::protobuf::Duration& span) {
    return static_cast<double>(span.seconds()) + span.nanos() / 1e9;
}

/// Makes the edits whose values the plant has, and still has as they were. It may hold only some of its parts.
void apply_corrections(const v1::CorrectionsReport& corrections, v1::Plant& plant);

/// The change that makes all the edits. Fails if a value is gone, or is no longer what its edit starts from.
Result<v1::PlantChanged> change_for(const v1::CorrectionsReport& corrections, v1::Plant plant);

/// Whether planning on the one in place of the other would be worth the disturbance.
bool differ_materially(const v1::CorrectionsReport& one, const v1::CorrectionsReport& other);

}  // namespace takt
