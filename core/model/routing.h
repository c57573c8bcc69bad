#pragma once

#include <cctz/civil_time.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "takt/v1/scenario.pb.h"

/// How to read an order's routing from the messages: the model's definitions, with no planning in them.
namespace takt {

using Steps = google::protobuf::RepeatedPtrField<v1::Step>;

/// One way to make an order. Points into the order and the plant.
struct Routing {
    /// The default, empty route for an order with steps of its own.
    const v1::Route* route = nullptr;
    const Steps* steps = nullptr;
};

/// The order's own steps, else the route that it names, else every route of its product. Empty for an orphan.
std::vector<Routing> routings_of(const v1::Plant& plant, const v1::Order& order);

/// The position of the step with this id, or -1.
int find_step(const Steps& steps, const std::string& id);

/// For each step, the positions of the steps directly before it. Unknown ids in `after` are skipped.
class Predecessors {
public:
    explicit Predecessors(const Steps& steps);

    std::span<const int> operator[](int step) const {
        return {cells_.data() + cells_[step], cells_.data() + cells_[step + 1]};
    }

    /// No step has an `after`, so each follows the one listed before it.
    [[nodiscard]] bool is_chain() const { return is_chain_; }

private:
    bool is_chain_;
    /// Where each step's list begins and where the last one ends, and then the lists.
    std::vector<int> cells_;
};

/// The first of: the step's family, the order's, the route's, the product, the order's id.
const std::string& family_of(const v1::Order& order, const v1::Route& route, const v1::Step& step);

/// The step's value of an attribute, else the order's, else the route's. Empty if none has one.
const std::string& attribute_of(const v1::Order& order, const v1::Route& route, const v1::Step& step,
                                const std::string& name);

/// The step's option on this machine with this id, or with no id given the first on the machine. Null if there is none.
const v1::Option* find_option(const v1::Step& step, const std::string& machine, const std::string& id);

/// A date such as "2027-03-26", as holidays and cycles have them.
std::optional<cctz::civil_day> parse_day(const std::string& text);

/// The number of fixed lots, and the ordered size of one of them, counted from 1.
std::int64_t lot_count_of(const v1::Order& order, const v1::Route& route);
double lot_size_of(const v1::Order& order, const v1::Route& route, std::uint32_t lot);

/// Whether the lot was begun for more than is now wanted of it.
inline bool is_cut_down(const v1::Order& order, std::uint32_t lot) {
    return lot >= 1 && lot <= static_cast<std::uint32_t>(order.lots_size()) &&
           order.lots(static_cast<int>(lot) - 1).has_begun_for();
}

/// Whether nothing is wanted of it any more. It keeps its number and its reports, and has no work.
inline bool is_given_up(const v1::Order& order, std::uint32_t lot) {
    return is_cut_down(order, lot) && order.lots(static_cast<int>(lot) - 1).quantity() == 0;
}

}  // namespace takt
