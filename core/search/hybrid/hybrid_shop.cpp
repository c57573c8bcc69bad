#include "core/search/hybrid/hybrid_shop.h"

namespace takt {
namespace {

/// With any number of stations in use, each begins after one of the least heads and ends before one of the least tails.
std::int64_t stage_bound(std::vector<std::int32_t> readies, std::vector<std::int32_t> heads,
                         std::vector<std::int32_t> tails, std::int64_t load) {
    for (auto* times : {&readies, &heads, &tails}) std::ranges::sort(*times);
    std::int64_t bound = heads.empty() ? 0 : INT64_MAX;
    for (std::int64_t used = 1; used <= std::min(std::ssize(readies), std::ssize(heads)); ++used) {
        load += std::max(readies[used - 1], heads[used - 1]) + tails[used - 1];
        bound = std::min(bound, (load + used - 1) / used);
    }
    return bound;
}

}  // namespace

bool HybridShop::Stage::has_twin_stations() const {
    return std::ranges::all_of(stations, [&](const Station& station) {
        return station.work == stations[0].work && station.rows == stations[0].rows;
    });
}

bool HybridShop::has_setups() const {
    return std::ranges::any_of(stages, [](const Stage& stage) { return stage.stride > 0; });
}

double HybridShop::mean_work() const {
    double work = 1;
    double count = 0;
    for (const Stage& stage : stages) {
        for (const Visit& visit : stage.visits) {
            if (visit.least_work < 0) continue;
            work += visit.least_work;
            ++count;
        }
    }
    return work / count;
}

bool HybridShop::is_at_rest() const {
    for (const Stage& stage : stages) {
        for (std::int32_t job = 0; job < jobs; ++job) {
            if (stage.visits[job].release > 0 || stage.visits[job].is_attached) return false;
            for (const Station& station : stage.stations) {
                if (station.ready > 0 || stage.setup(station.first_row, job) > 0) return false;
            }
        }
    }
    return true;
}

HybridShop HybridShop::mirrored() const {
    HybridShop mirror = *this;
    for (std::size_t at = 0; at < stages.size(); ++at) {
        const Stage& stage = stages[at];
        for (Visit& visit : mirror.stages[at].visits) visit = {visit.least_work};
        for (Station& station : mirror.stages[at].stations) {
            station.ready = 0;
            std::fill_n(&mirror.stages[at].setups[station.first_row * stage.stride], jobs, 0);
            for (std::int32_t cell = 0; cell < jobs * stage.stride; ++cell) {
                mirror.stages[at].setups[station.rows * jobs + cell] =
                    stage.setup(station.rows + cell % jobs, cell / jobs);
            }
        }
    }
    std::ranges::reverse(mirror.stages);
    return mirror;
}

std::int32_t HybridShop::makespan(const Queues& queues, std::vector<std::int32_t>& ends) const {
    ends.assign(jobs, 0);
    for (std::size_t at = 0; at < stages.size(); ++at) {
        const Stage& stage = stages[at];
        for (auto queue = queues[at].begin(); const Station& station : stage.stations) {
            std::int32_t free = station.ready;
            std::int32_t row = station.first_row;
            for (const std::int32_t job : *queue++) {
                ends[job] = free = stage.start(job, ends[job], free, stage.setup(row, job)) + station.work[job];
                row = station.rows + job;
            }
        }
    }
    return std::ranges::max(ends);
}

std::int32_t HybridShop::lower_bound() const {
    std::vector<std::int32_t> ends(jobs);
    std::vector<std::int32_t> work_left(jobs);
    for (const Stage& stage : stages) {
        for (std::int32_t job = 0; job < jobs; ++job) work_left[job] += std::max(stage.visits[job].least_work, 0);
    }
    std::int64_t bound = 0;
    for (const Stage& stage : stages) {
        std::vector<std::int32_t> readies;
        std::vector<std::int32_t> heads;
        std::vector<std::int32_t> tails;
        readies.reserve(stage.stations.size());
        for (const Station& station : stage.stations) readies.push_back(station.ready);
        std::int64_t load = 0;
        for (std::int32_t job = 0; job < jobs; ++job) {
            const Visit& visit = stage.visits[job];
            if (visit.least_work < 0) continue;
            heads.push_back(std::max({ends[job], visit.release, std::ranges::min(readies)}));
            tails.push_back(work_left[job] -= visit.least_work);
            ends[job] = heads.back() + visit.least_work;
            load += visit.least_work;
        }
        bound = std::max(bound, stage_bound(readies, heads, tails, load));
    }
    return std::max(static_cast<std::int32_t>(bound), std::ranges::max(ends));
}

}  // namespace takt
