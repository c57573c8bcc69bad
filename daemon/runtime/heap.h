#pragma once

namespace takt {

/// Each event builds, walks and drops some megabytes of tables. This keeps that memory from going back to the system
/// in between, and asks for huge pages under it. Call it first, on the thread that will run the event loop.
void prepare_heap();

}  // namespace takt
