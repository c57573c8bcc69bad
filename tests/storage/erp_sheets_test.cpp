// Sheets as business systems export them, and the tables of master data.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "proto/json/json.h"
#include "storage/sheets/differences.h"
#include "storage/sheets/import.h"
#include "storage/sheets/status.h"

namespace takt::sheets {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr std::string_view kWorks = R"({"now": "2027-03-01T08:00:00Z", "plant": {"id": "works",
  "machines": [{"id": "saw"}, {"id": "mill"}, {"id": "wash1"}, {"id": "wash2"}],
  "calendars": [{"id": "days", "shifts": [{"days": ["TUE", "MON"], "start": "6:00", "end": "14:00"}]}],
  "routes": [{"product": "p", "batch_size": 50, "steps": [
    {"id": "10", "options": [{"machine": "saw", "time_per_unit": "1m"}]},
    {"id": "20", "options": [{"machine": "mill", "time": "5m"}, {"machine": "saw", "time": "9m"}]},
    {"id": "30", "options": [{"machine": "wash1", "time": "5m"}]}]}]},
  "orders": [{"id": "old", "product": "p", "quantity": 5, "hold": true, "promised": "2027-03-09T12:00:00Z"}],
  "materials": [{"id": "bar", "stock": 5, "deliveries": [{"time": "2027-02-01T00:00:00Z", "quantity": 9}]}]})";

struct Read {
    std::string changes;
    std::string warnings;
    std::string errors;
};

Read read_works(const std::vector<SheetFile>& files, const ImportOptions& options = {}) {
    v1::Scenario base;
    EXPECT_TRUE(read_json(kWorks, base));
    const Import import = read_import(base, files, options);
    v1::Scenario after = base;
    *after.mutable_plant() = import.plant;
    for (const ImportedOrder& row : import.orders)
        (row.order.id() == "old" ? *after.mutable_orders(0) : *after.add_orders()) = row.order;
    for (const auto& material : import.materials)
        (material.value.id() == "bar" ? *after.mutable_materials(0) : *after.add_materials()) = material.value;
    for (const auto& downtime : import.downtimes) *after.add_downtimes() = downtime.value;
    const v1::ImportResult result = import.findings.result();
    Read read;
    for (const v1::SheetProblem& problem : result.warnings()) read.warnings += describe(problem) + "\n";
    for (const v1::SheetProblem& problem : result.errors()) read.errors += describe(problem) + "\n";
    for (const v1::RecordChange& change : differences(base, after)) read.changes += describe(change) + "\n";
    if (!read.errors.empty()) read.changes = read.errors;
    return read;
}

Read read_works(const std::string& text, const ImportOptions& options = {}) {
    return read_works({{"", text}}, options);
}

TEST(ErpSheets, AQuantityAndADueDateAreReadUnderTheirUsualHeaders) {
    for (const char* header :
         {"Job,Part,QtyReleased,DueDate", "ID,Item To Manufacture,Qty To Manufacture,Expected Delivery Date",
          "Reference,Product,Quantity To Produce,Requested ship date", "JobNum,PartNum,ProdQty,ReqDueDate",
          "Order,Material,Target quantity,Basic finish date", "OP,Produto,Qtde a produzir,Entrega prevista"}) {
        EXPECT_EQ(read_works(std::string(header) + "\nA,p,120,2027-03-18\n").changes,
                  "added order \"A\": product p, quantity 120, due 2027-03-18\n");
    }
}

TEST(ErpSheets, AnUnreadColumnThatMayBeTheQuantityOrTheDueDateIsRefused) {
    const std::string text = "Job,Part,Losgröße,Termin,Note\nA,p,120,18.03.2027,rush\n";
    EXPECT_THAT(
        read_works(text).errors,
        AllOf(HasSubstr(R"(("Losgröße"): this column of numbers is not read)"), HasSubstr(R"("Losgröße=quantity")"),
              HasSubstr(R"(("Termin"): this column of dates)"), Not(HasSubstr("Note"))));
    EXPECT_THAT(read_works("Job,Part,Qty Scrapped\nA,p,3\n").errors, HasSubstr("Qty Scrapped"));
    EXPECT_THAT(read_works("Job,Part,Phase\nA,p,open\nB,p,cancelled\n").errors, HasSubstr("Phase=status"));
    EXPECT_THAT(read_works("Item,Step,Machine,Time,Time basis\nq,1,saw,2,100").errors,
                HasSubstr("Time basis=base_quantity"));
    ImportOptions options{.labels = true};
    for (const char* pair : {"Losgröße=quantity", "Termin="}) ASSERT_TRUE(options.assign("map", pair));
    EXPECT_EQ(read_works(text, options).changes, "added order \"A\": product p, quantity 120, labels[Note] rush\n");
}

TEST(ErpSheets, TimesForManyPiecesBecomeTimesPerPiece) {
    for (const char* columns :
         {"Run Time (min)\nq,1,saw,0.12", "Base quantity,Machine time\nq,1,saw,100,12",
          "Base Qty,Time (min)\nq,1,saw,50,6", "Cycle time (min/100 pcs)\nq,1,saw,12", "Time (h per 1000)\nq,1,saw,2",
          "Minutes per 100\nq,1,saw,12", "Run Hrs\nq,1,saw,0.002", "Run Hrs/Pc\nq,1,saw,0.002",
          "Cycle time\nq,1,saw,12 min/100 pcs", "Pieces per hour\nq,1,saw,500",
          "Run Time,Run Time Unit of Meas. Code\nq,1,saw,0.002,HOURS"}) {
        EXPECT_THAT(read_works(std::string("Item,Operation,Work Center,") + columns).changes,
                    HasSubstr("(machine saw, time_per_unit 7.2s)"))
            << columns;
    }
    EXPECT_THAT(read_works("Item,Step,Machine,Run Time (min)\nq,1,saw,2").warnings,
                HasSubstr("taken as the time per piece"));
    EXPECT_THAT(read_works("Item,Step,Machine,Duration (min)\nq,1,saw,2").warnings,
                HasSubstr("for the whole lot, not"));
    EXPECT_THAT(read_works("Item,Step,Machine,Run Time (min),Lot Size\nq,1,saw,2,100").errors,
                HasSubstr("Lot Size=base_quantity"));
    EXPECT_THAT(read_works("Item,Step,Machine,Time (min/kg)\nq,1,saw,2").errors, HasSubstr("a time per \"kg\""));
}

TEST(ErpSheets, ANameThatComesAgainIsAnotherStepAndANumberIsNot) {
    const auto three_steps =
        testing::ContainsRegex(R"(steps\[Wash\] [^[]*wash1[^[]*steps\[Mill\] [^[]*steps\[Wash \(2\)\] [^[]*wash2)");
    EXPECT_THAT(
        read_works("Item,Operation,Work Center,Time (min)\nq,Wash,wash1,2\nq,Mill,mill,3\nq,Wash,wash2,4\n").changes,
        three_steps);
    for (const std::string order : {"Sequence ID", "Operation No.", "Seq", "Routing Seq. No."}) {
        EXPECT_THAT(
            read_works("Item," + order +
                       ",Operation,Work Center,Time (min)\nq,30,Wash,wash2,4\nq,5,Wash,wash1,2\nq,20,Mill,mill,3\n")
                .changes,
            three_steps)
            << order;
    }
    EXPECT_THAT(read_works("Item,Op,Work Center,Time (min)\nq,OP20,mill,3\nq,OP10,wash1,2\nq,OP20,saw,4\n").changes,
                testing::ContainsRegex(R"(steps\[OP10\] [^[]*steps\[OP20\] [^[]*mill[^[]*saw)"));
}

TEST(ErpSheets, AMergeChangesOneRowAndAReplacementNamesWhatItRemoves) {
    const std::string row = "product,step,machine,time (min),batch size\np,20,mill,6,\n";
    EXPECT_EQ(read_works(row, {.merge = true}).changes, "changed route \"p\": steps[20].options[mill].time 5m -> 6m\n");
    EXPECT_THAT(read_works(row).changes,
                AllOf(HasSubstr("steps[10] removed"), HasSubstr("steps[20].options[saw] removed"),
                      HasSubstr("batch_size removed, was 50")));
    EXPECT_THAT(read_works(row).warnings, HasSubstr("loses 2 of its 3 steps"));
}

TEST(ErpSheets, StatusesAreClosedOnlyWhereTheyPlainlySaySo) {
    for (const char* status :
         {"Closed", "CANCELLED", "Technically completed", "REL PRT TECO", "90 - Done", "Encerrada"})
        EXPECT_EQ(standing_of(status), Standing::kClosed) << status;
    for (const char* status : {"", "Not Started", "Partially delivered", "REL PCNF", "In Progress", "Firm Planned"})
        EXPECT_EQ(standing_of(status), Standing::kOpen) << status;
    for (const char* status : {"Setup complete", "C", "90"})
        EXPECT_EQ(standing_of(status), Standing::kUnknown) << status;
    const std::string text = "id,item,status\nA,gone,closed\nB,p,On hold\nC,p,90\nold,p,open\n";
    EXPECT_EQ(read_works(text).changes,
              "added order \"B\": product p, hold yes, labels[held by status] On hold\nadded order \"C\": product p\n");
    EXPECT_THAT(read_works(text).warnings,
                HasSubstr("\"90\" is not known, and is taken as open; settle it with --closed 90"));
    EXPECT_THAT(read_works(text, {.closed_statuses = {"90"}}).changes, Not(HasSubstr("\"C\"")));
}

TEST(ErpSheets, ARowForEachOperationGivesOrdersWithStepsOfTheirOwn) {
    EXPECT_EQ(
        read_works(
            "Job,Part,Qty,Due Date,Seq,Work Center,Time (h),Status\nJ1,p,12,2027-03-19,30,mill,2,open\n"
            "J2,x,4,2027-03-22,10,saw,1,open\nJ1,p,12,2027-03-17,20,saw,1.5,open\nJ1,p,12,2027-03-16,10,saw,1,done\n")
            .changes,
        "added order \"J1\": product p, steps[20] (id 20, options (machine saw, time 1h30m)), steps[30] (id 30, "
        "options "
        "(machine mill, time 2h)), quantity 12, due 2027-03-19\n"
        "added order \"J2\": product x, steps[10] (id 10, options (machine saw, time 1h)), quantity 4, due "
        "2027-03-22\n");
    EXPECT_EQ(read_works("Job,Part,Qty,Operation\nJ1,p,12,10\nJ1,p,12,20\n").changes,
              "added order \"J1\": product p, quantity 12\n");
    EXPECT_THAT(read_works("Job,Part,Qty,Operation\nJ1,p,12,10\nJ1,p,13,20\n").errors,
                HasSubstr("\"13\" differs from \"12\" in row 2"));
    EXPECT_THAT(read_works("Order,Product,Step,Machine,Time (min)\n7,p,10,saw,1\n7,p,20,mill,2\n").changes,
                AllOf(HasSubstr("added order \"7\""), Not(HasSubstr("route"))));
    EXPECT_THAT(read_works("ID,Product,Operation,Machine,Time (min)\n1,q,10,saw,5\n").changes,
                HasSubstr("added route \"q\""));
}

TEST(ErpSheets, AnAfterMayNameIdsWithCommasAndWarnsOfUnknownOnes) {
    const Read read = read_works("Order,Product,After\nB,p,\"PO/1, 2, old; Z\"\n\"PO/1, 2\",p,\n");
    EXPECT_THAT(read.warnings,
                AllOf(HasSubstr("\"Z\" is no known order"), Not(HasSubstr("PO/1")), Not(HasSubstr("\"2\""))));
}

TEST(ErpSheets, AColumnOfMidnightsHoldsDaysAndAnEmptyDateIsNone) {
    EXPECT_EQ(read_works("id,product,due\nA,p,2027-03-25 00:00:00\nB,p,1900-01-01 00:00:00\n").changes,
              "added order \"A\": product p, due 2027-03-25\nadded order \"B\": product p\n");
    EXPECT_THAT(read_works("id,product,due\nA,p,2027-03-25 00:00\nB,p,2027-03-25 14:00\n").changes,
                HasSubstr("due 2027-03-24\n"));
}

TEST(ErpSheets, ShiftsMayBeInDecimalHoursOrInCycles) {
    const std::string header = "Working Time,Day of Week,Work from,Work to";
    EXPECT_THAT(read_works(header + "\nShop,Monday,7.5,12.0\nShop,Monday,12.25,16\n").changes,
                AllOf(HasSubstr("start 07:30, end 12:00"), HasSubstr("start 12:15, end 16:00")));
    EXPECT_THAT(read_works(header + "\nShop,Monday,7.30,16.00\n").errors, HasSubstr("may be hours and minutes"));
    EXPECT_EQ(read_works(header + "\ndays,Mon-Tue,06:00,2 PM\n").changes, "");
    EXPECT_THAT(
        read_works("calendar,days,start,end,cycle start,cycle length\nA,\"1-2, 5\",6:00,18:00,2027-01-04,8\n").changes,
        HasSubstr("cycle (first 2027-01-04, length 8, on 1, 2, 5)"));
}

TEST(ErpSheets, AListWithRuledLinesIsRead) {
    EXPECT_EQ(
        read_works(
            "01.03.2027   Orders   1\n------------------\n|Order|Material|Qty      |\n|------------------------|\n"
            "|7    |p       |1.200,000|\n|*    |        |1.200,000|\n------------------\n")
            .changes,
        "added order \"7\": product p, quantity 1200\n");
}

TEST(ErpSheets, SharesMayBePercentages) {
    for (const char* columns :
         {"Yield %\nq,1,saw,1,80", "yield\nq,1,saw,1,0.8", "Yield\nq,1,saw,1,80%", "Scrap Factor %\nq,1,saw,1,20"})
        EXPECT_THAT(read_works(std::string("Item,Step,Machine,Time (min),") + columns).changes, HasSubstr("yield 0.8)"))
            << columns;
    EXPECT_EQ(read_works("Work Center,Time Efficiency\nsaw,75\nmill,100\nTotal,175\n").changes,
              "changed machine \"saw\": efficiency added: 0.75\n");
}

TEST(ErpSheets, MasterDataComesInAnyOrder) {
    EXPECT_EQ(read_works({{"", "Parent,Component,Qty,Base quantity\np,bar,5,10\n"},
                          {"", "product,step,skill,only on\np,20,milling,mill\n"},
                          {"", "Employee,From,To\nana,2027-03-08,2027-03-09\n"},
                          {"", "Employee,Skill,Calendar\nana,milling,days\nana,sawing,\n"},
                          {"", "Holiday,Date\nLabour Day,01.05.2027\n"},
                          {"", "Material,On hand,Lead time (days)\nbar,40,3\n"}})
                  .changes,
              R"(added holiday "2027-05-01": first 2027-05-01
added resource "ana": calendar days, skills milling, sawing
changed route "p"
    steps[10].consumes[bar] added: (material bar, per_unit 0.5)
    steps[20].options[mill].uses[milling] added: (skill milling)
changed material "bar"
    stock 5 -> 40
    deliveries[2027-02-01 00:00] removed, was (time 2027-02-01 00:00, quantity 9)
    lead_time added: 72h
added downtime "ana / 2027-03-08 00:00": start 2027-03-08 00:00, end 2027-03-10 00:00, resource ana
)");
}

}  // namespace
}  // namespace takt::sheets
