#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace takt {

struct ScreenSize {
    std::size_t columns = 80;
    std::size_t rows = 24;
};

/// Takes over the terminal on standard output, and gives it back as it was.
class Terminal {
public:
    /// Whether standard output is a terminal that can redraw.
    static bool available();

    Terminal();
    ~Terminal();
    Terminal(const Terminal&) = delete;
    Terminal& operator=(const Terminal&) = delete;

    static ScreenSize size();

    /// Replaces what is shown. Long lines are cut off. Styles are dropped if NO_COLOR is set.
    void show(const std::vector<std::string>& lines);

private:
    std::string shown_;
};

/// Text in a style, given by its SGR parameters: "1" is bold.
std::string styled(std::string_view style, std::string_view text);

/// Printable text with spaces added, to fill `width` columns if it does not already.
std::string padded(std::string_view text, std::size_t width);

}  // namespace takt
