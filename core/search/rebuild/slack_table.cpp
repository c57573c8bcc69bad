#include "core/search/rebuild/slack_table.h"

#include <ranges>

namespace takt::graph {
namespace {

constexpr std::int32_t kMakespanColumn = 0;
constexpr std::int32_t kLatenessColumn = 1;

std::int32_t blocks_for(std::int32_t columns) { return (columns + kBlockSize - 1) / kBlockSize; }

}  // namespace

SlackTable::SlackTable(const OperationGraph& graph)
    : graph_(graph),
      kernels_(slack_kernels()),
      columns_(graph.operations().size(), -1),
      spare_row_(static_cast<std::int32_t>(graph.operations().size())),
      unit_(graph.usual_loss() / 1024) {
    std::int32_t count = kLatenessColumn + 1;
    for (const GraphIndex id : graph.costly_operations()) {
        const EndCosts& costs = graph.operations()[id].costs;
        if (costs.rate > 0 || !costs.hinges.empty()) columns_[id] = count++;
        hinges_ = std::max(hinges_, static_cast<std::int32_t>(costs.hinges.size()));
    }
    // Only the columns of operations show where a path would deadlock.
    const std::int32_t most_tracked = graph.deadlocks_easily() ? 1200 : 400;
    layout_.priced = blocks_for(count);
    layout_.width = layout_.priced + (spare_row_ <= most_tracked ? blocks_for(spare_row_) : 0);
    Block unreached;
    unreached.lanes.fill(kUnreached);
    rows_.assign((spare_row_ + std::size_t{1}) * layout_.width, unreached);
    terms_.resize(std::size_t{1} * layout_.priced * (1 + 3 * hinges_));
    no_delays_.resize(layout_.width);
    const Weights& weights = graph.problem().weights;
    for (const auto& [column, weight] :
         {std::pair(kMakespanColumn, weights.makespan), {kLatenessColumn, weights.max_lateness}}) {
        term(column, 0) = static_cast<float>(weight) / unit_;
        no_delays_[0].lanes[column] = -static_cast<float>(graph.length());
    }
}

float& SlackTable::term(std::int32_t column, std::int32_t kind) {
    return terms_[column / kBlockSize * (1 + 3 * hinges_) + kind].lanes[column % kBlockSize];
}

void SlackTable::measure(const Sequencing& sequencing, Tick from) {
    merges_.clear();
    seeds_.clear();
    const GraphIndex none = sequencing.none();
    std::int32_t last_row = -1;
    for (const GraphIndex id : std::views::reverse(sequencing.order())) {
        const Sequencing::Node& node = sequencing[id];
        if (node.finish.end < from) continue;
        RowMerge merge{node.row, {spare_row_, spare_row_}};
        const Sequencing::Node& later = sequencing[node.later];
        const Sequencing::Node& next = sequencing[node.next];
        if (node.later != none) {
            const Tick ready = graph_.handover(id, *node.option, node.finish, *later.option);
            merge.sources[0] = later.row;
            merge.slacks[0] =
                static_cast<float>(std::max(0, Sequencing::begin_of(later) - graph_.worked_by(*later.option, ready)));
        }
        if (node.next != none && next.row != node.row) {
            merge.sources[1] = next.row;
            merge.slacks[1] =
                static_cast<float>(std::max(0, Sequencing::begin_of(next) - next.setup - node.finish.worked));
        }
        if (std::exchange(last_row, node.row) != node.row) {
            merges_.push_back(merge);
            if (tracks_operations()) seed(layout_.priced * kBlockSize + node.row, 0);
        } else {
            // Another of the same load or ring has begun the row.
            for (const std::size_t arc : {0, 1}) {
                if (merge.sources[arc] != spare_row_)
                    merges_.push_back({node.row, {node.row, merge.sources[arc]}, {0, merge.slacks[arc]}});
            }
        }
        if (node.later == none || node.tool_next != none || sequencing[node.earlier].hold != Hold::kNone ||
            columns_[id] >= 0 || later.earlier == none)
            add_rare_arcs(sequencing, id);
    }
    kernels_.merge_rows(rows_.data(), layout_, merges_, seeds_.data());
    work_done_ += merges_.size() * (8 + layout_.priced + layout_.width) / 32;
}

void SlackTable::seed(std::int32_t column, Tick slack) {
    seeds_.push_back({column, static_cast<float>(slack)});
    ++merges_.back().seeds;
}

void SlackTable::add_arc(std::int32_t row, const Sequencing::Node& to, Tick slack) {
    if (to.row != row) merges_.push_back({row, {row, to.row}, {0, static_cast<float>(std::max(0, slack))}});
}

void SlackTable::add_rare_arcs(const Sequencing& sequencing, GraphIndex id) {
    const Sequencing::Node& node = sequencing[id];
    const GraphOperation& operation = graph_.operations()[id];
    const auto add_wait = [&](const Sequencing::Node& to, Tick until, Tick setup) {
        add_arc(node.row, to, Sequencing::begin_of(to) - setup - graph_.worked_by(*to.option, until));
    };
    if (node.later == sequencing.none()) {
        for (const GraphIndex later : operation.successors)
            add_wait(sequencing[later], graph_.handover(id, *node.option, node.finish, *sequencing[later].option), 0);
    }
    if (node.tool_next != sequencing.none()) {
        const Sequencing::Node& next = sequencing[node.tool_next];
        add_wait(next, node.finish.end, next.option->has_tool_in_setup ? next.setup : 0);
    }
    for (const GraphIndex earlier : operation.predecessors) {
        const GraphIndex held_up = sequencing[earlier].next;
        if (sequencing[earlier].hold != Hold::kNone && held_up != sequencing.none())
            add_wait(sequencing[held_up], sequencing.leave_of(earlier), sequencing[held_up].setup);
    }
    if (operation.ends || columns_[id] >= 0) add_costs(sequencing, id);
}

/// Costs run on the wall's clock, and delays on the machine's.
void SlackTable::add_costs(const Sequencing& sequencing, GraphIndex id) {
    const GraphOperation& operation = graph_.operations()[id];
    const Finish finish = sequencing[id].finish;
    const Clock& clock = *sequencing[id].option->clock;
    const auto slack_until = [&](Tick time) { return clock.worked_by(std::max(finish.end, time)) - finish.worked; };
    const Weights& weights = graph_.problem().weights;
    if (weights.makespan > 0) seed(kMakespanColumn, slack_until(sequencing.makespan()));
    if (weights.max_lateness > 0 && operation.due < kFarthestTick)
        seed(kLatenessColumn, slack_until(operation.due + sequencing.max_lateness()));
    const std::int32_t column = columns_[id];
    if (column < 0) return;
    seed(column, 0);
    const float scale = 1 / (unit_ * clock.openness());
    term(column, 0) = scale * operation.costs.rate;
    for (std::int32_t kind = 1; const Hinge& hinge : operation.costs.hinges) {
        const Tick slack = slack_until(hinge.at);
        const Tick closed = hinge.at >= finish.end ? clock.time_of(finish.worked + slack + 1) - 1 - hinge.at : 0;
        const float step = hinge.at >= finish.end ? hinge.step + hinge.slope * static_cast<float>(closed) : 0;
        term(column, kind++) = static_cast<float>(slack);
        term(column, kind++) = scale * hinge.slope;
        term(column, kind++) = step / unit_;
    }
}

float SlackTable::price_for(GraphIndex end, const Block* delays, const Pushes& pushes) const {
    const std::int32_t column = columns_[end];
    if (column < 0) return 0;
    float delay = cell(delays, column);
    for (const Push& push : pushes) delay = std::max(delay, push.delay - cell(push.slacks, column));
    const Block* terms = &terms_[std::size_t{1} * (column / kBlockSize) * (1 + 3 * hinges_)];
    const std::int32_t lane = column % kBlockSize;
    float cost = delay * terms[0].lanes[lane];
    for (std::int32_t kind = 1; kind <= 3 * hinges_; kind += 3) {
        const float past = delay - terms[kind].lanes[lane];
        if (past > 0) cost += past * terms[kind + 1].lanes[lane] + terms[kind + 2].lanes[lane];
    }
    return unit_ * cost;
}

}  // namespace takt::graph
