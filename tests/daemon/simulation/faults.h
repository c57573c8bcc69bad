#pragma once

#include <string>

namespace takt::simulation {

/// The end of the daemon's process. It is no std::exception, so nothing in the service catches it.
struct Crash {};

/// Counts the daemon's effects on the world, so that it can crash between any two of them.
class Fuse {
public:
    void light(int effects) { left_ = effects; }
    void put_out() { left_ = 0; }
    void burn() {
        if (left_ > 0 && --left_ == 0) throw Crash();
    }

private:
    int left_ = 0;
};

/// A promise that was not kept.
struct Broken {
    std::string promise;
};

inline void require(bool kept, const std::string& promise) {
    if (!kept) throw Broken{promise};
}

}  // namespace takt::simulation
