#include "core/rules/people/staffing.h"

#include <ranges>

namespace takt {
namespace {

ResourceIndex last_to_serve(std::span<const Stint> stints, std::uint32_t use) {
    for (const Stint& stint : std::views::reverse(stints)) {
        if (stint.use == use) return stint.resource;
    }
    return {};
}

}  // namespace

Time Staffing::staff(const Request& request, StaffedPhase& phase) {
    const WorkingTime& working =
        *(request.phase == Phase::kSetup ? request.option.setup_time : request.option.run_time);
    phase.pieces.clear();
    phase.stints.clear();
    posts_.clear();
    // Shifts that never meet would be tried to the end of time.
    constexpr int kMostWaits = 5000;
    int waits = 0;
    Time time = request.from;
    for (Seconds done = 0; done < request.length;) {
        const Interval open = working.open_from(time);
        if (open.start >= kNever || waits > kMostWaits) return kNever;
        const bool has_closed =
            open.start > time || std::ranges::any_of(posts_, [&](const Post& post) {
                return post.until <= time &&
                       problem_.resources[post.holder.resource].on_shift->open_from(time).start > time;
            });
        if (has_closed) posts_.clear();
        const Seconds unchanged = open_posts(request, open.start, done);
        next_chance_ = kNever;
        const bool is_staffed = fill_from(0, request, open, done, phase);
        const Time resumes = is_staffed ? open.start : next_chance_;
        if (resumes >= kNever) return kNever;
        // Whoever is on the job may not leave it to wait for another.
        const bool is_bound =
            std::ranges::any_of(posts_, [](const Post& post) { return post.stays && post.duty->use != 0; });
        if (done > 0 && resumes > time && (!request.may_pause || is_bound) && request.unattended_until == kLongAgo) {
            return phase.pieces.front().start + (resumes - time);
        }
        if (!is_staffed) {
            posts_.clear();
            time = resumes;
            ++waits;
            continue;
        }
        Interval piece{open.start, std::min(open.end, open.start + unchanged)};
        for (const Post& post : posts_) piece.end = std::min(piece.end, post.until);
        add_piece(piece, phase);
        done += piece.end - piece.start;
        time = piece.end;
    }
    return kLongAgo;
}

Seconds Staffing::open_posts(const Request& request, Time time, Seconds done) {
    std::erase_if(posts_, [&](const Post& post) { return post.duty->to <= done || post.until <= time; });
    for (Post& post : posts_) post.stays = true;
    Seconds unchanged = request.length - done;
    const bool is_past = time < request.unattended_until;
    if (is_past) unchanged = std::min(unchanged, request.unattended_until - time);
    for (const Duty& duty : request.option.needs->duties) {
        if (duty.phase != request.phase || duty.to <= done || (is_past && duty.use != 0)) continue;
        unchanged = std::min(unchanged, (duty.from > done ? duty.from : duty.to) - done);
        if (duty.from <= done && std::ranges::count(posts_, &duty, &Post::duty) == 0) posts_.push_back({&duty});
    }
    return unchanged;
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each post, since the first choice for one may be the only for
// another.
bool Staffing::fill_from(std::size_t next, const Request& request, Interval open, Seconds done,
                         const StaffedPhase& phase) {
    if (next == posts_.size()) return true;
    Post& post = posts_[next];
    if (post.stays) return fill_from(next + 1, request, open, done, phase);
    const Duty& duty = *post.duty;
    ResourceIndex favourite = last_to_serve(phase.stints, duty.use);
    bool is_given = false;
    if (!favourite && duty.use != 0) {
        const auto is_earlier = [&](const Duty& other) {
            return other.phase == duty.phase && other.use != 0 && other.use < duty.use;
        };
        const auto position = static_cast<std::size_t>(std::ranges::count_if(request.option.needs->duties, is_earlier));
        is_given = position < request.given.size() && request.given[position];
        favourite = is_given ? request.given[position] : last_to_serve(request.earlier, duty.use);
    }
    for (const bool wants_favourite : {true, false}) {
        for (const Duty::Candidate& candidate : duty.candidates) {
            if ((candidate.resource == favourite) != wants_favourite) continue;
            if (takes_up(post, candidate, is_given && wants_favourite, request, open, done) &&
                fill_from(next + 1, request, open, done, phase))
                return true;
            post.holder = {};
        }
    }
    return false;
}

bool Staffing::takes_up(Post& post, Duty::Candidate candidate, bool is_given, const Request& request, Interval open,
                        Seconds done) {
    const Interval shift = problem_.resources[candidate.resource].on_shift->open_from(open.start);
    if (shift.start > open.start) {
        next_chance_ = std::min(next_chance_, shift.start);
        return false;
    }
    const Time until = std::min({shift.end, open.end, open.start + std::min(request.length, post.duty->to) - done});
    // The capacity of a resource that is named is tested with the operation's other uses.
    if (post.duty->use != 0 && !is_given) {
        Amount own = 0;
        for (const Post& other : posts_)
            own += other.holder.resource == candidate.resource && other.duty->use != 0 ? other.holder.amount : 0;
        for (const ResourceUse& use : request.option.needs->uses)
            own += use.resource == candidate.resource && use.phase == request.phase ? use.amount : 0;
        const bool has_room = own + candidate.amount <= problem_.resources[candidate.resource].capacity;
        const Time busy_until = has_room ? book_.conflict_end(candidate.resource, own + candidate.amount,
                                                              {open.start, until}, Firmness::kMovable)
                                         : shift.end;
        if (busy_until != kLongAgo) {
            next_chance_ = std::min(next_chance_, busy_until);
            return false;
        }
    }
    post.holder = candidate;
    post.until = until;
    return true;
}

void Staffing::add_piece(Interval piece, StaffedPhase& phase) const {
    if (!phase.pieces.empty() && phase.pieces.back().end == piece.start) {
        phase.pieces.back().end = piece.end;
    } else {
        phase.pieces.push_back(piece);
    }
    for (const Post& post : posts_) {
        if (post.duty->use == 0) continue;
        const auto goes_on = [&](const Stint& stint) {
            return stint.use == post.duty->use && stint.resource == post.holder.resource &&
                   stint.period.end == piece.start;
        };
        const auto recent = std::views::reverse(phase.stints);
        if (const auto last = std::ranges::find_if(recent, goes_on); last != recent.end()) {
            last->period.end = piece.end;
        } else {
            phase.stints.push_back({post.duty->use, post.holder.resource, post.holder.amount, piece});
        }
    }
}

}  // namespace takt
