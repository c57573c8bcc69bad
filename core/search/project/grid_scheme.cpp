#include <bit>
#include <limits>

#include "core/search/project/grid.h"
#include "core/search/project/serial_scheme.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/project/grid_scheme.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace takt::project::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <bool kOneGroup>
class GridKernel {
public:
    explicit GridKernel(Grid& grid)
        : grid_(grid), tiles_(grid.tiles.data()), amounts_(grid.amounts.data()), groups_(grid.groups) {}

    std::int32_t schedule(std::span<const std::int32_t> list, std::int32_t* ends, std::int32_t wanted) const {
        ProjectGraph::Pass pass(grid_.graph, ends);
        for (const std::int32_t operation : list) {
            pass.begin(operation, book(operation, pass.earliest(operation), pass.duration(operation)));
            if (pass.makespan() > wanted) break;
        }
        return pass.makespan();
    }

private:
    static constexpr std::uint32_t kBlock = Grid::kBlock;
    using Bytes = hn::CappedTag<std::int8_t, kBlock>;

    HWY_INLINE std::int32_t book(std::int32_t operation, std::int32_t earliest, std::int32_t duration) const {
        if (duration == 0) return earliest;
        const Grid::Amounts* amounts = amounts_ + operation * groups();
        const std::uint32_t start = first_fit(amounts, earliest, duration);
        const std::uint32_t block = start / kBlock;
        const auto offset = static_cast<std::int32_t>(start % kBlock);
        take(amounts, block, offset, duration);
        take(amounts, block + 1, offset - Grid::kBlock, duration);
        return static_cast<std::int32_t>(start);
    }

    [[nodiscard]] HWY_INLINE std::size_t groups() const { return kOneGroup ? 1 : groups_; }

    static HWY_INLINE hn::Vec<Bytes> spread(std::uint32_t amount) {
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(Bytes(), static_cast<std::int8_t>(amount));
#else
        return hn::BitCast(Bytes(), hn::Set(hn::Repartition<std::uint32_t, Bytes>(), amount));
#endif
    }

    /// Looks at two blocks at a time.
    HWY_INLINE std::uint32_t first_fit(const Grid::Amounts* amounts, std::uint32_t earliest,
                                       std::int32_t duration) const {
        std::uint32_t block = earliest / kBlock;
        std::uint64_t early = free_units(amounts, block) & (~std::uint64_t{0} << (earliest % kBlock));
        for (;; ++block) {
            const std::uint64_t late = free_units(amounts, block + 1);
            // Three words that overlap by half, so that every run lies within one of them.
            std::uint64_t first = early;
            std::uint64_t middle = (early >> 32) | (late << 32);
            std::uint64_t last = late;
#pragma GCC unroll 5
            for (const std::uint8_t shift : grid_.shifts[duration]) {
                first &= first >> shift;
                middle &= middle >> shift;
                last &= last >> shift;
            }
            const std::uint64_t low = first | (middle << 32);
            if ((low | last) != 0) {
                return block * kBlock + std::countr_zero(low) + (std::countr_zero(last) & -static_cast<int>(low == 0));
            }
            early = late;
        }
    }

    /// A bit for each unit of the block in which there is room for the amounts.
    HWY_INLINE std::uint64_t free_units(const Grid::Amounts* amounts, std::uint32_t block) const {
        std::uint64_t full = 0;
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kBlock; lane += hn::Lanes(Bytes())) {
            auto signs = hn::Zero(Bytes());
            for (std::size_t group = 0; group < groups(); ++group) {
                const Grid::Tile& tile = tiles_[block * groups() + group];
#pragma GCC unroll 4
                for (std::int32_t row = 0; row < Grid::kGroup; ++row) {
                    signs =
                        hn::Or(signs, hn::Sub(hn::Load(Bytes(), &tile.room[row][lane]), spread(amounts[group][row])));
                }
            }
            std::uint64_t bits = 0;
            hn::StoreMaskBits(Bytes(), hn::Lt(signs, hn::Zero(Bytes())), reinterpret_cast<std::uint8_t*>(&bits));
            full |= bits << lane;
        }
        return ~full;
    }

    /// `offset` is the start, counted from the block's.
    HWY_INLINE void take(const Grid::Amounts* amounts, std::uint32_t block, std::int32_t offset,
                         std::int32_t duration) const {
        // Counted from the least value of a byte, the units before the start wrap round to the greatest.
        constexpr std::int32_t kLeast = INT8_MIN;
        const auto limit = hn::Set(Bytes(), static_cast<std::int8_t>(kLeast + duration));
        const auto origin = hn::Set(Bytes(), static_cast<std::int8_t>(kLeast + offset));
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kBlock; lane += hn::Lanes(Bytes())) {
            const auto during = hn::Lt(hn::Sub(hn::LoadU(Bytes(), &Grid::kUnits[lane]), origin), limit);
            for (std::size_t group = 0; group < groups(); ++group) {
                Grid::Tile& tile = tiles_[block * groups() + group];
#pragma GCC unroll 4
                for (std::int32_t row = 0; row < Grid::kGroup; ++row) {
                    std::int8_t* room = &tile.room[row][lane];
                    const auto taken = hn::IfThenElseZero(during, spread(amounts[group][row]));
                    hn::Store(hn::Sub(hn::Load(Bytes(), room), taken), Bytes(), room);
                }
            }
        }
    }

    Grid& grid_;
    Grid::Tile* tiles_;
    const Grid::Amounts* amounts_;
    std::size_t groups_;
};

std::int32_t schedule_on_grid(Grid& grid, std::span<const std::int32_t> list, std::int32_t* ends, std::int32_t wanted) {
    return grid.groups == 1 ? GridKernel<true>(grid).schedule(list, ends, wanted)
                            : GridKernel<false>(grid).schedule(list, ends, wanted);
}

}  // namespace
}  // namespace takt::project::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace takt::project {
namespace {

HWY_EXPORT(schedule_on_grid);

class GridScheme final : public SerialScheme {
public:
    GridScheme(const Project& project, Direction direction) : grid_{ProjectGraph(project, direction)} {
        grid_.groups = std::max(1, (project.resource_count() + Grid::kGroup - 1) / Grid::kGroup);
        const std::int32_t blocks = static_cast<std::int32_t>(project.horizon()) / Grid::kBlock + 3;
        grid_.tiles.resize(blocks * grid_.groups);
        grid_.amounts.resize(project.size() * grid_.groups);
        for (std::int32_t resource = 0; resource < project.resource_count(); ++resource) {
            for (std::int32_t time = 0; time < blocks * Grid::kBlock; ++time) {
                room(resource, time) = static_cast<std::int8_t>(project.capacities[resource]);
            }
        }
        for (std::int32_t at = 0; at < project.size(); ++at) {
            for (const auto [resource, amount] : project.operations[at].needs) {
                grid_.amounts[at * grid_.groups + resource / Grid::kGroup][resource % Grid::kGroup] =
                    amount * 0x01010101;
            }
        }
        for (std::int32_t duration = 1; duration <= Grid::kLongestDuration; ++duration) {
            std::int32_t run = 1;
            for (std::uint8_t& shift : grid_.shifts[duration]) {
                shift = std::min(run, duration - run);
                run += shift;
            }
        }
        if (direction == kForward) book_fixed_loads(project);
        first_tiles_ = grid_.tiles;
    }

    std::int32_t schedule(std::span<const std::int32_t> list, std::span<std::int32_t> ends,
                          std::int32_t wanted) override {
        const std::int32_t makespan = HWY_DYNAMIC_DISPATCH(schedule_on_grid)(grid_, list, ends.data(), wanted);
        std::copy_n(first_tiles_.begin(), (makespan / Grid::kBlock + 1) * grid_.groups, grid_.tiles.begin());
        return makespan;
    }

private:
    std::int8_t& room(std::int32_t resource, std::int32_t time) {
        Grid::Tile& tile = grid_.tiles[time / Grid::kBlock * grid_.groups + resource / Grid::kGroup];
        return tile.room[resource % Grid::kGroup][time % Grid::kBlock];
    }

    void book_fixed_loads(const Project& project) {
        for (const auto& [need, start, end] : project.fixed_loads) {
            for (std::int32_t time = start; time < end; ++time) {
                std::int8_t& left = room(need.resource, time);
                left = static_cast<std::int8_t>(std::max(0, left - need.amount));
            }
        }
    }

    Grid grid_;
    std::vector<Grid::Tile> first_tiles_;
};

}  // namespace

std::unique_ptr<SerialScheme> make_grid_scheme(const Project& project, Direction direction) {
    constexpr std::int64_t kMostCells = 1 << 20;
    const auto is_large = [](std::int32_t capacity) { return capacity > std::numeric_limits<std::int8_t>::max(); };
    const auto is_long = [](const ProjectOperation& operation) { return operation.duration > Grid::kLongestDuration; };
    if (project.resource_count() > 4 * Grid::kGroup || std::ranges::any_of(project.capacities, is_large) ||
        std::ranges::any_of(project.operations, is_long) ||
        project.horizon() * (project.resource_count() + 1) > kMostCells) {
        return nullptr;
    }
    return std::make_unique<GridScheme>(project, direction);
}

}  // namespace takt::project
#endif
