#include <algorithm>

#include "proto/values/parse.h"
#include "proto/values/text.h"
#include "storage/sheets/archive.h"
#include "storage/sheets/formats.h"

namespace takt::sheets {
namespace {

constexpr std::string_view kSchemas = "http://schemas.openxmlformats.org";
constexpr std::string_view kPartType = "application/vnd.openxmlformats-officedocument.spreadsheetml";

/// In the order of kStyleTables.
enum class CellStyle { kGeneral, kText, kHeader, kInstant, kDuration };

constexpr std::string_view kStyleTables =
    R"(<numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm"/><numFmt numFmtId="165" formatCode="[h]:mm"/>)"
    R"(</numFmts><fonts><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font>)"
    R"(</fonts><fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>)"
    R"(</fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf numFmtId="0"/>)"
    R"(<xf numFmtId="49" applyNumberFormat="1"/><xf numFmtId="49" fontId="1" applyFont="1"/>)"
    R"(<xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs>)"
    R"(<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

std::string xml_escaped(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        escaped += std::string_view("<>&\"").find(c) == std::string_view::npos ? std::string(1, c)
                                                                               : fmt::format("&#{};", int{c});
    }
    return escaped;
}

/// XML cannot hold control characters, so a workbook writes them as _x001B_, and so must text that looks like that.
std::string cell_text_of(std::string_view text) {
    // In bytes, so at most as many characters as a cell takes.
    constexpr std::size_t kLongestText = 32'000;
    std::string written;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const auto byte = static_cast<unsigned char>(text[at]);
        const std::string_view rest = text.substr(at);
        if (at >= kLongestText && (byte & 0xC0U) != 0x80) return xml_escaped(written + "…");
        if (rest.starts_with("\uFFFE") || rest.starts_with("\uFFFF")) {
            written += rest.starts_with("\uFFFE") ? "_xFFFE_" : "_xFFFF_";
            at += 2;
        } else if ((byte < ' ' && byte != '\t' && byte != '\n') || (rest.starts_with("_x") && rest.find('_', 2) == 6)) {
            written += fmt::format("_x{:04X}_", byte);
        } else {
            written += text[at];
        }
    }
    return xml_escaped(written);
}

std::string spreadsheet_part(std::string_view root, std::string_view contents) {
    return fmt::format(R"(<{0} xmlns="{1}/spreadsheetml/2006/main" xmlns:r="{1}/officeDocument/2006/relationships">)"
                       "{2}</{0}>",
                       root, kSchemas, contents);
}

std::string link_to(std::string_view id, std::string_view type, std::string_view target) {
    return fmt::format(R"(<Relationship Id="{}" Type="{}/officeDocument/2006/relationships/{}" Target="{}"/>)", id,
                       kSchemas, type, target);
}

std::string links_part(std::string_view links) {
    return fmt::format(R"(<Relationships xmlns="{}/package/2006/relationships">{}</Relationships>)", kSchemas, links);
}

std::string part_type(std::string_view part, std::string_view type) {
    return fmt::format(R"(<Override PartName="/xl/{}" ContentType="{}.{}+xml"/>)", part, kPartType, type);
}

bool is_word(std::string_view text) { return text.find_first_not_of("0123456789") == 0; }

std::string column_layout(const Sheet& sheet) {
    constexpr std::size_t kWidestColumn = 80;
    std::string columns;
    for (const Cell& header : sheet.rows.front().cells) {
        std::size_t width = 10;
        CellStyle style = CellStyle::kGeneral;
        for (const Row& row : sheet.rows) {
            const Cell& cell = row.at(header.column);
            width = std::clamp<std::size_t>(display_width(cell.text) + 3, width, kWidestColumn);
            if (&row != &sheet.rows.front() && cell.kind == Cell::Kind::kText && is_word(cell.text))
                style = CellStyle::kText;
        }
        columns += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1" style="{2}"/>)",
                               header.column + 1, width, static_cast<int>(style));
    }
    return columns;
}

/// What follows the cell's name in its element. A workbook counts time in days, and dates from the end of 1899.
std::string cell_contents(const Cell& cell, bool is_header) {
    constexpr Seconds kFrom1899To1970 = 25'569 * kDay;
    const auto in_days = [](CellStyle style, Seconds seconds) {
        return fmt::format(R"( s="{}"><v>{}</v>)", static_cast<int>(style), static_cast<double>(seconds) / kDay);
    };
    if (cell.kind == Cell::Kind::kNumber) return fmt::format("><v>{}</v>", cell.text);
    if (cell.kind == Cell::Kind::kInstant) {
        if (const Result<Time> time = parse_instant(cell.text, {}))
            return in_days(CellStyle::kInstant, *time + kFrom1899To1970);
    } else if (cell.kind == Cell::Kind::kDuration) {
        if (const auto span = parse_duration(cell.text)) return in_days(CellStyle::kDuration, to_seconds(*span));
    }
    const CellStyle style = is_header            ? CellStyle::kHeader
                            : is_word(cell.text) ? CellStyle::kText
                                                 : CellStyle::kGeneral;
    return fmt::format(R"( s="{}" t="inlineStr"><is><t xml:space="preserve">{}</t></is>)", static_cast<int>(style),
                       cell_text_of(cell.text));
}

std::string worksheet_part(const Sheet& sheet) {
    constexpr std::string_view kHeaderStaysInView =
        R"(<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" )"
        R"(state="frozen"/></sheetView></sheetViews>)";
    std::string rows;
    for (const Row& row : sheet.rows) {
        rows += fmt::format(R"(<row r="{}">)", row.number);
        for (const Cell& cell : row.cells) {
            rows += fmt::format(R"(<c r="{}{}"{}</c>)", column_letters(cell.column), row.number,
                                cell_contents(cell, &row == &sheet.rows.front()));
        }
        rows += "</row>";
    }
    return spreadsheet_part("worksheet", fmt::format("{}<cols>{}</cols><sheetData>{}</sheetData>", kHeaderStaysInView,
                                                     column_layout(sheet), rows));
}

}  // namespace

Result<std::string> write_xlsx(const std::vector<Sheet>& sheets) {
    std::vector<std::pair<std::string, std::string>> parts;
    std::string types = part_type("workbook.xml", "sheet.main") + part_type("styles.xml", "styles");
    std::string links = link_to("styles", "styles", "styles.xml");
    std::string tabs;
    for (std::size_t number = 1; number <= sheets.size(); ++number) {
        const Sheet& sheet = sheets[number - 1];
        const std::string part = fmt::format("worksheets/sheet{}.xml", number);
        parts.emplace_back("xl/" + part, worksheet_part(sheet));
        types += part_type(part, "worksheet");
        links += link_to(fmt::format("rId{}", number), "worksheet", part);
        tabs += fmt::format(R"(<sheet name="{0}" sheetId="{1}" r:id="rId{1}"/>)", xml_escaped(sheet.name), number);
    }
    // Programs that tell formats apart expect these two first.
    parts.emplace(parts.begin(), "_rels/.rels", links_part(link_to("book", "officeDocument", "xl/workbook.xml")));
    parts.emplace(parts.begin(), "[Content_Types].xml",
                  fmt::format(R"(<Types xmlns="{}/package/2006/content-types"><Default Extension="rels" )"
                              R"(ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{}</Types>)",
                              kSchemas, types));
    parts.emplace_back(
        "xl/workbook.xml",
        spreadsheet_part("workbook", "<bookViews><workbookView/></bookViews><sheets>" + tabs + "</sheets>"));
    parts.emplace_back("xl/_rels/workbook.xml.rels", links_part(links));
    parts.emplace_back("xl/styles.xml", spreadsheet_part("styleSheet", kStyleTables));
    for (auto& [name, contents] : parts) contents.insert(0, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    return pack(parts);
}

}  // namespace takt::sheets
