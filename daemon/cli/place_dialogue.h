#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/placement/placement.h"

namespace takt {

/// The commands of `takt place`, a line at a time. It reads and prints nothing itself.
class PlaceDialogue {
public:
    static constexpr std::string_view kHelp =
        "ORDER STEP [TIME] [on MACHINE] [lot N] [override]   place an operation, at its earliest if no time is given\n"
        "NUMBER [TIME] [on MACHINE] [override]               the same for a listed candidate\n"
        "list | windows | stock                              the candidates, every window, or the stocks by day\n"
        "undo | finish | quit                                take a choice back, plan the rest, or stop here\n"
        "TIME is an instant such as 2028-07-24 06:00, or the time from now, such as 66h. It is when the work begins,\n"
        "after any transfer in. Put an id with spaces in double quotes. # begins a comment.\n";

    /// `make_budget` is called when the search of `finish` begins.
    PlaceDialogue(const v1::Scenario& scenario, std::function<Budget()> make_budget);

    /// What to print. Fails on a line that does not read.
    Result<std::string> answer(std::string_view line);

    /// The numbered candidates, or the dead end.
    [[nodiscard]] std::string prospects() const;
    [[nodiscard]] const v1::Placement& placement() const { return placement_; }
    [[nodiscard]] const GuidedPlacement& guide() const { return guide_; }
    [[nodiscard]] const std::vector<v1::PlacementVerdict>& verdicts() const { return verdicts_; }
    [[nodiscard]] bool is_over() const { return is_over_; }
    [[nodiscard]] bool is_finished() const { return finished_.has_value(); }
    /// Plans the rest, unless that is done.
    Result<v1::Schedule> finish();

private:
    using Words = std::vector<std::string>;

    [[nodiscard]] Result<GuidedPlacement::Pick> read_pick(const Words& words) const;
    [[nodiscard]] Result<Time> read_time(const std::string& text) const;
    std::string choose(const GuidedPlacement::Pick& pick);
    std::optional<Result<std::string>> obey(const std::string& command);

    const v1::Scenario& scenario_;
    Zone zone_;
    std::function<Budget()> make_budget_;
    GuidedPlacement guide_;
    v1::Placement placement_;
    std::vector<v1::PlacementVerdict> verdicts_;
    std::optional<v1::Schedule> finished_;
    bool is_over_ = false;
};

}  // namespace takt
