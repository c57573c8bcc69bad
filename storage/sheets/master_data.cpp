#include <set>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

/// The things of one of the plant's lists, by id.
template <typename Thing>
class Catalogue {
public:
    explicit Catalogue(google::protobuf::RepeatedPtrField<Thing>& things) : things_(things) {
        for (Thing& thing : things) by_id_.emplace(thing.id(), &thing);
    }

    /// The thing, added if need be, and whether this is the first time that it is asked for.
    std::pair<Thing&, bool> open(const std::string& id) {
        Thing*& thing = by_id_[id];
        if (thing == nullptr) (thing = things_.Add())->set_id(id);
        return {*thing, opened_.insert(id).second};
    }

private:
    google::protobuf::RepeatedPtrField<Thing>& things_;
    std::map<std::string, Thing*> by_id_;
    std::set<std::string> opened_;
};

std::string time_of_day_in(const CellReader& cell) {
    const std::string text = cell.required_text();
    const std::optional<std::string> clock = clock_to_iso(text);
    if (!clock && !text.empty())
        cell.refuse(R"({} is not a time of day; expected one such as "06:00" or "2 PM")", quote(text));
    return clock.value_or("");
}

v1::Shift shift_in(const Record& record) {
    v1::Shift shift;
    const std::string days = record["days"].required_text();
    for (const v1::Shift::Day day : read_days(days)) shift.add_days(day);
    if (shift.days().empty() && !days.empty()) {
        record["days"].refuse(R"({} is not a list of days; expected one such as "Mon-Fri" or "Sat, Sun")", quote(days));
    }
    shift.set_start(time_of_day_in(record["start"]));
    shift.set_end(time_of_day_in(record["end"]));
    return shift;
}

/// Replaces the entries of each changeover that the sheets name.
class ChangeoverReader {
public:
    explicit ChangeoverReader(Import& import)
        : findings_(import.findings), changeovers_(*import.plant.mutable_changeovers()) {}

    void read_list(const Table& table) {
        std::string id = split_heading(table.name()).name;
        for (const Row* row : table.rows) {
            const Record record(table, *row, zone_, findings_);
            if (!record["changeover"].is_empty()) id = record["changeover"].text();
            v1::Changeover::Entry entry;
            entry.set_to(record["to"].required_text());
            record.copy(entry, "cost");
            if (!record["time"].required_text().empty())
                add(id, record["from"].text(), std::move(entry), record["time"]);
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
                    add(id, from, std::move(entry), CellReader(table, *row, &*column, findings_));
                }
            }
        }
    }

private:
    void add(const std::string& id, const std::string& from, v1::Changeover::Entry entry, const CellReader& time) {
        auto [changeover, is_first] = changeovers_.open(id.empty() ? "changeovers" : id);
        if (is_first) changeover.clear_entries();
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

    Findings& findings_;
    Zone zone_;
    Catalogue<v1::Changeover> changeovers_;
    std::set<std::tuple<const v1::Changeover*, std::string, std::string>> pairs_;
};

}  // namespace

void read_shifts(Tables tables, Import& import) {
    const Zone zone;
    Catalogue calendars(*import.plant.mutable_calendars());
    for (const Table& table : tables) {
        std::string id;
        for (const Row* row : table.rows) {
            const Record record(table, *row, zone, import.findings);
            if (id.empty() || !record["calendar"].is_empty()) id = record["calendar"].required_text();
            auto [calendar, is_first] = calendars.open(id);
            if (is_first) calendar.clear_shifts();
            *calendar.add_shifts() = shift_in(record);
        }
    }
}

void read_changeovers(Tables tables, Import& import) {
    ChangeoverReader reader(import);
    for (const Table& table : tables) table.is_grid ? reader.read_grid(table) : reader.read_list(table);
}

void read_machines(Tables tables, Import& import) {
    const Zone zone;
    KnownIds calendars = ids_of(import.plant.calendars(), "calendar");
    KnownIds changeovers = ids_of(import.plant.changeovers(), "changeover");
    Catalogue machines(*import.plant.mutable_machines());
    FirstRows ids;
    for (const Table& table : tables) {
        for (const Row* row : table.rows) {
            const Record record(table, *row, zone, import.findings);
            const std::string id = record["id"].required_text();
            if (id.empty() || !ids.claim(id, record["id"])) continue;
            v1::Machine& machine = machines.open(id).first;
            for (const char* field : {"name", "calendar", "changeover", "buffer"}) record.copy(machine, field);
            machine.set_calendar(calendars.resolve(record["calendar"], machine.calendar()));
            machine.set_changeover(changeovers.resolve(record["changeover"], machine.changeover()));
        }
    }
}

}  // namespace takt::sheets
