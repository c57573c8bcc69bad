#include "storage/sheets/templates.h"

#include <array>

#include "proto/values/text.h"
#include "storage/sheets/formats.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

struct Example {
    TableSpec::Kind kind;
    /// CSV, with the headers in English.
    std::string_view rows;
};

constexpr auto kExamples = std::to_array<Example>({
    {TableSpec::Kind::kOrders,
     "id,product,quantity,release,due,deadline,weight\n"
     "WO-001,shaft,40,,2027-01-15,,1\n"
     "WO-002,bracket,120,2027-01-11 06:00,2027-01-13 14:00,2027-01-22,2\n"},
    {TableSpec::Kind::kMachines,
     "machine,name,calendar,changeover,buffer\n"
     "saw,Band saw,days,,\n"
     "lathe,CNC lathe,days,,\n"
     "mill,Machining centre,days,fixtures,\n"},
    {TableSpec::Kind::kRoutings,
     "product,step,machine,setup (min),time (min),time per unit (s),family,batch size\n"
     "shaft,cut,saw,5,,30,round,\n"
     "shaft,turn,lathe,20,,180,,\n"
     "shaft,turn,mill,30,,300,,\n"
     "bracket,cut,saw,5,,20,flat,60\n"
     "bracket,drill,mill,15,2,60,,\n"},
    {TableSpec::Kind::kChangeovers,
     "fixtures (min),round,flat\n"
     "round,,25\n"
     "flat,40,\n"},
    {TableSpec::Kind::kShifts,
     "calendar,days,start,end\n"
     "days,Mon-Fri,06:00,14:00\n"
     "days,Mon-Fri,14:00,22:00\n"},
});

void translate_to_portuguese(const TableSpec& spec, Sheet& sheet) {
    // Spreadsheets in Portuguese split at semicolons.
    sheet.separator = ';';
    for (Cell& header : sheet.rows.front().cells) {
        const std::optional<HeaderMatch> match = match_header(spec, header.text);
        if (!match) continue;
        header.text = match->field->names.first(Language::kPortuguese);
        if (!match->unit.empty()) header.text += fmt::format(" ({})", match->unit);
    }
    for (Row& row : sheet.rows) {
        for (Cell& cell : row.cells) {
            if (cell.text == "Mon-Fri") cell.text = "seg-sex";
        }
    }
}

Sheet example_sheet(const Example& example, Language language) {
    const TableSpec& spec = table_spec(example.kind);
    Sheet sheet = read_csv(std::string(example.rows), "").value();
    sheet.name = spec.names.first(language);
    if (language == Language::kPortuguese) translate_to_portuguese(spec, sheet);
    for (Row& row : sheet.rows) {
        for (Cell& cell : row.cells) {
            if (is_digits(cell.text)) cell.kind = Cell::Kind::kNumber;
        }
    }
    return sheet;
}

}  // namespace

Result<std::string> make_template(std::string_view kind, Language language, FileFormat format) {
    std::vector<Sheet> sheets;
    std::vector<std::string_view> kinds;
    for (const Example& example : kExamples) {
        const TableSpec& spec = table_spec(example.kind);
        kinds.push_back(spec.names.first(Language::kEnglish));
        if (kind == "all" || is_named_for(spec, kind)) sheets.push_back(example_sheet(example, language));
    }
    kinds.emplace_back("all");
    if (sheets.empty()) return fail("unknown table {}; {}", quote(kind), suggest(kind, kinds));
    if (format == FileFormat::kXlsx) return write_xlsx(sheets);
    if (sheets.size() > 1) return fail("a CSV file holds one table; expected an output that ends in .xlsx");
    return write_csv(sheets.front());
}

}  // namespace takt::sheets
