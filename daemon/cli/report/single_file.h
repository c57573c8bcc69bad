#pragma once

#include <string>
#include <string_view>

namespace takt {

/// A page of daemon/web as one file that loads nothing. Its style sheets and all the modules that its script imports
/// are put inside it, and `json` becomes the text of the element `#data`. `path` is within daemon/web.
std::string single_file_page(std::string_view path, std::string_view json);

}  // namespace takt
