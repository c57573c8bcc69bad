#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "core/check/check.h"
#include "core/check/plant_index.h"
#include "core/model/quantities.h"

/// What the checker's groups of rules share: the schedule's rows, resolved against the scenario once.
namespace takt::checking {

/// Quantities that differ by less are the same.
constexpr double kTolerance = 1e-6;

/// No operation lasts longer, which bounds the calendar that one row can ask for.
constexpr Seconds kLongestOperation = 36525 * kDay;

struct OrderEntry;

/// One line of the schedule.
struct Row {
    OrderEntry* owner = nullptr;
    const v1::Order* order = nullptr;
    const RouteEntry* route = nullptr;
    const v1::Step* step = nullptr;
    /// Null for work on no machine.
    const MachineEntry* machine = nullptr;
    /// Empty for an auxiliary row, and for work that the floor began on a machine that is no option.
    const v1::Option* option = &v1::Option::default_instance();
    const v1::Operation* listed = nullptr;
    /// Its entry, if it is paused or in rework. Its quantity is then less than what goes into it.
    const v1::Progress* interrupted = nullptr;
    int position = 0;
    std::uint32_t lot = 1;
    double quantity = 1;
    /// What it had done before its pause.
    double quantity_done = 0;
    Time setup_start = 0;
    Time setup_end = 0;
    Time start = 0;
    Time end = 0;
    Time leave = 0;
    Seconds work = 0;
    Seconds transfer_in = 0;
    /// The rows that the lot goes on to. Kept only where they can hold it up: with a transfer or a buffer.
    std::vector<const Row*> next;
    /// The lot goes on to a row beyond the excerpt.
    bool next_is_beyond = false;
    /// A later row of its load, for which the first stands.
    bool follower = false;
    /// Its mould last worked on another machine.
    bool mould_moved = false;
    /// It has a use by skill, or one for a stretch of a phase.
    bool has_changing_uses = false;
    bool auxiliary = false;
    bool running = false;
    bool setting_up = false;
    /// Starts exactly where a pin says.
    bool pinned = false;
    /// Its times do not match its work or setup, so what it holds is not counted as well.
    bool mistimed = false;

    /// The floor has put it on its machine.
    [[nodiscard]] bool is_fact() const { return running || (setting_up && !auxiliary); }
    [[nodiscard]] bool is_rework() const { return interrupted != nullptr && interrupted->has_rework(); }
    [[nodiscard]] bool goes_on() const { return next_is_beyond || !next.empty(); }
    [[nodiscard]] std::uint32_t part() const { return part_of(*listed); }
    [[nodiscard]] int use_count() const { return step->uses_size() + option->uses_size(); }
    /// Counted from 1: the step's, and then the option's.
    [[nodiscard]] const v1::Use& use(int number) const {
        return number <= step->uses_size() ? step->uses(number - 1) : option->uses(number - 1 - step->uses_size());
    }
    [[nodiscard]] Seconds work_for(double units) const {
        return work_of(*option, machine != nullptr ? machine->machine : nullptr, units);
    }
    [[nodiscard]] bool has_buffer() const { return machine != nullptr && machine->machine->has_buffer(); }
    [[nodiscard]] const std::string& machine_id() const {
        return (machine != nullptr ? *machine->machine : v1::Machine::default_instance()).id();
    }
};

struct OrderEntry {
    const v1::Order* order = nullptr;
    std::span<const RouteEntry> routes;
    /// Without the auxiliary ones.
    std::vector<Row*> rows;
    bool unplanned = false;
    /// Set for an order that is planned in full, or finished.
    std::optional<Time> end;
};

/// A lot that is done at a step with a transfer or a buffer, and has not begun its next step, or that still feeds it.
struct WaitingLot {
    const v1::Order* order = nullptr;
    const v1::Progress* fact = nullptr;
    const MachineEntry* machine = nullptr;
    /// The first row that takes it on. Null if that is beyond the excerpt.
    const Row* next = nullptr;
    bool by_transfer = false;
    /// It stays until `next` has ended, which is then the last of those rows to end.
    bool feeds_next = false;
};

/// The rows that a machine takes together. The first stands for all.
using Load = std::vector<Row*>;

/// A lot that becomes stock.
struct Output {
    const Row* last = nullptr;
    double quantity = 0;
};

struct Audit {
    /// Resolves the schedule. A row that names nothing known, or has impossible values, is a violation and is left out.
    Audit(const v1::Scenario& judged_scenario, const v1::Schedule& judged_schedule);
    explicit Audit(const Excerpt& excerpt);

    template <typename... Args>
    void flag(int rule, const Row& row, fmt::format_string<const Args&...> format, const Args&... args) {
        flag_row(rule, row, format, fmt::make_format_args(args...));
    }
    template <typename... Args>
    void flag(int rule, const v1::Order& order, fmt::format_string<const Args&...> format, const Args&... args) {
        flag_order(rule, order, format, fmt::make_format_args(args...));
    }
    void flag_row(int rule, const Row& row, fmt::string_view format, fmt::format_args args);
    void flag_order(int rule, const v1::Order& order, fmt::string_view format, fmt::format_args args);

    const v1::Scenario& scenario;
    const v1::Schedule& schedule;
    bool is_excerpt = false;
    Time now;
    PlantIndex plant;
    std::vector<OrderEntry> orders;
    ById<OrderEntry*> orders_by_id;
    std::vector<Row> rows;
    /// By the machine's position, in running order.
    std::vector<std::vector<Row*>> sequences;

    // Noted while the rows are read, because each pass over them counts.
    bool has_auxiliaries = false;
    bool has_free_lots = false;
    bool has_people = false;
    /// Of the last operation, or now.
    Time last_end = now;
    double work_on_machines = 0;

    // Found by one group of rules for a later one.
    std::vector<WaitingLot> waiting_lots;
    std::vector<Load> loads;
    std::vector<Output> outputs;
    /// Of the rows of steps with `feeds_next`: when the last row that each feeds ends.
    std::unordered_map<const Row*, Time> fed_until;
    /// Of free lots: what is still to be made at each step beyond the excerpt.
    std::unordered_map<const v1::Step*, double> unlisted;
    double setup_time = 0;
    double cost = 0;
    std::uint32_t missed_pins = 0;
    Seconds exceeded_waits = 0;

    /// What the warnings have in quotes. Filled at the first missed pin.
    std::optional<std::unordered_set<std::string_view>> quoted_in_warnings;

    /// Holds the result of `working_time_of`.
    Spans worked;

    std::vector<v1::Purchase> purchases;
    std::vector<Violation> violations;

private:
    void resolve(std::span<const v1::Order* const> judged_orders);
};

}  // namespace takt::checking
