#pragma once

#include <array>

#include "core/search/frame/random.h"
#include "core/search/graph/window.h"

namespace takt::graph {

/// Random changes to a window. A cell that moves past a step of its own lot takes that step along, so a late order
/// can be pulled forward whole.
class Moves {
public:
    Moves(Window& window, Random& random) : window_(window), random_(random) {}

    /// False if the change came to nothing. Either way the window must then keep or undo it.
    bool make();

private:
    static constexpr int kLongestRun = 6;

    /// Neighbours on a machine.
    struct Run {
        std::array<CellId, kLongestRun> cells{};
        int size = 0;

        [[nodiscard]] CellId front() const { return cells[0]; }
        [[nodiscard]] CellId back() const { return cells[size - 1]; }
        [[nodiscard]] std::span<const CellId> all() const { return std::span(cells).first(size); }
    };

    /// Cells behind which another might go.
    struct Places {
        std::array<CellId, 32> cells;
        int count = 0;

        [[nodiscard]] bool has_room() const { return count < std::ssize(cells); }
        void add(CellId cell) { cells[count++] = cell; }
    };

    /// The seats that a cell must lie between, besides those of its neighbours.
    struct Room {
        std::int32_t low = 0;
        std::int32_t high = INT32_MAX;
        /// Cells still to come right behind it.
        int followers = 0;
        int depth = 0;
    };

    [[nodiscard]] const GraphOption* option_on(CellId cell, MachineIndex machine) const;
    /// The cell alone, or with the neighbours of its family that the machine can take too.
    Run run_at(CellId cell, MachineIndex machine, bool takes_family) const;
    /// The last cell on the machine that is half done by `time`, or its head.
    [[nodiscard]] CellId cell_before(MachineIndex machine, Tick time) const;
    [[nodiscard]] Tick added_setup(const Run& run, const GraphOption& first_option, CellId previous) const;
    CellId cheapest(const Places& places, const Run& run, const GraphOption& first_option, int most_draws);

    bool rebuild_lot(CellId id);
    bool turn_over();
    bool relocate(const Run& run, const GraphOption& option);
    bool exchange(const Run& run, const GraphOption& option);
    bool insert(const Run& run, MachineIndex machine, CellId previous);
    bool place(CellId id, const GraphOption& option, CellId previous, Room room);
    bool drag(CellId id, Tick time, Room room);

    Window& window_;
    Random& random_;
};

}  // namespace takt::graph
