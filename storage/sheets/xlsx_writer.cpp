#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/archive.h"
#include "storage/sheets/formats.h"

namespace takt::sheets {
namespace {

constexpr std::string_view kSchemas = "http://schemas.openxmlformats.org";
constexpr std::string_view kPartType = "application/vnd.openxmlformats-officedocument.spreadsheetml";

/// In the order of kStyleTables.
enum class CellStyle { kGeneral, kText, kHeader };

constexpr std::string_view kStyleTables =
    R"(<fonts><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font>)"
    R"(</fonts><fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>)"
    R"(</fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf numFmtId="0"/>)"
    R"(<xf numFmtId="49" applyNumberFormat="1"/><xf numFmtId="49" fontId="1" applyFont="1"/></cellXfs>)"
    R"(<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

std::string xml_escaped(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        escaped += std::string_view("<>&\"").find(c) == std::string_view::npos ? std::string(1, c)
                                                                               : fmt::format("&#{};", int{c});
    }
    return escaped;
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
    std::string columns;
    for (const Cell& header : sheet.rows.front().cells) {
        std::size_t width = 10;
        CellStyle style = CellStyle::kGeneral;
        for (const Row& row : sheet.rows) {
            const std::string& text = row.at(header.column).text;
            width = std::max(width, display_width(text) + 3);
            if (&row != &sheet.rows.front() && is_word(text)) style = CellStyle::kText;
        }
        columns += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1" style="{2}"/>)",
                               header.column + 1, width, static_cast<int>(style));
    }
    return columns;
}

std::string worksheet_part(const Sheet& sheet) {
    std::string rows;
    for (const Row& row : sheet.rows) {
        rows += fmt::format(R"(<row r="{}">)", row.number);
        for (const Cell& cell : row.cells) {
            CellStyle style = is_word(cell.text) ? CellStyle::kText : CellStyle::kGeneral;
            if (&row == &sheet.rows.front()) style = CellStyle::kHeader;
            rows += fmt::format(R"(<c r="{}{}")", column_letters(cell.column), row.number);
            rows += cell.kind == Cell::Kind::kNumber ? fmt::format("><v>{}</v></c>", cell.text)
                                                     : fmt::format(R"( s="{}" t="inlineStr"><is><t>{}</t></is></c>)",
                                                                   static_cast<int>(style), xml_escaped(cell.text));
        }
        rows += "</row>";
    }
    return spreadsheet_part("worksheet",
                            fmt::format("<cols>{}</cols><sheetData>{}</sheetData>", column_layout(sheet), rows));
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
    parts.emplace_back("xl/workbook.xml", spreadsheet_part("workbook", "<sheets>" + tabs + "</sheets>"));
    parts.emplace_back("xl/_rels/workbook.xml.rels", links_part(links));
    parts.emplace_back("xl/styles.xml", spreadsheet_part("styleSheet", kStyleTables));
    for (auto& [name, contents] : parts) contents.insert(0, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    return pack(parts);
}

}  // namespace takt::sheets
