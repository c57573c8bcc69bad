#include <algorithm>
#include <charconv>
#include <map>
#include <pugixml.hpp>

#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "storage/sheets/archive.h"
#include "storage/sheets/cell_format.h"
#include "storage/sheets/formats.h"

namespace takt::sheets {
namespace {

constexpr std::uint32_t kMostColumns = 16'384;

// Writers differ in their namespace prefixes.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
    return parent.find_child([name](pugi::xml_node child) { return local_name(child.name()) == name; });
}

// A control character is stored as _x000D_, and an underscore that would look like one as _x005F_.
std::string unescape_controls(std::string text) {
    for (std::size_t at = text.find("_x00"); at != std::string::npos; at = text.find("_x00", at + 1)) {
        unsigned code = 0;
        if (at + 7 > text.size() || text[at + 6] != '_') continue;
        if (std::from_chars(&text[at + 4], &text[at + 6], code, 16).ptr != &text[at + 6] || code >= 0x80) continue;
        text.replace(at, 7, 1, static_cast<char>(code));
    }
    return text;
}

// Plain, or in runs of different fonts.
std::string rich_text(pugi::xml_node item) {
    std::string text = child_named(item, "t").text().get();
    for (const pugi::xml_node run : item.children()) {
        if (local_name(run.name()) == "r") text += child_named(run, "t").text().get();
    }
    return unescape_controls(std::move(text));
}

// From a reference such as "AB12". A cell without one follows the cell before.
std::uint32_t column_of_cell(std::string_view reference, std::uint32_t next) {
    std::uint32_t column = 0;
    for (const char letter : reference.substr(0, 4)) {
        if (letter >= 'A' && letter <= 'Z') column = column * 26 + (letter - 'A' + 1);
    }
    return column == 0 ? next : column - 1;
}

std::uint32_t row_of_cell(std::string_view reference) {
    reference.remove_prefix(std::min(reference.find_first_of("0123456789"), reference.size()));
    std::uint32_t row = 0;
    std::from_chars(reference.begin(), reference.end(), row);
    return row;
}

// A merged range such as "C2:D5" shows its value in every row. Only numbers also spread sideways: text that does is a
// title.
Result<> fill_merged_range(std::string_view range, Sheet& sheet, CellBudget& budget) {
    const std::size_t colon = range.find(':');
    auto row = std::ranges::lower_bound(sheet.rows, row_of_cell(range), {}, &Row::number);
    if (colon == std::string_view::npos || row == sheet.rows.end() || row->number != row_of_cell(range)) return {};
    const Cell first = row->at(column_of_cell(range.substr(0, colon), 0));
    if (first.text.empty()) return {};
    const std::string_view last = range.substr(colon + 1);
    const std::uint32_t right =
        first.kind == Cell::Kind::kNumber ? std::min(column_of_cell(last, 0), kMostColumns) : first.column;
    for (const auto top = row; row != sheet.rows.end() && row->number <= row_of_cell(last); ++row) {
        Cell cell = first;
        cell.is_merged = true;
        for (cell.column += row == top ? 1 : 0; cell.column <= right; ++cell.column) budget.put(*row, cell);
        if (Result<> within = budget.status(); !within) return within;
    }
    return {};
}

/// Reads the parts of an Office Open XML workbook (ECMA-376) that hold values.
class WorkbookReader {
public:
    explicit WorkbookReader(Archive archive) : archive_(std::move(archive)) {}

    Result<std::vector<Sheet>> read() {
        if (!archive_.has("xl/workbook.xml")) return fail("this is not an xlsx workbook; save it as xlsx or CSV");
        pugi::xml_document document;
        const Result<pugi::xml_node> book = load("xl/workbook.xml", document);
        if (!book) return pass_on(book);
        if (const Result<> shared = read_shared_parts(); !shared) return pass_on(shared);
        is_uncalculated_ = child_named(*book, "calcPr").attribute("fullCalcOnLoad").as_bool();
        std::vector<Sheet> sheets;
        for (const pugi::xml_node entry : child_named(*book, "sheets").children()) {
            if (entry.type() != pugi::node_element) continue;
            Sheet& sheet = sheets.emplace_back();
            sheet.name = printable(entry.attribute("name").value());
            sheet.hidden = std::string_view(entry.attribute("state").as_string("visible")) != "visible";
            sheet.counts_from_1904 = child_named(*book, "workbookPr").attribute("date1904").as_bool();
            const pugi::xml_attribute link = entry.find_attribute(
                [](pugi::xml_attribute attribute) { return local_name(attribute.name()) == "id"; });
            if (const Result<> filled = read_cells(parts_[link.value()], sheet); !filled) return pass_on(filled);
        }
        return sheets;
    }

private:
    Result<pugi::xml_node> load(const std::string& part, pugi::xml_document& document) {
        const Result<std::string> text = archive_.read(part);
        if (!text) return pass_on(text);
        if (!document.load_buffer(text->data(), text->size(), pugi::parse_default | pugi::parse_ws_pcdata_single)) {
            return fail("the workbook is damaged: its part {} is not XML; save it again", quote(part));
        }
        return document.document_element();
    }

    Result<> read_shared_parts() {
        pugi::xml_document links;
        const Result<pugi::xml_node> root = load("xl/_rels/workbook.xml.rels", links);
        if (!root) return pass_on(root);
        for (const pugi::xml_node link : root->children()) {
            const std::string target = link.attribute("Target").value();
            const std::string part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
            parts_[link.attribute("Id").value()] = part;
            const std::string_view type = link.attribute("Type").value();
            const bool holds_styles = type.ends_with("/styles");
            if ((!holds_styles && !type.ends_with("/sharedStrings")) || !archive_.has(part)) continue;
            pugi::xml_document document;
            const Result<pugi::xml_node> shared = load(part, document);
            if (!shared) return pass_on(shared);
            holds_styles ? read_formats(*shared) : read_strings(*shared);
        }
        return {};
    }

    void read_strings(pugi::xml_node table) {
        for (const pugi::xml_node item : table.children()) {
            if (local_name(item.name()) == "si") strings_.push_back(rich_text(item));
        }
    }

    void read_formats(pugi::xml_node styles) {
        std::map<int, CellFormat> custom;
        for (const pugi::xml_node format : child_named(styles, "numFmts").children()) {
            const int id = format.attribute("numFmtId").as_int();
            custom[id] = CellFormat::of(id, format.attribute("formatCode").value());
        }
        for (const pugi::xml_node style : child_named(styles, "cellXfs").children()) {
            const int id = style.attribute("numFmtId").as_int();
            formats_.push_back(custom.contains(id) ? custom[id] : CellFormat::of(id, ""));
        }
    }

    [[nodiscard]] Cell value_of(pugi::xml_node cell, const Sheet& sheet) const {
        const std::string_view type = cell.attribute("t").as_string("n");
        const pugi::xml_text value = child_named(cell, "v").text();
        if (type == "inlineStr") return {.text = rich_text(child_named(cell, "is"))};
        const std::string_view saved = value.get();
        const bool lacks_value = is_uncalculated_ ? saved.empty() || saved == "0" : saved.empty() && type != "str";
        if (const pugi::xml_node formula = child_named(cell, "f"); formula && lacks_value) {
            return {.kind = Cell::Kind::kError, .text = fmt::format("={}", formula.text().get())};
        }
        if (type == "str" || saved.empty()) return {.text = unescape_controls(value.get())};
        if (type == "s" && value.as_uint() < strings_.size()) return {.text = strings_[value.as_uint()]};
        if (type == "b") return {.text = value.as_bool() ? "TRUE" : "FALSE"};
        if (type == "d") return {.text = value.get()};
        const Result<double> number = parse_number(value.get());
        if (type != "n" || !number) return {.kind = Cell::Kind::kError, .text = value.get()};
        const unsigned style = cell.attribute("s").as_uint();
        return (style < formats_.size() ? formats_[style] : CellFormat{}).show(*number, sheet.counts_from_1904);
    }

    Result<> read_cells(const std::string& part, Sheet& sheet) {
        pugi::xml_document document;
        const Result<pugi::xml_node> root = load(part, document);
        if (!root) return pass_on(root);
        std::uint32_t number = 0;
        for (const pugi::xml_node row : child_named(*root, "sheetData").children()) {
            number = std::max(row.attribute("r").as_uint(), number + 1);
            std::uint32_t next = 0;
            for (const pugi::xml_node node : row.children()) {
                if (local_name(node.name()) != "c") continue;
                Cell cell = value_of(node, sheet);
                cell.column = column_of_cell(node.attribute("r").value(), next);
                if (cell.column < next || cell.column >= kMostColumns || !is_utf8(cell.text)) {
                    return fail("the workbook is damaged in row {} of {}; save it again", number, quote(sheet.name));
                }
                next = cell.column + 1;
                budget_.add(sheet, number, std::move(cell));
                if (Result<> within = budget_.status(); !within) return within;
            }
        }
        for (const pugi::xml_node range : child_named(*root, "mergeCells").children()) {
            if (Result<> filled = fill_merged_range(range.attribute("ref").value(), sheet, budget_); !filled)
                return filled;
        }
        return {};
    }

    Archive archive_;
    /// By the id of their link.
    std::map<std::string, std::string> parts_;
    std::vector<std::string> strings_;
    std::vector<CellFormat> formats_;
    CellBudget budget_;
    /// Programs that cannot calculate ask for that to be done on opening, and save each formula with a 0.
    bool is_uncalculated_ = false;
};

}  // namespace

Result<std::vector<Sheet>> read_xlsx(const std::string& bytes) {
    Result<Archive> archive = Archive::open(bytes);
    if (!archive) return pass_on(archive);
    return WorkbookReader(std::move(*archive)).read();
}

}  // namespace takt::sheets
