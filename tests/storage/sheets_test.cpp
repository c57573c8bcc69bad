#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "proto/json/json.h"
#include "storage/sheets/archive.h"
#include "storage/sheets/import.h"
#include "storage/sheets/sheet.h"
#include "storage/sheets/templates.h"

namespace takt::sheets {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

constexpr std::string_view kSheetPlant = R"({"id": "shop", "time_zone": "America/Sao_Paulo",
  "machines": [{"id": "saw"}, {"id": "mill", "name": "Mill"}], "routes": [
    {"product": "peça", "steps": [{"id": "cut", "attached_setup": true, "options": [{"machine": "saw", "setup": 9, "time": 1}]}]},
    {"product": "0042", "steps": [{"id": "cut", "options": [{"machine": "saw"}]}]}]})";

Import import_of(const std::vector<SheetFile>& files, const ImportOptions& options = {}) {
    v1::Scenario base;
    EXPECT_TRUE(read_json(kSheetPlant, *base.mutable_plant()));
    return read_import(base, files, options);
}

std::string lines_of(const google::protobuf::RepeatedPtrField<v1::SheetProblem>& problems) {
    std::string lines;
    for (const v1::SheetProblem& problem : problems) lines += describe(problem) + "\n";
    return lines;
}

/// The orders as JSON, or else the errors.
std::string orders_in(const std::string& bytes, const ImportOptions& options = {}) {
    const Import import = import_of({{"", bytes}}, options);
    std::string text = lines_of(import.findings.result().errors());
    if (!text.empty()) return text;
    for (const ImportedOrder& imported : import.orders) text += to_json(imported.order);
    return text;
}

std::string plant_from(const std::vector<SheetFile>& files) {
    const Import import = import_of(files);
    return import.findings.error_count() > 0 ? lines_of(import.findings.result().errors()) : to_json(import.plant);
}

std::string workbook_of(const std::string& rows, const std::string& properties = "") {
    return pack({
                    {"xl/workbook.xml",
                     "<workbook>" + properties + R"(<sheets><sheet name="Plan1" r:id="a"/></sheets></workbook>)"},
                    {"xl/_rels/workbook.xml.rels", R"(<Relationships><Relationship Id="a" Target="/xl/one.xml"/>
           <Relationship Id="b" Type="x/styles" Target="styles.xml"/>
           <Relationship Id="c" Type="x/sharedStrings" Target="strings.xml"/></Relationships>)"},
                    {"xl/styles.xml", R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0000"/>
           <numFmt numFmtId="165" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts><cellXfs><xf numFmtId="0"/>
           <xf numFmtId="14"/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>)"},
                    {"xl/strings.xml",
                     "<sst><si><t>id</t></si><si><r><t>pro</t></r><r><t>duct</t></r><rPh><t>x</t></rPh></si>"
                     "<si><t>qty</t></si><si><t>due</t></si></sst>"},
                    {"xl/one.xml", R"(<x:worksheet><x:sheetData><x:row r="2"><x:c r="B2" t="s"><x:v>0</x:v></x:c>
           <c t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="s"><v>3</v></c></x:row>)" +
                                       rows + "</x:sheetData></x:worksheet>"},
                })
        .value();
}

TEST(Sheets, FilesAsPeopleSaveThemGiveTheSameOrders) {
    const std::string expected = R"({"id":"007","product":"peça","quantity":1200.5,"due":"2027-03-26T03:00:00Z"})"
                                 R"({"id":"8","product":"0042","quantity":2000,"due":"2027-04-03T17:30:00Z"})";
    for (const char* text : {
             "id,product,quantity,due\n007,peça,1200.5,2027-03-25\n8,0042,2000,2027-04-03T14:30\n",
             "\xEF\xBB\xBFsep=;\r\nNº do Pedido;Cód. Produto;QTDE;Data de "
             "Entrega\r\n007;peça;1.200,5;25/03/2027\r\n8;42;2.000;03/04/2027 14h30",
             "Open orders, week 12\n\nOrder,Product\nOrder No.,SKU,Qty (pcs),Due "
             "Date,Note\n=\"007\",peça,\"1,200.5\",3/25/27,\"a\nb\"\n,,,,\n"
             "8, 0042 ,\"2,000\",4/3/2027 2:30 PM,12\" pipe\nTotal,,3200.5,\n",
             "ordem\tproduto\tquantidade\tprazo\r007\tpe\xE7"
             "a\t1\xA0"
             "200,5\t25 de mar\xE7o de 2027\r8\t0042\t2E+03\t03.04.2027 14:30:00\r",
             "|dueDate|order_id|product|quantity\n||||pcs\n|46471|'007|peça|1'200.5\n|Apr 3, 2027 17:30 "
             "UTC|8|0042|2000 pcs\n",
         }) {
        EXPECT_EQ(orders_in(text), expected) << text;
    }
    std::string wide = "\xFF\xFE";
    for (const char byte : "id\tproduct\r\n007\tpe\xE7"s + "a\r\n") wide += {byte, '\0'};
    EXPECT_EQ(orders_in(wide), R"({"id":"007","product":"peça"})");
}

TEST(Sheets, AnAmbiguousValueIsQuotedWithTheFlagThatSettlesIt) {
    const std::string text = "id;product;quantity;due\nA;peça;1.200;03/04/2027\n";
    const std::string errors = orders_in(text);
    EXPECT_THAT(errors,
                HasSubstr(R"(row 2, column C ("quantity"): "1.200" is 1.2 with a decimal point and 1200 with)"));
    EXPECT_THAT(errors, HasSubstr("--decimal point or --decimal comma"));
    EXPECT_THAT(errors, HasSubstr(R"("03/04/2027" is 2027-04-03 with the day first and 2027-03-04 with the month)"));
    EXPECT_THAT(errors, HasSubstr("--dates day-first or --dates month-first"));
    EXPECT_EQ(orders_in(text, {.dates = DateOrder::kMonthFirst, .decimal = DecimalMark::kComma}),
              R"({"id":"A","product":"peça","quantity":1200,"due":"2027-03-05T03:00:00Z"})");
    EXPECT_THAT(orders_in("ordem,produto,quantidade\nA,peça,1.200\n"), HasSubstr("--decimal"));
}

TEST(Sheets, TheRestOfTheFileSettlesAColumn) {
    const std::string expected =
        R"({"id":"A","product":"peça","quantity":1200,"due":"2027-04-04T03:00:00Z","weight":0.5})";
    EXPECT_EQ(orders_in("id;product;quantity;due;weight;entered\nA;peça;1.200;03/04/2027;0,5;28/02/2027\n"), expected);
    EXPECT_EQ(orders_in("id,product,quantity,due (dd/mm/yyyy),weight\nA,peça,\"1,200\",03/04/2027,0.5\n"), expected);
    EXPECT_EQ(orders_in("id,product,due\nA,peça,25/04/2027\nB,peça,26/04/2027\nC,peça,04/27/2027\n"),
              "row 4, column C (\"due\"): \"04/27/2027\" does not fit the column; expected the day first\n");
}

TEST(Sheets, AllErrorsComeAtOnceWithRowAndColumn) {
    EXPECT_EQ(orders_in("Title\n\nid,product,quantity,due\nA,peca,many,31/02/2027\n\nA,peça,#N/A,\n,peça,1,\n"
                        "1.23457E+11,peça,1,\nB,peça,1,5,2027-01-01\n"),
              R"(row 4, column B ("product"): unknown product "peca"; did you mean "peça"?
row 4, column C ("quantity"): "many" is not a number; expected one such as 12 or 0.5
row 4, column D ("due"): "31/02/2027" is not a date; expected one such as "2027-03-25", "25/03/2027 14:30" or "Mar 25, 2027"
row 6, column A ("id"): "A" is in row 4 too; expected each id once
row 6, column C ("quantity"): "#N/A" is a spreadsheet's error; expected a value
row 7, column A ("id"): empty; expected the id
row 8, column A ("id"): "1.23457E+11" is a long id that a spreadsheet has rounded; format the column as text and enter it again
row 9, column E: "2027-01-01" has no header, so the row may have shifted; expected quotes around any value with a "," in it
)");
}

TEST(Sheets, WhatCannotBeReadSaysWhy) {
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"", "nothing to import"},
             {"id,quantity\nA,1\n", R"(the column "product" of the orders is missing)"},
             {"id,product,quantiy\nA,peça,5\n", R"(did you mean "quantity"?)"},
             {"id,product,due,due\nA,peça,,\n", "column C holds the due already"},
             {"id,product,qty (1000)\nA,peça,5\n", "expected the whole amount"},
             {"id,name\n1,Ann\n", "is not a known header"},
             {"id,product\n\"A,peça\nB,peça\n", "row 2, column A: a quote is opened and never closed"},
             {"id,product\nA,peça\nB\xFF,0042\n", "line 3 is not UTF-8"},
             {"id,product\nB\xFF,peça\n", "line 2 is not UTF-8"},
             {"id,product\n\xC7\xE0\xEA\xE0\xE7,0042\n", "--encoding"},
             {"\xD0\xCF\x11\xE0", "old xls workbook"},
             {workbook_of("").substr(0, 300), "damaged"},
         }) {
        EXPECT_THAT(orders_in(text), HasSubstr(cause)) << text;
    }
}

TEST(Sheets, AMappingAndAnEncodingServeOtherLanguages) {
    ImportOptions options;
    for (const char* pair : {"Заказ=id", "Artikel=product", "Item=", "Menge=quantity"})
        ASSERT_TRUE(options.assign("map", pair));
    ASSERT_TRUE(options.assign("encoding", "windows-1251"));
    EXPECT_EQ(orders_in("\xC7\xE0\xEA\xE0\xE7;Item;ARTIKEL;Menge (Stk);weight (kg)\n\xC7-1;10;0042;5;80\n", options),
              R"({"id":"З-1","product":"0042","quantity":5})");
    EXPECT_THAT(options.assign("map", "Menge=quantiy").error().message, HasSubstr(R"(did you mean "quantity"?)"));
    EXPECT_FALSE(options.assign("encoding", "klingon"));
}

TEST(Sheets, AWorkbookGivesWhatAPersonSeesInIt) {
    const std::string rows = R"(<row r="3"><c r="B3" s="3"><v>7</v></c><c s="3"><v>42</v></c>
        <c s="4"><f>1.125*1</f><v>1.1250000000000002</v></c><c s="1"><v>46471</v></c></row>
        <row><c r="B4" t="inlineStr"><is><t>a_x005F_x0041_</t></is></c><c t="str"><v>peça</v></c><c r="E4" s="2"><v>46471</v></c></row>)";
    EXPECT_EQ(orders_in(workbook_of(rows)),
              R"({"id":"0007","product":"0042","quantity":1.125,"due":"2027-03-26T03:00:00Z"})"
              R"({"id":"a_x0041_","product":"peça","due":"2027-03-26T03:00:00Z"})");
    EXPECT_THAT(orders_in(workbook_of(rows, R"(<workbookPr date1904="1"/>)")), HasSubstr("2031-03-27T03:00:00Z"));
    EXPECT_THAT(
        orders_in(workbook_of(R"(<row r="9"><c r="B9"><v>1</v></c><c><v>42</v></c><c><f>A1*2</f></c></row>)")),
        HasSubstr(R"(sheet "Plan1", row 9, column D ("qty"): the formula "=A1*2" was saved without its value)"));
    const std::string zero = R"(<row r="9"><c r="B9"><v>1</v></c><c><v>42</v></c><c><f>A1*2</f><v>0</v></c></row>)";
    EXPECT_THAT(orders_in(workbook_of(zero, R"(<calcPr fullCalcOnLoad="1"/>)")), HasSubstr("saved without its value"));
    EXPECT_THAT(orders_in(workbook_of(zero)), HasSubstr(R"("quantity":0)"));
}

TEST(Sheets, AWorkbookThatUnpacksWithoutEndIsRefused) {
    EXPECT_THAT(orders_in(workbook_of(std::string(kMostUnpackedBytes, ' '))), HasSubstr("unpacks to more than 32 MB"));
}

TEST(Sheets, RoutingsTakeUnitsAndKeepWhatNoColumnSays) {
    const std::string plant = plant_from({{"a.csv",
                                           "Produto;Operação;Máquina;Tempo (h);Tempo (min/pç);Taxa (pç/h)\n"
                                           "peça;cut;saw;0,166666666667;;\n;;mill;1:30;1,5;\n"
                                           "new;20;saw, mill;;;7\n;10;;2 dias;;\n"}});
    EXPECT_THAT(plant, HasSubstr(R"({"id":"cut","options":[{"machine":"saw","setup":"9s","time":"600s"},)"
                                 R"({"machine":"mill","time":"5400s","time_per_unit":"90s"}],"attached_setup":true})"));
    EXPECT_THAT(
        plant,
        HasSubstr(R"({"product":"new","steps":[{"id":"10","options":[{"time":"172800s"}]},)"
                  R"({"id":"20","options":[{"machine":"saw","time_per_unit":"514.285714285s"},{"machine":"mill",)"));
    const std::string errors = plant_from({{"", "product,step,machine,time,batch size\nx,1,sw,1:30,5\nx,2,saw,,6\n"}});
    for (const char* cause :
         {"unknown machine", "\"1:30\" is not a duration", "has no work", "differs from \"5\" in row 2"}) {
        EXPECT_THAT(errors, HasSubstr(cause));
    }
}

TEST(Sheets, MachinesMayReferToShiftsAndGridsInLaterFiles) {
    const std::string plant = plant_from({
        {"m.csv", "machine,calendar,changeover\nmill,two,paint\n"},
        {"paint.csv", "Changeovers in minutes\n;red;blue;*\nred;-;1,5;\nblue;20;x;\n(none);5;;\n*;;;60\n"},
        {"s.csv", "calendar,days,start,end\ntwo,segunda-feira a quarta,6h,2 PM\n,\"Sat-Mon, Thu\",22:00:00,24:00\n"},
    });
    EXPECT_THAT(plant, HasSubstr(R"({"id":"mill","name":"Mill","calendar":"two","changeover":"paint"})"));
    EXPECT_THAT(plant,
                HasSubstr(R"({"id":"paint","default":"3600s","entries":[{"from":"red","to":"blue","time":"90s"},)"
                          R"({"from":"blue","to":"red","time":"1200s"},{"from":"","to":"red","time":"300s"}]})"));
    EXPECT_THAT(plant, HasSubstr(R"([{"days":["MON","TUE","WED"],"start":"06:00","end":"14:00"},)"
                                 R"({"days":["MON","THU","SAT","SUN"],"start":"22:00","end":"24:00"}])"));
}

TEST(Sheets, WhatIsLeftOutOrAssumedIsSaid) {
    const Import import = import_of({
        {"",
         "product,step,machine,time,colour\nPe\xE7"
         "a,cut,saw,15,red\n# checked,,,,\n"},
        {"", "paint (min),1,2,Total\n1,0,2,2\n2,1,0,1\nTotal,1,2,3\n"},
    });
    EXPECT_EQ(import.plant.changeovers(0).entries_size(), 4);
    const std::string warnings = lines_of(import.findings.result().warnings());
    for (const char* warning : {"(\"colour\"): this column is left out", "taken as windows-1252", "taken as seconds",
                                "row 3: \"# checked\" is taken for a remark", R"("peça" and "Peça" are two products)",
                                "no machine has the changeover \"paint\"", "the family \"2\", which no route"}) {
        EXPECT_THAT(warnings, HasSubstr(warning));
    }
}

TEST(Sheets, EveryTemplateImportsToTheSamePlant) {
    const std::string expected =
        plant_from({{"", make_template("all", Language::kEnglish, FileFormat::kXlsx).value()}});
    EXPECT_THAT(expected, HasSubstr(R"({"machine":"mill","setup":"900s","time":"120s","time_per_unit":"60s"})"));
    for (const Language language : {Language::kEnglish, Language::kPortuguese}) {
        for (const FileFormat format : {FileFormat::kCsv, FileFormat::kXlsx}) {
            std::vector<SheetFile> files;
            for (const char* kind : {"orders", "machines", "routings", "changeovers", "shifts", "holidays", "people",
                                     "absences", "uses", "materials", "deliveries", "bills", "operations"}) {
                files.push_back({"", make_template(kind, language, format).value()});
            }
            const Import import = import_of(files);
            EXPECT_EQ(to_json(import.plant), expected);
            EXPECT_EQ(import.orders.size(), 3);
            EXPECT_EQ(import.downtimes.size(), 2);
            EXPECT_EQ(import.materials.at(0).value.deliveries_size(), 1);
            EXPECT_EQ(to_json(import.findings.result()), "{}");
        }
    }
}

}  // namespace
}  // namespace takt::sheets
