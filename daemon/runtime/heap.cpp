#include "daemon/runtime/heap.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

namespace takt {

void prepare_heap() {
    // Address space only: a page counts once it is used.
    constexpr int kReserve = 64 << 20;
    constexpr int kUsualPadding = 1 << 20;
    mallopt(M_MMAP_THRESHOLD, kReserve / 4);
    mallopt(M_TRIM_THRESHOLD, 2 * kReserve);
    // A plan is tens of thousands of small blocks. Left in fast bins, they would be merged while the next event waits.
    mallopt(M_MXFAST, 0);

    auto* first = static_cast<char*>(sbrk(0));
    first -= reinterpret_cast<std::uintptr_t>(first) % sysconf(_SC_PAGESIZE);
    mallopt(M_TOP_PAD, kReserve);
    void* volatile growth = std::malloc(kUsualPadding);
    std::free(growth);
    mallopt(M_TOP_PAD, kUsualPadding);
    // A kernel without huge pages refuses, and nothing is lost.
    madvise(first, static_cast<char*>(sbrk(0)) - first, MADV_HUGEPAGE);
}

}  // namespace takt
