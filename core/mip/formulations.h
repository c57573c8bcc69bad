#pragma once

#include <array>

#include "core/mip/lot_program.h"

/// In the comments, j is a step of a product, k a machine and t a period, and numbers such as (3.49) are the equations
/// of Souza (2022).
namespace takt::mip {

/// Times within each period, one order variable for each pair of steps, idle machines allowed, backlog at a price.
void formulate_compact(LotProgram& program);
/// Souza's general-precedence model, section 3.2.3.
void formulate_fjs_ls(LotProgram& program);
/// Souza's model with a tour on each machine, section 3.2.2.
void formulate_tsp_fjs(LotProgram& program);
/// Souza's model with ten sub-periods, section 3.2.1.
void formulate_glsp_fjs(LotProgram& program);

struct Formulation {
    std::string_view name;
    void (*formulate)(LotProgram& program);
    LotProgram::Surplus surplus;
    /// It can decide one block, with other lots fixed or relaxed.
    bool takes_blocks;
};

/// The first is the default.
inline constexpr std::array kFormulations{
    Formulation{"compact", formulate_compact, LotProgram::Surplus::kForbidden, true},
    Formulation{"fjs-ls", formulate_fjs_ls, LotProgram::Surplus::kAllowed, true},
    Formulation{"tsp-fjs", formulate_tsp_fjs, LotProgram::Surplus::kAllowed, false},
    Formulation{"glsp-fjs", formulate_glsp_fjs, LotProgram::Surplus::kAllowed, false},
};

}  // namespace takt::mip
