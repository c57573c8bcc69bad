#include "daemon/simulator/disturbances.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <string_view>

namespace takt::simulation {
namespace {

/// The random numbers of one subject. Written out, since the standard library's differ between implementations.
class Dice {
public:
    Dice(std::uint64_t seed, std::initializer_list<std::string_view> names, std::uint64_t number) : state_(seed) {
        for (const std::string_view name : names) {
            absorb(name.size());
            for (const char letter : name) absorb(static_cast<unsigned char>(letter));
        }
        absorb(number);
    }

    /// From `low` up to, but not including, `high`.
    double uniform(double low = 0, double high = 1) {
        return low + (high - low) * std::ldexp(static_cast<double>(next() >> 11), -53);
    }

    /// At least a second.
    Seconds exponential(Seconds mean) { return 1 + std::llround(-static_cast<double>(mean) * std::log1p(-uniform())); }

private:
    void absorb(std::uint64_t word) { state_ = next() ^ word; }

    /// SplitMix64, by Steele, Lea and Flood.
    std::uint64_t next() {
        std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }

    std::uint64_t state_;
};

Seconds stretched(Seconds span, double factor) { return std::llround(static_cast<double>(span) * factor); }

std::uint64_t number_of(const OperationKey& operation) {
    return operation.lot + (std::uint64_t{operation.part - 1} << 32);
}

}  // namespace

Seconds Disturbances::actual_work(const OperationKey& operation, Seconds planned) const {
    Dice dice(seed, {"overrun", operation.order, operation.step}, number_of(operation));
    return dice.uniform() < overrun_share ? stretched(planned, dice.uniform(1.1, 1.6)) : planned;
}

double Disturbances::scrap(const OperationKey& operation, double quantity) const {
    Dice dice(seed, {"scrap", operation.order, operation.step}, number_of(operation));
    if (quantity < 2 || dice.uniform() >= scrap_share) return 0;
    return std::max(1.0, std::floor(quantity * dice.uniform(0, 0.1)));
}

Seconds Disturbances::pause(const OperationKey& operation) const {
    Dice dice(seed, {"pause", operation.order, operation.step}, number_of(operation));
    return dice.uniform() < pause_share ? dice.exponential(30 * kMinute) : 0;
}

bool Disturbances::needs_rework(const OperationKey& operation) const {
    return Dice(seed, {"rework", operation.order, operation.step}, number_of(operation)).uniform() < rework_share;
}

Slip Disturbances::slip(const OperationKey& operation) const {
    Dice dice(seed, {"slip", operation.order, operation.step}, number_of(operation));
    if (dice.uniform() >= slip_share) return Slip::kNone;
    return dice.uniform() < 0.5 ? Slip::kStart : Slip::kFinish;
}

Breakdown Disturbances::breakdown(const std::string& machine, std::uint64_t number) const {
    if (breakdown_gap <= 0) return {};
    Dice dice(seed, {"breakdown", machine}, number);
    const Seconds after = dice.exponential(breakdown_gap);
    const Seconds repair = dice.exponential(repair_time);
    return {after, repair, 1 + stretched(repair, dice.uniform(0.5, 1.5))};
}

Seconds Disturbances::health(const std::string& person, std::uint64_t number) const {
    return sick_gap > 0 ? Dice(seed, {"sick", person}, number).exponential(sick_gap) : kNever;
}

Arrival Disturbances::arrival(std::uint64_t number, std::size_t model_count) const {
    if (arrival_gap <= 0 || model_count == 0) return {};
    Dice dice(seed, {"arrival"}, number);
    const Seconds after = dice.exponential(arrival_gap);
    return {after, static_cast<std::size_t>(dice.uniform() * static_cast<double>(model_count))};
}

}  // namespace takt::simulation
