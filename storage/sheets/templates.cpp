#include "storage/sheets/templates.h"

#include <algorithm>
#include <array>

#include "proto/values/text.h"
#include "storage/sheets/formats.h"
#include "storage/sheets/headers.h"
#include "storage/sheets/sheet_draft.h"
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
    {TableSpec::Kind::kHolidays,
     "first day,last day,calendar\n"
     "2027-05-01,,\n"
     "2027-12-24,2027-12-31,days\n"},
    {TableSpec::Kind::kPeople,
     "person,name,skills,calendar\n"
     "ana,Ana Lima,turning; sawing,days\n"
     "ben,Ben Roth,turning,days\n"},
    {TableSpec::Kind::kAbsences,
     "person,machine,from,until,reason\n"
     "ben,,2030-08-05,2030-08-16,vacation\n"
     ",mill,2030-08-19 06:00,2030-08-19 12:00,service\n"},
    {TableSpec::Kind::kUses,
     "product,step,skill,resource\n"
     "shaft,turn,turning,\n"},
    {TableSpec::Kind::kMaterials,
     "material,stock,lead time (d)\n"
     "bar,500,5\n"},
    {TableSpec::Kind::kDeliveries,
     "material,date,quantity,demand\n"
     "bar,2027-02-01,200,\n"},
    {TableSpec::Kind::kBills,
     "product,step,component,quantity per unit\n"
     "shaft,cut,bar,1\n"},
    {TableSpec::Kind::kOperations,
     "id,product,quantity,due,step,machine,setup (min),time per unit (s)\n"
     "J-051,flange,12,2027-01-19,10,saw,5,45\n"
     "J-051,flange,12,2027-01-19,20,mill,20,240\n"},
});

const FieldSpec* field_of_example(const TableSpec& spec, const std::string& header) {
    const auto found = std::ranges::find(spec.fields, header,
                                         [](const FieldSpec& field) { return header_of(field, Language::kEnglish); });
    return found == spec.fields.end() ? nullptr : &*found;
}

// Not for orders, where an empty column would clear what planners have set. A grid has families for its columns.
void add_other_columns(const TableSpec& spec, Row& header) {
    if (spec.holds_orders() || spec.kind == TableSpec::Kind::kChangeovers) return;
    for (const FieldSpec& field : spec.fields) {
        const std::string text = header_of(field, Language::kEnglish);
        const bool is_offered = !field.target.empty() || is_among(field.key, "cycle_start|only_on|produced");
        if (is_offered && std::ranges::count(header.cells, text, &Cell::text) == 0)
            header.cells.push_back({.column = header.cells.back().column + 1, .text = text});
    }
}

void translate_to_portuguese(const TableSpec& spec, Sheet& sheet) {
    // Spreadsheets in Portuguese split at semicolons.
    sheet.separator = ';';
    for (Cell& header : sheet.rows.front().cells) {
        const FieldSpec* field = field_of_example(spec, header.text);
        if (field != nullptr) header.text = header_of(*field, Language::kPortuguese);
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
    add_other_columns(spec, sheet.rows.front());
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
        // Operations are another way to give orders and their routings.
        const bool is_wanted = spec.kind == TableSpec::Kind::kOperations
                                   ? is_among(key_of(kind), "operations|operacoes")
                                   : kind == "all" || is_named_for(spec, kind);
        if (is_wanted) sheets.push_back(example_sheet(example, language));
    }
    kinds.emplace_back("all");
    if (sheets.empty()) return fail("unknown table {}; {}", quote(kind), suggest(kind, kinds));
    if (format == FileFormat::kXlsx) return write_xlsx(sheets);
    if (sheets.size() > 1) return fail("a CSV file holds one table; expected an output that ends in .xlsx");
    return write_csv(sheets.front());
}

}  // namespace takt::sheets
