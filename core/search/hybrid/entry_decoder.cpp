#include "core/search/hybrid/entry_decoder.h"

#include <array>
#include <utility>

namespace takt {
namespace {

constexpr int kArrivalJobBits = 16;
constexpr ArrivalKey kArrivalJobMask = (1 << kArrivalJobBits) - 1;

/// Passes jobs through a stage of twin stations without setups. The station that comes free first takes the next job
/// and gives up its last, so jobs come out sorted. They end up `kStations` places further on in `keys`.
template <std::size_t kStations>
void pass_twin_stations(ArrivalKey* keys, std::int32_t jobs, const std::int32_t* work) {
    std::array<ArrivalKey, kStations> held{};
    for (std::int32_t at = 0; at < jobs; ++at) {
        const ArrivalKey arrival = std::exchange(keys[at], held[0]);
        const ArrivalKey job = arrival & kArrivalJobMask;
        ArrivalKey end = std::max(arrival, (held[0] & ~kArrivalJobMask) | job);
        end += static_cast<ArrivalKey>(work[job]) << kArrivalJobBits;
#pragma GCC unroll 8
        for (std::size_t station = 1; station < kStations; ++station) {
            const ArrivalKey next = held[station];
            const ArrivalKey earlier = next < end ? next : end;
            end ^= next ^ earlier;
            held[station - 1] = earlier;
        }
        held.back() = end;
    }
    std::ranges::copy(held, keys + jobs);
}

constexpr std::array kTwinPasses{pass_twin_stations<1>, pass_twin_stations<2>, pass_twin_stations<3>,
                                 pass_twin_stations<4>, pass_twin_stations<5>, pass_twin_stations<6>,
                                 pass_twin_stations<7>, pass_twin_stations<8>};

}  // namespace

EntryDecoder::EntryDecoder(const HybridShop& shop) : shop_(shop), is_plain_(shop.is_at_rest() && !shop.has_setups()) {
    for (const HybridShop::Stage& stage : shop.stages) {
        stations_ += stage.stations.size();
        is_plain_ &= stage.has_twin_stations() && stage.stations.size() <= kTwinPasses.size() &&
                     std::ranges::min(stage.stations[0].work) > 0;
    }
    keys_.resize(shop.jobs + stations_);
    free_.resize(stations_);
    rows_.resize(stations_);
}

void EntryDecoder::decode(std::span<const std::int32_t> order, std::int32_t* ends, HybridShop::Queues* queues) {
    std::ranges::copy(order, keys_.begin());
    count_ = static_cast<std::int32_t>(order.size());
    ArrivalKey* keys = keys_.data();
    for (std::size_t at = 0; at < shop_.stages.size(); ++at) {
        const HybridShop::Stage& stage = shop_.stages[at];
        const std::size_t stations = stage.stations.size();
        if (is_plain_ && queues == nullptr) {
            kTwinPasses[stations - 1](keys, count_, stage.stations[0].work.data());
            for (const ArrivalKey key : std::span(keys + count_, stations)) *ends++ = key >> kArrivalJobBits;
            keys += stations;
            continue;
        }
        const std::int32_t reach = at > 0 && stage.stride > 0 ? 4 : 1;
        pass_stage(stage, reach, queues != nullptr ? &(*queues)[at] : nullptr);
        // A station that gets no work holds up nothing.
        for (std::size_t station = 0; station < stations; ++station) {
            *ends++ = rows_[station] == stage.stations[station].first_row ? 0 : free_[station];
        }
        if (queues == nullptr) std::sort(ends - stations, ends);
    }
}

EntryDecoder::Pick EntryDecoder::pick(const HybridShop::Stage& stage, std::int32_t first, std::int32_t reach) const {
    Pick best;
    for (std::int32_t position = first; position < std::min(first + reach, count_); ++position) {
        const auto job = static_cast<std::int32_t>(keys_[position] & kArrivalJobMask);
        const auto arrival = static_cast<std::int32_t>(keys_[position] >> kArrivalJobBits);
        if (arrival >= best.delay) break;
        const std::int32_t least_work = stage.visits[job].least_work;
        if (least_work < 0 && position == first) {
            return {.position = first, .station = -1, .end = std::max(arrival, stage.visits[job].release)};
        }
        for (std::int32_t station = 0; station < std::ssize(stage.stations); ++station) {
            const std::int32_t work = stage.stations[station].work[job];
            if (work < 0) continue;
            const std::int32_t setup = stage.setup(rows_[station], job);
            const std::int32_t end = stage.start(job, arrival, free_[station], setup) + work;
            const std::int32_t delay = end - least_work + setup;
            if (delay < best.delay) best = {delay, position, station, end};
        }
    }
    return best;
}

void EntryDecoder::pass_stage(const HybridShop::Stage& stage, std::int32_t reach,
                              std::vector<std::vector<std::int32_t>>* queues) {
    for (std::size_t station = 0; station < stage.stations.size(); ++station) {
        free_[station] = stage.stations[station].ready;
        rows_[station] = stage.stations[station].first_row;
        if (queues != nullptr) (*queues)[station].clear();
    }
    for (std::int32_t done = 0; done < count_; ++done) {
        const Pick next = pick(stage, done, reach);
        const auto job = static_cast<std::int32_t>(keys_[next.position] & kArrivalJobMask);
        if (next.station >= 0) {
            free_[next.station] = next.end;
            rows_[next.station] = stage.stations[next.station].rows + job;
            if (queues != nullptr) (*queues)[next.station].push_back(job);
        }
        // The jobs that are done stay sorted by their ends.
        const ArrivalKey key = static_cast<ArrivalKey>(next.end) << kArrivalJobBits | job;
        std::int32_t place = next.position;
        for (; place > done || (place > 0 && keys_[place - 1] > key); --place) keys_[place] = keys_[place - 1];
        keys_[place] = key;
    }
}

}  // namespace takt
