#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/model/routing.h"
#include "proto/values/time.h"

/// How much goes through each step, and what that takes: the model's definitions, with no planning in them.
namespace takt {

/// Rule 17. `machine` is null for work on no machine.
Seconds work_of(const v1::Option& option, const v1::Machine* machine, double quantity);

/// Rule 14: the room that a lot takes in a load.
double size_in_load(const v1::Option& option, double quantity);

bool has_yields(const Steps& steps);

struct LotQuantities {
    /// What goes into each step, by its position.
    std::vector<double> inputs;
    /// What comes out of the last.
    double output = 0;
};

/// Rule 17 for a fixed lot of which `wanted` must come out. `good` is empty, or has for each step the good quantity
/// of all its parts, once they are all done and counted. No step of a lot that `is_cut_down` takes in a surplus.
LotQuantities quantities_of(const Steps& steps, double wanted, std::span<const std::optional<double>> good = {},
                            bool is_cut_down = false);
LotQuantities quantities_of(const v1::Order& order, Routing routing, std::uint32_t lot,
                            std::span<const std::optional<double>> good);

/// Whether the operation has had all its pieces once: it is done, or only its rework is open.
inline bool has_been_done(const v1::Progress& fact) { return fact.has_end() || fact.has_rework(); }

/// What later steps can count on from such an operation, if it was counted. Rework is expected to succeed.
inline std::optional<double> final_good_of(const v1::Progress& fact) {
    if (fact.has_end()) return fact.has_good() ? std::optional(fact.good()) : std::nullopt;
    return fact.has_rework() ? std::optional(fact.rework().good() + fact.rework().quantity()) : std::nullopt;
}

/// The quantity of an operation's row, where `input` goes into it: its rework, and after a pause what is left.
double open_quantity_of(const v1::Progress& fact, double input);

/// What a lot whose rework is open has in stock already.
double in_stock_during_rework(const v1::Order& order, std::uint32_t lot);

/// Rule 15: the fewest and the most parts that the step allows for this quantity.
std::uint32_t fewest_parts(const v1::Step& step, double quantity);
std::uint32_t most_parts(const v1::Step& step, double quantity);

/// The sizes of the parts that Takt cuts, by their numbers from 1: one for each machine, as far as the step allows and
/// each part's run is as long as its setup, and as many as `max_quantity` needs. They are as equal as whole units let
/// them be.
std::vector<double> parts_of(const v1::Step& step, double quantity);

/// `quantity` in `count` such parts.
std::vector<double> equal_parts(double quantity, std::uint32_t count);

}  // namespace takt
