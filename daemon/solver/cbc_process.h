#pragma once

#include <filesystem>

#include "core/mip/solver.h"

namespace takt {

/// takt-cbc, which is built and installed beside the running program.
std::filesystem::path cbc_program();

/// Solves each program in a new child process, and kills that when the limits say so. CBC can crash and overruns its
/// own time limits, and a process is the only fence that holds against both.
mip::Solver cbc_solver(std::filesystem::path program = cbc_program());

}  // namespace takt
