#pragma once

#include <functional>

namespace takt {

/// Runs `work(0)` on this thread and `work(1)` up to `work(threads - 1)` on others, and waits for them all. If one
/// throws, the others' meters run out at their next reading. Once all have ended, the first exception is thrown here.
void on_threads(unsigned threads, const std::function<void(unsigned)>& work);

/// True on a thread of on_threads once another thread of the same call has thrown.
bool has_another_thread_failed();

}  // namespace takt
