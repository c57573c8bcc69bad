#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "proto/values/zone.h"
#include "takt/v1/plant.pb.h"

namespace takt::checking {

/// Half-open.
struct Span {
    Time start = 0;
    Time end = 0;
};

/// Sorted, none empty, and no two touching.
using Spans = std::vector<Span>;

Spans merged(std::vector<Span> spans);
Seconds length_of(const Spans& spans);

/// Appends what lies outside `closed` of `span`, which must not begin before the end of `open`.
void append_outside(Span span, const Spans& closed, Spans& open);

/// What lies in both.
Spans common_to(const Spans& one, const Spans& other);

/// The stretch of `length` seconds of `spans` that begins `offset` of their seconds in, or as much as there is.
Spans stretch_of(const Spans& spans, Seconds offset, Seconds length);

/// A calendar, expanded block by block as it is asked about, so that far-off dates cost no more than near ones.
class OpenHours {
public:
    OpenHours(const v1::Calendar& calendar, const v1::Plant& plant, Zone zone);

    /// Appends the open parts of `span`, which must not begin before the end of `open`.
    void append_within(Span span, Spans& open);

private:
    [[nodiscard]] Spans expand(Span block) const;

    const v1::Calendar* calendar_;
    Zone zone_;
    /// In days since 1970.
    Spans holidays_;
    std::unordered_map<std::int64_t, Spans> blocks_;
    /// The open interval met last, which the next question usually falls within.
    Span recent_;
};

}  // namespace takt::checking
