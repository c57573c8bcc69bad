#include "core/search/flow_line/beam.h"

namespace takt {

void Beam::start(std::int32_t width) {
    width_ = width;
    cutoff_ = UINT32_MAX;
    has_dropped_ = false;
    proposed_.clear();
    steps_.clear();
    steps_.reserve(width_ * jobs_);
    level_starts_.clear();
    open_.assign(words_, UINT32_MAX);
    open_.back() >>= words_ * kGroupSize - jobs_;
}

void Beam::trim() {
    if (proposed_.size() <= width_) return;
    std::ranges::nth_element(proposed_, proposed_.begin() + static_cast<std::ptrdiff_t>(width_), {}, &Child::bits);
    cutoff_ = proposed_[width_].guide();
    proposed_.resize(width_);
    has_dropped_ = true;
}

std::vector<Beam::Child> Beam::path_to(std::int32_t node) const {
    std::vector<Child> path(level_starts_.size());
    for (std::size_t level = path.size(); level-- > 0; node = path[level].parent()) {
        path[level] = {steps_[level_starts_[level] + node]};
    }
    return path;
}

}  // namespace takt
