#include "core/lots/run_moves.h"

namespace takt::sizing {

bool RunMoves::change(const Runs& current, Runs& changed) {
    rough_ = current;
    const std::int32_t position = random_.below(rough_.size());
    const std::int32_t draw = random_.below(100);
    Sequel sequel = Sequel::kNoChange;
    double cutting_chance = 0.15;
    if (draw < 30) {
        sequel = shift(position);
    } else if (draw < 48) {
        sequel = reassign(position);
    } else if (draw < 56) {
        sequel = exchange_machines(position);
    } else if (draw < 74) {
        sequel = split(position);
        cutting_chance = 0.6;
    } else if (draw < 86) {
        sequel = merge(position);
    } else {
        sequel = resize(position);
        cutting_chance = 0.5;
    }
    if (sequel == Sequel::kNoChange) return false;
    const auto cutting = random_.chance(cutting_chance) ? RunOrder::Cutting::kInPart : RunOrder::Cutting::kWhole;
    if (sequel == Sequel::kPull) {
        order_.pull(rough_, cutting, changed);
    } else {
        order_.defer(rough_, cutting, changed);
    }
    return true;
}

std::int32_t RunMoves::place_near(std::int32_t position, std::int32_t direction) {
    constexpr std::int32_t kUsualReach = 60;
    const std::int32_t room = direction < 0 ? position : static_cast<std::int32_t>(rough_.size()) - 1 - position;
    if (room == 0) return position;
    return position + direction * (1 + random_.below(random_.chance(0.1) ? room : std::min(room, kUsualReach)));
}

RunMoves::Sequel RunMoves::shift(std::int32_t position) {
    const std::int32_t place = place_near(position, random_.chance(0.5) ? -1 : 1);
    const auto at = [&](std::int32_t index) { return rough_.begin() + index; };
    if (place < position) {
        std::rotate(at(place), at(position), at(position + 1));
        return Sequel::kPull;
    }
    std::rotate(at(position), at(position + 1), at(place + 1));
    return place > position ? Sequel::kDefer : Sequel::kNoChange;
}

std::int32_t RunMoves::other_option(const Run& run) {
    const std::vector<LotOption>& options = model_.queues[run.queue].options;
    if (options.size() == 1) return run.option;
    const auto draw = [&] {
        const std::int32_t option = random_.below(options.size() - 1);
        return option < run.option ? option : option + 1;
    };
    const auto seconds = [&](std::int32_t option) {
        return options[option].setup + options[option].work_before[run.until] - options[option].work_before[run.from];
    };
    return std::ranges::min({draw(), draw()}, {}, seconds);
}

/// Half the time, the queue's other runs on that machine go along.
void RunMoves::set_option(std::int32_t position, std::int32_t option) {
    const Run moved = rough_[position];
    rough_[position].option = option;
    if (random_.chance(0.5)) return;
    for (Run& run : rough_) {
        if (run.queue == moved.queue && run.option == moved.option) run.option = option;
    }
}

RunMoves::Sequel RunMoves::reassign(std::int32_t position) {
    const std::int32_t option = other_option(rough_[position]);
    if (option == rough_[position].option) return Sequel::kNoChange;
    set_option(position, option);
    return random_.chance(0.5) && shift(position) == Sequel::kDefer ? Sequel::kDefer : Sequel::kPull;
}

/// The run goes to another machine, and drives one of that machine's runs away.
RunMoves::Sequel RunMoves::exchange_machines(std::int32_t position) {
    const std::int32_t option = other_option(rough_[position]);
    if (option == rough_[position].option) return Sequel::kNoChange;
    set_option(position, option);
    const auto count = static_cast<std::int32_t>(rough_.size());
    const std::int32_t first = random_.below(count);
    for (std::int32_t step = 0; step < count; ++step) {
        const std::int32_t other = first + step < count ? first + step : first + step - count;
        if (rough_[other].queue == rough_[position].queue || machine_of(rough_[other]) != machine_of(rough_[position]))
            continue;
        set_option(other, other_option(rough_[other]));
        if (random_.chance(0.5)) std::swap(rough_[position], rough_[other]);
        break;
    }
    return Sequel::kPull;
}

RunMoves::Sequel RunMoves::split(std::int32_t position) {
    Run head = rough_[position];
    Run tail = head;
    if (head.until - head.from < 2) return Sequel::kNoChange;
    const std::vector<Parcel>& parcels = model_.queues[head.queue].parcels;
    std::int32_t cut = random_.between(head.from + 1, head.until - 1);
    if (random_.chance(0.7)) {
        const std::int32_t order_end = parcels[random_.chance(0.5) ? head.from : cut - 1].order_end;
        if (order_end < head.until) cut = order_end;
    }
    head.until = tail.from = cut;
    const bool changes_machine = random_.chance(0.5);
    if (random_.chance(0.5)) {
        if (changes_machine) head.option = other_option(head);
        rough_.insert(rough_.begin() + place_near(position, -1), head);
        return Sequel::kPull;
    }
    if (changes_machine) {
        Run& moved = random_.chance(0.5) ? head : tail;
        moved.option = other_option(moved);
    }
    rough_[position] = head;
    rough_.insert(rough_.begin() + place_near(position, 1) + 1, tail);
    return Sequel::kDefer;
}

RunMoves::Sequel RunMoves::merge(std::int32_t position) {
    Run& run = rough_[position];
    const auto next = std::ranges::find(rough_.begin() + position + 1, rough_.end(), run.queue, &Run::queue);
    if (next == rough_.end()) return Sequel::kNoChange;
    if (random_.chance(0.5)) {
        if (random_.chance(0.3)) run.option = next->option;
        run.until = next->until;
        return Sequel::kPull;
    }
    if (random_.chance(0.3)) next->option = run.option;
    rough_.erase(rough_.begin() + position);
    return Sequel::kDefer;
}

/// Moves the boundary to the queue's next run. Half the time, the product's other steps that share it go along.
RunMoves::Sequel RunMoves::resize(std::int32_t position) {
    const Run run = rough_[position];
    const Queue& queue = model_.queues[run.queue];
    if (run.until == queue.size()) return Sequel::kNoChange;
    const std::int32_t distance = 1 + random_.below(random_.chance(0.6) ? 2 : queue.size() / 2);
    const std::int32_t until = std::max(0, run.until + (random_.chance(0.5) ? distance : -distance));
    const bool moves_product = random_.chance(0.5);
    for (Run& other : rough_) {
        const Queue& own = model_.queues[other.queue];
        if (other.until != run.until || other.until == own.size()) continue;
        if (moves_product ? own.product == queue.product : other.queue == run.queue)
            other.until = std::min(until, own.size());
    }
    return until > run.until ? Sequel::kPull : Sequel::kDefer;
}

}  // namespace takt::sizing
