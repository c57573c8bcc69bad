#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/model/change.h"
#include "core/model/plant_ids.h"
#include "core/state/effect_log.h"
#include "core/state/indexed_order.h"

namespace takt {

/// A scenario with the indexes that let an event be folded in time that does not grow with the order book, and with a
/// record of what was touched. While it lives, the scenario is changed through it alone, or `reindex` is called.
class IndexedState {
public:
    /// A progress entry with its order.
    using Entry = std::pair<const IndexedOrder*, const v1::Progress*>;

    /// What the progress entries of all orders say of one machine.
    struct MachineWork {
        /// The operations that have begun on it, by `recency_of`.
        std::set<std::pair<std::pair<Time, Time>, Entry>> visits;
        /// When each operation that is under way on it began.
        std::multiset<Time> under_way_since;
        /// These two include the operations that hold it through `also`.
        int running = 0;
        std::vector<Entry> setups;

        /// Its setups, and its running work or else what it finished last. In an order that a restart repeats.
        [[nodiscard]] std::vector<Entry> last_in_it() const;
        /// The operations that are running on it, in such an order.
        [[nodiscard]] std::vector<Entry> running_here() const;
        /// The lots that have begun in the load with this number, in such an order.
        [[nodiscard]] std::vector<Entry> lots_in(std::uint32_t load) const;
    };

    explicit IndexedState(v1::Scenario& scenario) : scenario_(scenario) { reindex(); }
    ~IndexedState() = default;
    IndexedState(const IndexedState&) = delete;
    IndexedState& operator=(const IndexedState&) = delete;
    IndexedState(IndexedState&&) = delete;
    IndexedState& operator=(IndexedState&&) = delete;

    /// After the scenario was replaced. The next change is whole.
    void reindex();

    /// All that has changed since the last call. The first is whole.
    Change take_change();

    [[nodiscard]] const v1::Scenario& scenario() const { return scenario_; }
    [[nodiscard]] Time now() const { return to_time(scenario_.now()); }
    [[nodiscard]] const PlantIds& plant_ids() const { return *plant_ids_; }

    /// Null for an unknown id.
    [[nodiscard]] const IndexedOrder* order(const std::string& id) const;
    [[nodiscard]] const v1::Material* material(const std::string& id) const;
    [[nodiscard]] const v1::Machine* machine(const std::string& id) const;
    [[nodiscard]] const v1::Resource* resource(const std::string& id) const;

    /// When the order with this id left the book, if that is remembered.
    [[nodiscard]] std::optional<Time> cancelled_at(const std::string& id) const;

    [[nodiscard]] const MachineWork& work_on(const std::string& machine) const;
    /// When the oldest of all the work under way began. kNever if there is none.
    [[nodiscard]] Time under_way_since() const { return under_way_since_.empty() ? kNever : *under_way_since_.begin(); }

    /// The end of an error about an unknown order.
    [[nodiscard]] std::string suggest_order(const std::string& unknown) const;

    /// The sum of `open_operations_of` each order.
    [[nodiscard]] std::int64_t open_operations() const { return open_operations_; }

    /// Running work that has a count, and no time for it.
    [[nodiscard]] std::vector<Entry> undated_counts() const;
    /// Those under way, in an order that a restart repeats.
    [[nodiscard]] std::vector<Entry> setups() const;
    [[nodiscard]] bool has_setups() const { return !setups_.empty(); }

    /// For the time of one fold. Release 1's journals replay by its rules, so as to give the state that they gave then.
    void begin_fold(bool is_of_release_1, EffectLog effects) {
        is_of_release_1_ = is_of_release_1;
        effects_ = effects;
    }
    void end_fold() { begin_fold(false, {}); }
    [[nodiscard]] bool follows_release_1() const { return is_of_release_1_; }
    /// The functions below log their own changes. Those to the downtimes and the machines' states are the caller's.
    EffectLog& effects() { return effects_; }

    void set_now(Time now) { *scenario_.mutable_now() = to_timestamp(now); }
    /// Returns the old plant. Every IndexedOrder is made anew.
    v1::Plant replace_plant(v1::Plant plant);
    /// For what the daemon keeps of a machine or a resource. Its master data must stay as it is.
    v1::Machine& change(const v1::Machine& machine);
    v1::Resource& change(const v1::Resource& resource);
    void put(v1::Material material);
    void set_stock(const std::string& material, double stock);

    /// In place of the order with its id, or else at the end of the book.
    const IndexedOrder& put(v1::Order order);
    void erase(const IndexedOrder& order);
    /// Keeps the latest two thousand, and those that an order comes after.
    void note_cancellation(v1::Cancellation cancellation);
    void set_route(const IndexedOrder& order, const std::string& route);
    /// In place of the operation's entry, which keeps its address.
    void put(const IndexedOrder& order, v1::Progress fact);
    void erase(const IndexedOrder& order, const v1::Progress& fact);
    void put(const IndexedOrder& order, v1::Pin pin);
    void erase(const IndexedOrder& order, const v1::Pin& pin);

    /// Every change holds these two in full.
    auto& downtimes() { return *scenario_.mutable_downtimes(); }
    auto& machine_states() { return *scenario_.mutable_machine_states(); }

private:
    struct OrderSlot {
        IndexedOrder indexed;
        /// Rises along the order book.
        std::uint64_t serial = 0;
    };

    OrderSlot& add_slot(v1::Order& order);
    void index_cancellations();
    IndexedOrder& touch(const IndexedOrder& order);
    /// `sign` is 1 for what comes, and -1 for what goes.
    void tally(const IndexedOrder& order, int sign);
    void tally(const IndexedOrder& order, const v1::Progress& fact, int sign);

    v1::Scenario& scenario_;
    std::optional<PlantIds> plant_ids_;
    std::unordered_map<std::string, OrderSlot> orders_;
    std::uint64_t next_serial_ = 0;
    std::unordered_map<std::string, int> material_positions_;
    std::unordered_map<std::string, int> machine_positions_;
    std::unordered_map<std::string, int> resource_positions_;
    std::unordered_map<std::string, MachineWork> work_;
    std::multiset<Time> under_way_since_;
    std::map<const v1::Progress*, const IndexedOrder*> undated_counts_;
    std::map<const v1::Progress*, const IndexedOrder*> setups_;
    std::int64_t open_operations_ = 0;
    std::unordered_map<std::string, Time> cancelled_at_;
    bool is_of_release_1_ = false;
    EffectLog effects_;
    /// Filled at the first unknown order.
    mutable std::optional<Suggester> order_ids_;

    struct Touched {
        bool whole = false;
        bool cancellations = false;
        std::vector<std::string> removed_orders;
        /// By serial.
        std::map<std::uint64_t, const v1::Order*> orders;
        std::set<int> materials;
        std::set<int> machines;
        std::set<int> resources;
    };
    Touched touched_;
};

/// When a paused operation left its machine.
Time paused_at(const v1::Progress& fact);

/// Orders the visits to a machine: running work is later than any that is done or paused.
std::pair<Time, Time> recency_of(const v1::Progress& fact);

/// Lots times steps on the order's longest route, less the `done` ones.
std::int64_t open_operations_of(const PlantIds& plant, const v1::Order& order, std::int64_t done);

}  // namespace takt
