#pragma once

#include <cstdint>
#include <span>
#include <vector>

/// Job shops and flexible job shops under makespan. Times are 32-bit, and count from now.
namespace takt::job_shop {

/// No time in a shop passes this, so that a few of them can be added up.
constexpr std::int32_t kLongest = 1 << 27;

/// One way to do an operation.
struct ShopOption {
    std::int32_t machine = 0;
    std::int32_t duration = 0;
    /// The setup between two options of a machine is `Shop::setups[before.row + after.column]`.
    std::int32_t row = 0;
    std::int32_t column = 0;
};

/// Those of a job are consecutive.
struct ShopOperation {
    std::int32_t job = 0;
    std::int32_t release = 0;
    /// The least time since the end of the job's previous operation.
    std::int32_t lag = 0;
    /// Its options, the fastest first, are from `first_option` to just before `last_option`.
    std::int32_t first_option = 0;
    std::int32_t last_option = 0;
};

struct Workplace {
    std::int32_t ready = 0;
    /// The row of what it is set up for.
    std::int32_t row = 0;
};

struct Shop {
    std::vector<ShopOperation> operations;
    std::vector<ShopOption> options;
    std::vector<Workplace> machines;
    /// The first operation of each job, and then the number of operations.
    std::vector<std::int32_t> job_starts;
    /// Column 0 of every row is 0, for the end of a machine's work. A shop without setups has nothing else.
    std::vector<std::int32_t> setups{0};

    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(operations.size()); }
    [[nodiscard]] std::int32_t job_count() const { return static_cast<std::int32_t>(job_starts.size()) - 1; }
    [[nodiscard]] std::int32_t machine_count() const { return static_cast<std::int32_t>(machines.size()); }
    [[nodiscard]] bool has_setups() const { return setups.size() > 1; }
    [[nodiscard]] bool is_flexible() const { return options.size() > operations.size(); }
    [[nodiscard]] std::span<const ShopOption> options_of(const ShopOperation& operation) const {
        return {options.data() + operation.first_option, options.data() + operation.last_option};
    }
};

/// Any order that keeps the operations of each job in theirs is a valid solution.
struct ShopSolution {
    std::vector<std::int32_t> order;
    /// By operation.
    std::vector<std::int32_t> options;
    /// By operation: how many come before it on its machine.
    std::vector<std::int32_t> places;
    std::int32_t makespan = kLongest;
};

/// How far the operations would have to move to turn one solution into the other.
double distance(const ShopSolution& one, const ShopSolution& other);

/// The longest job, or the work that only one set of machines can do, with the least time before and after it.
std::int32_t makespan_bound(const Shop& shop);

}  // namespace takt::job_shop
