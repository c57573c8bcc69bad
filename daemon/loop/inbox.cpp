#include "daemon/loop/inbox.h"

#include <utility>

#include "daemon/service/log.h"

namespace takt {
namespace {

constexpr std::size_t kBatchBytes = 1 << 20;

std::size_t footprint_of(const Submission& submission) { return submission.payload.size() + Inbox::kOverhead; }

}  // namespace

bool Inbox::push(Submission submission) {
    // Keep only as much of an oversized payload as it takes for the service to refuse it.
    if (submission.payload.size() > kLargestPayload)
        submission.payload = submission.payload.substr(0, kLargestPayload + 1);
    submission.arrived = std::chrono::steady_clock::now();
    const std::scoped_lock lock(mutex_);
    if (bytes_ + footprint_of(submission) > kCapacity) {
        ++dropped_;
        return false;
    }
    bytes_ += footprint_of(submission);
    queue_.push_back(std::move(submission));
    if (queue_.size() == 1) wake_();
    return true;
}

std::vector<Submission> Inbox::take_batch() {
    std::vector<Submission> batch;
    std::unique_lock lock(mutex_);
    const std::size_t bytes_before = bytes_;
    while (!queue_.empty() && bytes_before - bytes_ < kBatchBytes) {
        bytes_ -= footprint_of(queue_.front());
        batch.push_back(std::move(queue_.front()));
        queue_.pop_front();
    }
    if (!queue_.empty()) wake_();
    const std::size_t dropped = std::exchange(dropped_, 0);
    lock.unlock();
    if (dropped > 0) log(LogLevel::kWarning, "the queue was full: {} messages must be sent again", dropped);
    return batch;
}

std::size_t Inbox::size() {
    const std::scoped_lock lock(mutex_);
    return queue_.size();
}

}  // namespace takt
