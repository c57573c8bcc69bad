#pragma once

#include <set>
#include <string>
#include <string_view>
#include <utility>

namespace takt {

/// `suggest` for thousands of names, in time that grows only with their logarithm. A slip leaves the beginning or the
/// end of a name as it was, so only the names that sort next to it, read forwards or backwards, are compared.
class Suggester {
public:
    void add(std::string_view name);
    void remove(std::string_view name);

    [[nodiscard]] std::string suggest(std::string_view unknown) const;

private:
    /// What a name sorts by, and the name.
    using Sorted = std::set<std::pair<std::string, std::string>>;

    Sorted forwards_;
    Sorted backwards_;
};

}  // namespace takt
