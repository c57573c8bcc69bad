#include "daemon/runtime/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <array>
#include <cstdint>
#include <cstdlib>

namespace takt {
namespace {

/// The size and the alignment of a thread's heap in glibc. Address space only: a page counts once it is used.
constexpr std::size_t kThreadHeap = 64 << 20;
constexpr std::size_t kLargestBlockInHeap = kThreadHeap / 4;

}  // namespace

void prepare_heap() {
    constexpr int kPadding = 1 << 20;
    mallopt(M_MMAP_THRESHOLD, kLargestBlockInHeap);
    mallopt(M_TRIM_THRESHOLD, 2 * kThreadHeap);
    mallopt(M_TOP_PAD, kPadding);
    // A plan is tens of thousands of small blocks. Left in fast bins, they would be merged while the next event waits.
    mallopt(M_MXFAST, 0);
}

void use_huge_pages() {
    // A heap that grew in small steps would be touched before there was room for a huge page.
    std::array<void* volatile, 4> growth{};
    for (void* volatile& block : growth) block = std::malloc(kLargestBlockInHeap * 7 / 8);
    auto* first = static_cast<char*>(growth.front());
    // A kernel without huge pages refuses, and nothing is lost.
    madvise(first - reinterpret_cast<std::uintptr_t>(first) % kThreadHeap, kThreadHeap, MADV_HUGEPAGE);
    for (void* block : growth) std::free(block);
}

}  // namespace takt
