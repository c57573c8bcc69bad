// A browser loads no module from a file:// address. So each module becomes a data: address in an import map, and since
// such an address has no folder, its relative imports are rewritten to the names in that map.
#include "daemon/cli/report/single_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <vector>

#include "daemon/http/web_files.h"

namespace takt {
namespace {

std::string_view web_file_text(std::string_view path) {
    const std::span<const WebFile> files = web_files();
    const auto file = std::ranges::find(files, path, &WebFile::path);
    if (file == files.end()) throw std::logic_error(fmt::format("the pages have no file {}", path));
    return file->contents;
}

/// Replaces each stretch from `open` through `close` by what `replacement` makes of the text between the two.
template <typename Replacement>
std::string replace_between(std::string_view text, std::string_view open, std::string_view close,
                            Replacement replacement) {
    std::string replaced;
    for (std::size_t start = text.find(open); start != std::string_view::npos; start = text.find(open)) {
        const std::size_t inside = start + open.size();
        const std::size_t end = text.find(close, inside);
        if (end == std::string_view::npos) break;
        replaced.append(text.substr(0, start)).append(replacement(text.substr(inside, end - inside)));
        text.remove_prefix(end + close.size());
    }
    return replaced.append(text);
}

/// Safe in a JSON string within a script element.
std::string module_address(std::string_view source) {
    constexpr std::string_view kSpecial = "%#?\"\\<";
    std::string address = "data:text/javascript,";
    for (const char letter : source) {
        const auto byte = static_cast<unsigned char>(letter);
        if (byte >= ' ' && byte <= '~' && kSpecial.find(letter) == std::string_view::npos) {
            address += letter;
        } else {
            address += fmt::format("%{:02X}", byte);
        }
    }
    return address;
}

std::string inline_modules(std::string_view entry) {
    std::vector<std::string> pending{std::string(entry)};
    std::set<std::string> found(pending.begin(), pending.end());
    std::string imports;
    while (!pending.empty()) {
        const std::filesystem::path path = pending.back();
        pending.pop_back();
        const std::string source =
            replace_between(web_file_text(path.string()), "} from \"", "\";", [&](std::string_view relative) {
                const std::string imported = (path.parent_path() / relative).lexically_normal().string();
                if (found.insert(imported).second) pending.push_back(imported);
                return fmt::format("}} from \"{}\";", imported);
            });
        imports += fmt::format("{}\n\"{}\": \"{}\"", imports.empty() ? "" : ",", path.string(), module_address(source));
    }
    return fmt::format(R"(<script type="importmap">{{"imports": {{{}}}}}</script>)"
                       R"(<script type="module">import "{}";</script>)",
                       imports, entry);
}

/// Only a `<` can end the element or open a comment in it, and JSON has one only within a string.
std::string data_element(std::string_view json) {
    std::string element = R"(<script type="application/json" id="data">)";
    for (const char letter : json) {
        if (letter == '<') {
            element += "\\u003c";
        } else {
            element += letter;
        }
    }
    return element + "</script>";
}

}  // namespace

std::string single_file_page(std::string_view path, std::string_view json) {
    const std::string styled =
        replace_between(web_file_text(path), R"(<link rel="stylesheet" href="/assets/)", R"(">)",
                        [](std::string_view sheet) { return fmt::format("<style>{}</style>", web_file_text(sheet)); });
    return replace_between(styled, R"(<script type="module" src="/assets/)", R"("></script>)",
                           [&](std::string_view entry) { return data_element(json) + inline_modules(entry); });
}

}  // namespace takt
