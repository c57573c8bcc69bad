#pragma once

#include <span>
#include <vector>

#include "core/rules/frame/resource_book.h"

namespace takt {

/// One person's unbroken time on one use.
struct Stint {
    std::uint32_t use = 0;
    ResourceIndex resource;
    Amount amount = 0;
    Interval period;
};

/// When a phase advances, and who serves it.
struct StaffedPhase {
    std::vector<Interval> pieces;
    std::vector<Stint> stints;
};

/// Finds the people for one phase of one operation. Somebody takes a job up only if they are free until it closes for
/// them or is done, since they may not leave it in between.
class Staffing {
public:
    struct Request {
        const Option& option;
        Phase phase = Phase::kRun;
        Time from = 0;
        Seconds length = 0;
        bool may_pause = true;
        /// Until then the work needs nobody with a skill: it is running, and that is the past.
        Time unattended_until = kLongAgo;
        /// They have taken it up, in the order of its uses, and get its first stint whatever else they have to do.
        std::span<const ResourceIndex> given;
        /// Whoever has the last of these stints is asked first.
        std::span<const Stint> earlier;
    };

    Staffing(const Problem& problem, const ResourceBook& book) : problem_(problem), book_(book) {}

    /// kLongAgo if the phase could be staffed, from `request.from` or the first chance after it. Otherwise a later time
    /// from which to ask again, or kNever.
    Time staff(const Request& request, StaffedPhase& phase);

private:
    /// A duty that the work has reached, and who serves it until when.
    struct Post {
        const Duty* duty = nullptr;
        Duty::Candidate holder;
        Time until = kLongAgo;
        /// The holder goes on from the piece before.
        bool stays = false;
    };

    /// Brings `posts_` up to so much work done, and gives the work until they change again.
    Seconds open_posts(const Request& request, Time time, Seconds done);
    bool fill_from(std::size_t next, const Request& request, Interval open, Seconds done, const StaffedPhase& phase);
    bool takes_up(Post& post, Duty::Candidate candidate, bool is_given, const Request& request, Interval open,
                  Seconds done);
    void add_piece(Interval piece, StaffedPhase& phase) const;

    const Problem& problem_;
    const ResourceBook& book_;
    std::vector<Post> posts_;
    /// After a failure to fill the posts: the first time at which that might be different.
    Time next_chance_ = kNever;
};

}  // namespace takt
