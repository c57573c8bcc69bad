#include "core/rules/frame/resource_book.h"

namespace takt {
namespace {

std::span<const ResourceUse> uses_for(const Operation& operation, const Stretch& stretch) {
    return stretch.needs != nullptr ? stretch.needs->uses : operation.uses;
}

bool has_use_in(const Operation& operation, const Stretch& stretch) {
    const std::span<const ResourceUse> uses = uses_for(operation, stretch);
    return std::ranges::find(uses, stretch.phase, &ResourceUse::phase) != uses.end();
}

/// Cuts overlapping uses at each other's ends and adds them up.
std::vector<ResourceUse> flattened(const std::vector<ResourceUse>& uses) {
    std::vector<std::pair<ResourceIndex, Seconds>> edges;
    for (const ResourceUse& use : uses) {
        edges.emplace_back(use.resource, use.from);
        edges.emplace_back(use.resource, use.to);
    }
    std::sort(edges.begin(), edges.end());
    std::vector<ResourceUse> flat;
    for (std::size_t edge = 1; edge < edges.size(); ++edge) {
        ResourceUse part{.resource = edges[edge].first, .from = edges[edge - 1].second, .to = edges[edge].second};
        if (edges[edge - 1].first != part.resource || part.from == part.to) continue;
        for (const ResourceUse& use : uses) {
            const bool covers = use.resource == part.resource && use.from <= part.from && part.to <= use.to;
            if (covers) part.amount += use.amount;
        }
        if (part.amount > 0) flat.push_back(part);
    }
    return flat;
}

/// The position of the segment that holds `time`. Plans grow at the end, so the search gallops from there.
template <typename Profile>
std::size_t segment_at(const Profile& profile, Time time) {
    std::size_t high = profile.size();
    std::size_t low = high - 1;
    for (std::size_t stride = 1; profile[low].start > time; stride *= 2) {
        high = low;
        low -= std::min(low, stride);
    }
    while (high - low > 1) {
        const std::size_t middle = (low + high) / 2;
        (profile[middle].start > time ? high : low) = middle;
    }
    return low;
}

}  // namespace

ResourceBook::ResourceBook(const Problem& problem) : problem_(problem), profiles_(problem.resources.size()) { reset(); }

void ResourceBook::reset() {
    for (Profile& profile : profiles_) profile.assign(1, {kLongAgo, 0, 0});
    log_.clear();
}

const std::vector<ResourceUse>& ResourceBook::uses_in(const Operation& operation, const Stretch& stretch) const {
    scratch_.clear();
    for (ResourceUse use : uses_for(operation, stretch)) {
        if (use.phase != stretch.phase) continue;
        const Seconds passed = use.counts_setup ? stretch.setup : 0;
        use.from = std::max<Seconds>(0, use.from - passed);
        use.to = std::min(stretch.length, use.to - passed);
        if (use.from < use.to) scratch_.push_back(use);
    }
    if (stretch.needs != nullptr ? stretch.needs->uses_stack : operation.uses_stack) scratch_ = flattened(scratch_);
    return scratch_;
}

template <typename Visit>
void ResourceBook::for_each_period(const Stretch& stretch, const ResourceUse& use, Visit visit) const {
    if (stretch.pieces.empty()) {
        (stretch.time != nullptr ? *stretch.time : always_)
            .for_each_piece(stretch.start, use.from, use.to - use.from, visit);
        return;
    }
    Seconds done = 0;
    for (const Interval& piece : stretch.pieces) {
        const Interval used{std::max(piece.start, piece.start + use.from - done),
                            std::min(piece.end, piece.start + use.to - done)};
        if (used.start < used.end) visit(used);
        done += piece.end - piece.start;
    }
}

Time ResourceBook::conflict_end(ResourceIndex resource, Amount amount, Interval period, Firmness firmness) const {
    const Profile& profile = profiles_[resource];
    const Amount room = problem_.resources[resource].capacity - amount;
    std::size_t at = segment_at(profile, period.end - 1);
    for (Time end = at + 1 < profile.size() ? profile[at + 1].start : kNever; end > period.start;) {
        const Segment& segment = profile[at--];
        if (segment.load > room && (firmness == Firmness::kMovable || segment.movable > 0)) return end;
        end = segment.start;
    }
    return kLongAgo;
}

Time ResourceBook::next_start(const Operation& operation, const Stretch& stretch, Firmness firmness) const {
    if (!has_use_in(operation, stretch)) return stretch.start;
    const WorkingTime& time = stretch.time != nullptr ? *stretch.time : always_;
    for (const ResourceUse& use : uses_in(operation, stretch)) {
        Time clear = kLongAgo;
        for_each_period(stretch, use, [&](Interval period) {
            clear = std::max(clear, conflict_end(use.resource, use.amount, period, firmness));
        });
        if (clear == kLongAgo) continue;
        last_conflict_ = use.resource;
        if (clear >= kNever ||
            (firmness == Firmness::kMovable && use.amount > problem_.resources[use.resource].capacity)) {
            return kNever;
        }
        return use.from == 0 ? clear : time.start_at(time.worked_by(clear) - use.from);
    }
    return stretch.start;
}

void ResourceBook::hold(const Operation& operation, const Stretch& stretch, Firmness firmness, int sign) {
    if (!has_use_in(operation, stretch)) return;
    for (const ResourceUse& use : uses_in(operation, stretch)) {
        for_each_period(stretch, use, [&](Interval period) { hold(use.resource, use.amount, period, firmness, sign); });
    }
}

void ResourceBook::hold(ResourceIndex resource, Amount amount, Interval period, Firmness firmness, int sign) {
    const Resource& held = problem_.resources[resource];
    const std::int32_t movable = firmness == Firmness::kMovable ? sign : 0;
    change(resource, period, sign * amount, movable);
    const double rate = held.source->cost_per_hour() * static_cast<double>(sign * amount) / held.amounts_per_unit;
    log_.push_back({resource, movable, period, sign * amount,
                    cost() + rate * static_cast<double>(period.end - period.start) / kHour});
}

void ResourceBook::undo_to(std::size_t mark) {
    for (; log_.size() > mark; log_.pop_back()) {
        const Booking& booking = log_.back();
        change(booking.resource, booking.period, -booking.load, -booking.movable);
    }
}

void ResourceBook::change(ResourceIndex resource, Interval period, Amount load, std::int32_t movable) {
    Profile& profile = profiles_[resource];
    const auto split_at = [&](Time time) {
        auto at = profile.begin() + static_cast<std::ptrdiff_t>(segment_at(profile, time));
        if (at->start < time) at = profile.insert(at + 1, {time, at->load, at->movable});
        return at - profile.begin();
    };
    const std::ptrdiff_t first = split_at(period.start);
    const std::ptrdiff_t last = split_at(period.end);
    for (std::ptrdiff_t at = first; at < last; ++at) {
        profile[at].load += load;
        profile[at].movable += movable;
    }
    for (const std::ptrdiff_t at : {last, first}) {
        if (profile[at].load == profile[at - 1].load && profile[at].movable == profile[at - 1].movable) {
            profile.erase(profile.begin() + at);
        }
    }
}

}  // namespace takt
