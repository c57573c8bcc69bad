#pragma once

#include <span>
#include <string_view>

namespace takt {

struct WebFile {
    /// Within daemon/web.
    std::string_view path;
    std::string_view contents;
};

/// The pages' files, which daemon/embed.cmake builds into the program.
std::span<const WebFile> web_files();

}  // namespace takt
