#include "daemon/cli/text/table.h"

#include <algorithm>

#include "proto/values/text.h"

namespace takt {

std::string format_table(std::vector<std::vector<std::string>> rows) {
    std::vector<std::size_t> widths;
    std::vector<bool> in_use;
    for (std::vector<std::string>& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        in_use.resize(widths.size());
        for (std::size_t column = 0; column < row.size(); ++column) {
            row[column] = printable(row[column]);
            widths[column] = std::max(widths[column], display_width(row[column]));
            if (rows.size() == 1 || (&row != &rows.front() && !row[column].empty())) in_use[column] = true;
        }
    }
    std::string text;
    for (const std::vector<std::string>& row : rows) {
        std::size_t padding = 0;
        for (std::size_t column = 0; column < row.size(); ++column) {
            if (!in_use[column]) continue;
            if (!row[column].empty()) {
                text.append(padding, ' ').append(row[column]);
                padding = 0;
            }
            padding += widths[column] - display_width(row[column]) + 2;
        }
        text += '\n';
    }
    return text;
}

}  // namespace takt
