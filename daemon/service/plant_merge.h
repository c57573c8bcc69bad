#pragma once

#include <string>
#include <vector>

#include "takt/v1/plant.pb.h"

namespace takt {

struct MergedPlant {
    v1::Plant plant;
    /// What both had changed, such as `machines["saw"].calendar`. The file has won there.
    std::vector<std::string> overridden;
};

/// The plant in use, with what has changed in the plant file since it was last loaded, and nothing else.
MergedPlant merge_plant_file(const v1::Plant& loaded, const v1::Plant& file, const v1::Plant& in_use);

}  // namespace takt
