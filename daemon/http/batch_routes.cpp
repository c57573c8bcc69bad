#include <chrono>

#include "core/batch/projection.h"
#include "core/model/defaults.h"
#include "core/placement/placement.h"
#include "core/state/fold.h"
#include "daemon/http/routes.h"
#include "proto/json/json.h"

namespace takt {
namespace {

/// A request with more would hold the worker for long, and no planner makes that many by hand.
constexpr int kMostPlacementChoices = 2000;
constexpr std::chrono::duration<double> kFinishingTime = std::chrono::seconds(1);

v1::Scenario state_to_place_in(const Snapshot& snapshot) {
    v1::Scenario state = *snapshot.state;
    if (snapshot.wall_time) advance(state, *snapshot.wall_time);
    return state;
}

HttpResponse answer_placement(const Snapshot& snapshot, const std::string& body, const TrialKeeper& keep) {
    const v1::Scenario state = state_to_place_in(snapshot);
    v1::PlacementRequest request;
    const Result<> read = read_json(body, request, zone_of(state.plant()));
    if (!read) return error_response(400, read.error().message);
    if (request.choices_size() > kMostPlacementChoices) {
        return error_response(400, fmt::format("choices: {} are too many; expected at most {}", request.choices_size(),
                                               kMostPlacementChoices));
    }
    const auto began = std::chrono::steady_clock::now();
    const Budget budget{.time_used = [began] { return (std::chrono::steady_clock::now() - began) / kFinishingTime; }};
    Result<v1::Placement> placement = place(state, *snapshot.plan, request, budget);
    if (!placement) return error_response(500, placement.error().message);
    if (placement->has_schedule()) {
        const std::vector<v1::Event> pins(placement->pins().begin(), placement->pins().end());
        placement->set_id(keep({pins, Footprint(pins, state), placement->schedule().SerializeAsString()}));
    }
    return {.body = to_json(*placement)};
}

}  // namespace

void Routes::post_placement(HttpRequest& request, const Responder& responder) {
    answer_slowly(planning_, responder,
                  [this, body = std::move(request.body)](const Snapshot& snapshot, Planner& /*planner*/) {
                      return answer_placement(snapshot, body, trial_keeper());
                  });
}

void Routes::get_windows(HttpRequest& /*request*/, const Responder& responder) {
    answer_slowly(planning_, responder, [](const Snapshot& snapshot, Planner& /*planner*/) {
        const v1::Scenario state = state_to_place_in(snapshot);
        v1::Windows windows;
        *windows.mutable_windows() = GuidedPlacement(state, *snapshot.plan).survey().windows();
        return HttpResponse{.body = to_json(windows)};
    });
}

void Routes::get_stock(HttpRequest& /*request*/, const Responder& responder) {
    answer_slowly(planning_, responder, [](const Snapshot& snapshot, Planner& /*planner*/) {
        return HttpResponse{.body = to_json(project_days(*snapshot.state, *snapshot.plan))};
    });
}

}  // namespace takt
