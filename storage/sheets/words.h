#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Comparing what people type, whatever its case, accents and punctuation. Never for ids, which are compared exactly.
namespace takt::sheets {

/// In lower case, trimmed and without accents. Full-width letters and typographic spaces and dashes become ASCII.
std::string plain(std::string_view text);

/// The plain words of a text: "Data de Liberação" and "dataLiberacao" both give "data", "liberacao".
std::vector<std::string> words_of(std::string_view text);

/// The words run together.
std::string key_of(std::string_view text);

/// The trimmed pieces between any of the separators, without the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Whether `word` is in a list such as "yes|sim".
bool is_among(std::string_view word, std::string_view list);

/// Whether a cell labels a row or a column of totals.
bool says_total(std::string_view text);

/// Whether the text is digits and nothing else.
bool is_digits(std::string_view text);

/// A text without, and what is within, its last brackets: "setup" and "min" for "setup (min)".
struct Heading {
    std::string name;
    /// Plain.
    std::string unit;
};
Heading split_heading(std::string_view text);

}  // namespace takt::sheets
