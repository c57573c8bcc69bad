#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "core/model/defaults.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// An order whose progress entries and pins are found without a search, since it may have thousands of lots. It points
/// into the order, which only an IndexedState changes.
class IndexedOrder {
public:
    /// Over the lots of one step.
    struct Totals {
        double begun = 0;
        /// Of those that are done: what came out, and what did not.
        double good = 0;
        double lost = 0;
    };

    explicit IndexedOrder(v1::Order& order);

    [[nodiscard]] const v1::Order& order() const { return *order_; }

    /// Null if there is none.
    [[nodiscard]] const v1::Progress* fact(const std::string& step, std::uint32_t lot, std::uint32_t part = 1) const;
    [[nodiscard]] const v1::Pin* pin(const std::string& step, std::uint32_t lot, std::uint32_t part = 1) const;

    [[nodiscard]] std::vector<const v1::Progress*> facts_of(std::uint32_t lot) const;
    /// One for each part that has been reported, by their numbers.
    [[nodiscard]] std::vector<const v1::Progress*> facts_at(const std::string& step, std::uint32_t lot) const;

    /// Step by step, and within a step as the order lists them.
    [[nodiscard]] std::vector<const v1::Progress*> setups() const;
    [[nodiscard]] std::vector<const v1::Progress*> running() const;
    [[nodiscard]] std::vector<const v1::Progress*> running_at(const std::string& step) const;

    [[nodiscard]] std::int64_t done_count() const { return done_count_; }
    [[nodiscard]] std::int64_t paused_count() const { return paused_count_; }
    [[nodiscard]] bool has_begun() const { return done_count_ > 0 || paused_count_ > 0 || !running_.empty(); }

    [[nodiscard]] Totals totals_at(const std::string& step) const;
    [[nodiscard]] std::uint32_t first_lot_not_begun(const std::string& step) const;

private:
    friend class IndexedState;

    /// Lot, step and part.
    using Key = std::tuple<std::uint32_t, std::string, std::uint32_t>;
    struct Entry {
        v1::Progress* fact = nullptr;
        /// Rises along the order's `progress`.
        std::uint64_t serial = 0;
    };
    /// By step and serial.
    using OpenEntries = std::map<std::pair<std::string, std::uint64_t>, const v1::Progress*>;

    template <typename Message>
    static Key key_of(const Message& entry) {
        return {lot_of(entry), entry.step(), part_of(entry)};
    }
    static std::vector<const v1::Progress*> listed(const OpenEntries& facts);

    /// In place of the operation's entry, or else at the end.
    const v1::Progress& put(v1::Progress fact);
    void erase_fact(const Key& key);
    void put(v1::Pin pin);
    void erase_pin(const Key& key);
    /// `sign` is 1 for an entry that comes, and -1 for one that goes.
    void tally(const Entry& entry, int sign);

    v1::Order* order_;
    std::map<Key, Entry> facts_;
    std::map<Key, const v1::Pin*> pins_;
    OpenEntries setups_;
    OpenEntries running_;
    std::int64_t done_count_ = 0;
    std::int64_t paused_count_ = 0;
    std::uint64_t next_serial_ = 0;

    /// By step, from the first question on. Only whole numbers are kept up to date: a sum of fractions would depend on
    /// the order of the changes, and so differ after a restart.
    mutable std::optional<std::map<std::string, Totals>> totals_;
    mutable bool has_whole_totals_ = true;
    /// By step: all lots up to this one have begun.
    mutable std::map<std::string, std::uint32_t> begun_up_to_;
};

}  // namespace takt
