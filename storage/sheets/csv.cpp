#include <csv.h>

#include <algorithm>
#include <utility>

#include "proto/values/text.h"
#include "storage/files/encoding.h"
#include "storage/files/schedule_csv.h"
#include "storage/sheets/formats.h"
#include "storage/sheets/headers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr const char* kWesternCodePage = "windows-1252";
constexpr std::size_t kSampleBytes = 16'384;

bool is_beyond_ascii(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }

// Western words never have four accented letters in a row, and never read as UTF-8 by chance.
Result<> check_looks_western(std::string_view bytes) {
    std::string_view stray;
    bool has_utf8 = false;
    bool has_other_script = false;
    for (const std::string_view line : split(bytes, "\r\n")) {
        if (is_utf8(line)) {
            has_utf8 = has_utf8 || std::ranges::any_of(line, is_beyond_ascii);
            continue;
        }
        if (stray.empty()) stray = line;
        const auto is_utf8_accent = [](char lead, char next) { return lead == '\xC3' && (next & 0xE0) == 0xA0; };
        has_utf8 = has_utf8 || std::ranges::adjacent_find(line, is_utf8_accent) != line.end();
        const auto is_like = [](char byte, bool beyond) { return is_beyond_ascii(byte) == beyond; };
        has_other_script = has_other_script || !std::ranges::search_n(line, 4, true, is_like).empty();
    }
    if (!has_utf8 && !has_other_script) return {};
    return fail("line {} is not UTF-8, and the file is not Windows-1252: {}; save it as UTF-8, or name its encoding",
                std::count(bytes.data(), stray.data(), '\n') + 1, quote(stray));
}

Result<std::string> decode_csv(const std::string& bytes, const std::string& encoding, Sheet& sheet) {
    Result<std::string> text = decode_unicode(bytes);
    if (!text) return text;
    if (const std::size_t zero = text->find('\0'); zero != std::string::npos) {
        return fail("line {} holds a zero byte, so this is not text; expected CSV or xlsx",
                    std::count(text->data(), text->data() + zero, '\n') + 1);
    }
    if (is_utf8(*text)) return text;
    if (!encoding.empty()) return convert_to_utf8(std::move(*text), encoding);
    if (const Result<> western = check_looks_western(*text); !western) return pass_on(western);
    sheet.assumed_encoding = kWesternCodePage;
    return convert_to_utf8(std::move(*text), kWesternCodePage);
}

void unify_line_ends(std::string& text) {
    std::size_t kept = 0;
    char previous = '\0';
    for (const char byte : text) {
        if (std::exchange(previous, byte) != '\r' || byte != '\n') text[kept++] = byte == '\r' ? '\n' : byte;
    }
    text.resize(kept);
    // DOS programs end a file with Ctrl-Z.
    if (text.ends_with('\x1A')) text.pop_back();
}

// Undoes the two ways of keeping a spreadsheet from taking text for a number or a formula: ="007" and '007.
std::string_view unprotected(std::string_view text) {
    if (text.size() >= 3 && text.starts_with("=\"") && text.find('"', 2) == text.size() - 1) {
        return text.substr(2, text.size() - 3);
    }
    return text.starts_with('\'') && text.find_first_of("=+-@0123456789") == 1 ? text.substr(1) : text;
}

struct CsvCursor {
    Sheet& sheet;
    CellBudget budget;
    std::uint32_t row = 1;
    std::uint32_t column = 0;
};

void take_csv_field(void* text, std::size_t size, void* state) {
    CsvCursor& cursor = *static_cast<CsvCursor*>(state);
    const std::string_view field = unprotected({static_cast<const char*>(text), size});
    cursor.budget.add(cursor.sheet, cursor.row, {.column = cursor.column++, .text = std::string(field)});
}

void end_csv_row(int /*terminator*/, void* state) {
    CsvCursor& cursor = *static_cast<CsvCursor*>(state);
    ++cursor.row;
    cursor.column = 0;
}

Result<> parse_csv_rows(std::string_view text, Sheet& sheet) {
    CsvCursor cursor{sheet};
    csv_parser parser{};
    csv_init(&parser, CSV_REPALL_NL);
    csv_set_delim(&parser, static_cast<unsigned char>(sheet.separator));
    csv_parse(&parser, text.data(), text.size(), take_csv_field, end_csv_row, &cursor);
    // Strict only about the end: a quote within a field, as in 12" pipe, is common.
    csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI);
    const bool is_closed = csv_fini(&parser, take_csv_field, end_csv_row, &cursor) == 0;
    csv_free(&parser);
    if (is_closed) return cursor.budget.status();
    return fail("row {}, column {}: a quote is opened and never closed", cursor.row, column_letters(cursor.column));
}

// The separator that brings out the most known headers, or else the one that cuts the most rows.
char likeliest_separator(std::string_view text) {
    char best = ',';
    std::pair<std::ptrdiff_t, int> best_score{0, 0};
    for (const char separator : {'\t', ';', ',', '|'}) {
        Sheet sample{.separator = separator};
        // The sample may end within quotes.
        static_cast<void>(parse_csv_rows(text.substr(0, kSampleBytes), sample));
        std::pair<std::ptrdiff_t, int> score{0, 0};
        for (const Row& row : sample.rows) {
            if (row.cells.size() < 2 || ++score.second > static_cast<int>(kMostRowsAboveHeader)) continue;
            score.first = std::max(score.first, std::ranges::count_if(row.cells, is_known_header, &Cell::text));
        }
        if (score > best_score) std::tie(best, best_score) = std::pair(separator, score);
    }
    return best;
}

// Excel's `sep=;` line, which is no row of the sheet.
char take_separator_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::size_t start = line.starts_with('"') ? 1 : 0;
    if (line.size() < start + 5 || to_lower(line.substr(start, 4)) != "sep=") return '\0';
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return is_beyond_ascii(line[start + 4]) ? '\0' : line[start + 4];
}

}  // namespace

Result<Sheet> read_csv(const std::string& bytes, const std::string& encoding) {
    Sheet sheet;
    Result<std::string> text = decode_csv(bytes, encoding, sheet);
    if (!text) return pass_on(text);
    unify_line_ends(*text);
    std::string_view rows = *text;
    sheet.separator = take_separator_line(rows);
    if (sheet.separator == '\0') sheet.separator = likeliest_separator(rows);
    if (const Result<> parsed = parse_csv_rows(rows, sheet); !parsed) return pass_on(parsed);
    return sheet;
}

std::string write_csv(const Sheet& sheet) {
    std::string text = "\xEF\xBB\xBF";
    const std::uint32_t last = sheet.rows.front().cells.back().column;
    for (const Row& row : sheet.rows) {
        for (std::uint32_t column = 0; column <= last; ++column) {
            const Cell& cell = row.at(column);
            // A minus before a number is no formula.
            text += cell.kind == Cell::Kind::kNumber ? cell.text : csv_text_cell(cell.text);
            text += column < last ? std::string(1, sheet.separator) : "\r\n";
        }
    }
    return text;
}

}  // namespace takt::sheets
