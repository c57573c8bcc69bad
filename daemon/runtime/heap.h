#pragma once

namespace takt {

/// Each event builds, walks and drops some megabytes of tables. This keeps that memory from going back to the system
/// in between. Call it before any thread starts.
void prepare_heap();

/// Asks for huge pages under the heap that the allocator gives the calling thread, which must not be the main one.
void use_huge_pages();

}  // namespace takt
