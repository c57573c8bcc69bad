#include "core/rules/stock/stock_book.h"

namespace takt {

StockBook::StockBook(const Problem& problem) : problem_(problem) { reset(); }

void StockBook::reset() {
    ledgers_.assign(problem_.materials.size());
    last_demand_ = kLongAgo;
    for (const MaterialIndex index : problem_.materials.indices()) {
        const v1::Material& material = *problem_.materials[index];
        Ledger& ledger = ledgers_[index];
        ledger.final_level = material.stock();
        if (material.has_lead_time()) ledger.bought_from = problem_.now + to_seconds(material.lead_time());
        for (const auto& delivery : material.deliveries()) move(index, to_time(delivery.time()), delivery.quantity());
        for (const auto& demand : material.demands()) {
            ledger.demands.push_back({to_time(demand.time()), -demand.quantity()});
            last_demand_ = std::max(last_demand_, ledger.demands.back().time);
        }
        std::ranges::sort(ledger.demands, {}, &Move::time);
    }
    log_.clear();
}

Time StockBook::available(const Draw& draw, Time from) const {
    const Ledger& ledger = ledgers_[draw.material];
    const double needed = draw.quantity - 5e-7;
    double level = ledger.final_level;
    if (from >= ledger.bought_from) return from;
    auto move = ledger.moves.rbegin();
    for (; move != ledger.moves.rend() && move->time >= ledger.bought_from; ++move) level -= move->change;
    if (level < needed) return ledger.bought_from;
    for (; move != ledger.moves.rend() && move->time > from; ++move) {
        level -= move->change;
        if (level < needed) return move->time;
    }
    return from;
}

void StockBook::move(MaterialIndex material, Time time, double change) {
    Ledger& ledger = ledgers_[material];
    const auto key = [](const Move& move) { return std::pair(move.time, move.change < 0); };
    const auto at = std::ranges::upper_bound(ledger.moves, key({time, change}), {}, key);
    log_.push_back({material, at - ledger.moves.begin(), ledger.final_level});
    ledger.moves.insert(at, {time, change});
    ledger.final_level += change;
}

void StockBook::undo_to(std::size_t mark) {
    for (; log_.size() > mark; log_.pop_back()) {
        Ledger& ledger = ledgers_[log_.back().material];
        ledger.moves.erase(ledger.moves.begin() + log_.back().position);
        ledger.final_level = log_.back().earlier_final_level;
    }
}

double StockBook::cost(Time plan_end) const {
    const Time horizon = std::max(problem_.now, last_demand_ == kLongAgo ? plan_end : last_demand_);
    double total = 0;
    for (const MaterialIndex index : problem_.materials.indices()) {
        const v1::Material& material = *problem_.materials[index];
        if (material.holding_cost() == 0 && material.shortage_cost() == 0) continue;
        const Ledger& ledger = ledgers_[index];
        double level = material.stock();
        Time since = problem_.now;
        const auto pass = [&](const Move& move) {
            const Time until = std::clamp(move.time, since, horizon);
            const double rate = material.holding_cost() * std::max(0.0, level) +
                                material.shortage_cost() * std::max(0.0, material.safety_stock() - level);
            total += rate * static_cast<double>(until - since) / kDay;
            since = until;
            level += move.change;
        };
        double on_hand = material.stock();
        auto demand = ledger.demands.begin();
        for (const Move& move : ledger.moves) {
            for (; demand != ledger.demands.end() && demand->time < move.time; ++demand) pass(*demand);
            // What a draw lacks is bought for it.
            on_hand += move.change;
            const double bought = move.time >= ledger.bought_from ? std::max(0.0, -on_hand) : 0;
            on_hand += bought;
            pass({move.time, move.change + bought});
        }
        std::for_each(demand, ledger.demands.end(), pass);
        pass({horizon, 0});
    }
    return total;
}

}  // namespace takt
