#include <set>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

/// Replaces the entries of each changeover that the sheets name.
class ChangeoverReader {
public:
    explicit ChangeoverReader(const Reading& reading)
        : reading_(reading),
          findings_(reading.import.findings),
          changeovers_(*reading.import.plant.mutable_changeovers(), "changeovers", reading.import) {}

    void read_list(const Table& table) {
        std::string id = split_heading(table.name()).name;
        for (const Record& record : reading_.records_of(table)) {
            if (!record["changeover"].is_empty()) id = record["changeover"].text();
            v1::Changeover::Entry entry;
            entry.set_to(record["to"].required_text());
            record.fill(entry);
            if (record["time"].required_text().empty()) continue;
            v1::Changeover& changeover = open(id, record.place());
            shared_.fill(record, changeover);
            add(changeover, record["from"].text(), std::move(entry), record["time"]);
        }
    }

    void read_grid(const Table& table) {
        const Column& side = table.columns.front();
        std::string id = split_heading(side.header).name;
        if (id.empty() || is_from_to(id) || unit_of_time(plain(id))) id = split_heading(table.name()).name;
        for (const Row* row : table.rows) {
            const std::string from = CellReader(table, *row, &side, findings_).required_text();
            for (const Cell& cell : row->cells) {
                if (cell.column == side.position || from.empty()) continue;
                const auto column = std::ranges::lower_bound(table.columns, cell.column, {}, &Column::position);
                if (column == table.columns.end() || column->position != cell.column) {
                    const Column stray{.position = cell.column};
                    findings_.error(table.place(row, &stray),
                                    fmt::format("{} has no family above it", quote(cell.text)));
                } else if (!says_total(column->header) && (from != column->header || plain(cell.text) != "x")) {
                    v1::Changeover::Entry entry;
                    entry.set_to(column->header);
                    add(open(id, table.place(row)), from, std::move(entry),
                        CellReader(table, *row, &*column, findings_));
                }
            }
        }
    }

private:
    v1::Changeover& open(const std::string& id, const Place& place) {
        auto [changeover, is_first] = changeovers_.open(id.empty() ? "changeovers" : id, place);
        if (is_first) changeover.clear_entries();
        return changeover;
    }

    void add(v1::Changeover& changeover, const std::string& from, v1::Changeover::Entry entry, const CellReader& time) {
        const std::optional<google::protobuf::Duration> span = time.duration();
        if (!span) return;
        if (!is_among(plain(from), "(none)|(nenhuma)")) entry.set_from(from);
        if (!pairs_.emplace(&changeover, entry.from(), entry.to()).second) {
            time.refuse("from {} to {} has a time already; expected each pair once", quote(from), quote(entry.to()));
        } else if (from == "*" && entry.to() == "*") {
            *changeover.mutable_default_() = *span;
        } else {
            *entry.mutable_time() = *span;
            *changeover.add_entries() = std::move(entry);
        }
    }

    const Reading& reading_;
    Findings& findings_;
    SharedFields shared_;
    Catalogue<v1::Changeover> changeovers_;
    std::set<std::tuple<const v1::Changeover*, std::string, std::string>> pairs_;
};

}  // namespace

void read_changeovers(const Reading& reading) {
    ChangeoverReader reader(reading);
    for (const Table& table : reading.tables) table.is_grid ? reader.read_grid(table) : reader.read_list(table);
}

}  // namespace takt::sheets
