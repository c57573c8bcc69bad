#include "core/search/graph/annealer.h"

#include "core/search/frame/prediction.h"

namespace takt::graph {

namespace {

constexpr int kMovesAtOneTemperature = 64;
constexpr std::uint64_t kWorkForEachMove = 12;

}  // namespace

void Annealer::anneal(double hot, double cold, Meter& meter, double until, std::uint64_t least_work) {
    const double began = meter.progress();
    const std::uint64_t spent_before = meter.spent();
    std::size_t accepted = 0;
    if constexpr (kCheckedBuild) checked_total_ = window_.total();
    while (!meter.is_spent()) {
        const double by_work = static_cast<double>(meter.spent() - spent_before) / static_cast<double>(least_work);
        const double stage = until > began ? std::min(by_work, (meter.progress() - began) / (until - began)) : by_work;
        if (stage >= 1) break;
        const double temperature = hot * std::pow(cold / hot, stage);
        const std::uint64_t timed = window_.work_done();
        for (int move = 0; move < kMovesAtOneTemperature; ++move) accepted += try_move(temperature) ? 1 : 0;
        if (2 * accepted > window_.present().size()) {
            window_.reseat(static_cast<float>(random_.share()));
            accepted = 0;
        }
        meter.spend(window_.work_done() - timed + kMovesAtOneTemperature * kWorkForEachMove);
    }
}

double Annealer::mild_loss(Meter& meter) {
    const std::size_t samples = std::clamp<std::size_t>(4 * window_.present().size(), 256, 1024);
    const std::uint64_t timed = window_.work_done();
    std::vector<float> losses;
    for (std::size_t sample = 0; sample < samples; ++sample) {
        const float loss = moves_.make() ? window_.evaluate() : 0;
        if (loss > 1e-9) losses.push_back(loss);
        window_.undo();
    }
    meter.spend(window_.work_done() - timed + samples * kWorkForEachMove);
    if (losses.empty()) return 1e-9;
    const auto mild = losses.begin() + std::ssize(losses) / 5;
    std::ranges::nth_element(losses, mild);
    return *mild;
}

bool Annealer::try_move(double temperature) {
    if (moves_.make()) {
        const float loss = window_.evaluate();
        if (loss <= 0 || (loss < 10 * temperature && loss <= temperature * random_.exponential())) {
            window_.keep();
            if constexpr (kCheckedBuild) check_loss(loss);
            return true;
        }
    }
    window_.undo();
    return false;
}

void Annealer::check_loss(float predicted) {
    const Window::Total before = std::exchange(checked_total_, window_.total());
    require_prediction(predicted, checked_total_.cost - before.cost, "a move's loss",
                       before.slack + checked_total_.slack);
}

}  // namespace takt::graph
