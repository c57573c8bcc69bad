#pragma once

#include <span>

#include "storage/sheets/import.h"
#include "storage/sheets/record.h"

/// A reader for each kind of table. Each gets all the tables of its kind at once.
namespace takt::sheets {

/// What a reader works from, and on.
struct Reading {
    std::span<const Table> tables;
    const v1::Scenario& base;
    const ImportOptions& options;
    Import& import;

    /// Of all the tables.
    [[nodiscard]] std::vector<Record> records() const;
    [[nodiscard]] std::vector<Record> records_of(const Table& table) const;
};

void read_shifts(const Reading& reading);
void read_holidays(const Reading& reading);
void read_changeovers(const Reading& reading);
void read_machines(const Reading& reading);
void read_people(const Reading& reading);
void read_absences(const Reading& reading);
void read_materials(const Reading& reading);
void read_deliveries(const Reading& reading);
void read_routings(const Reading& reading);
void read_uses(const Reading& reading);
void read_bills(const Reading& reading);
/// Takes tables of operations too.
void read_orders(const Reading& reading);

/// Warns of master data that is valid, but probably not what was meant.
void note_likely_slips(const v1::Scenario& base, Import& import);

/// The rows on which ids first stood.
class FirstRows {
public:
    /// False, and an error, for an id that has been seen.
    bool claim(const std::string& id, const CellReader& cell);

private:
    std::map<std::string, Place> places_;
};

/// A column in which an empty cell repeats the row above.
class RepeatedCell {
public:
    const std::string& of(const CellReader& cell) {
        if (text_.empty() || !cell.is_empty()) text_ = cell.required_text();
        return text_;
    }

private:
    std::string text_;
};

/// The things of one of the plant's lists, by id.
template <typename Thing>
class Catalogue {
public:
    /// `list` is its name in the plant.
    Catalogue(google::protobuf::RepeatedPtrField<Thing>& things, std::string_view list, Import& import)
        : things_(things), list_(list), import_(import) {
        for (int i = 0; i < things.size(); ++i) indices_.emplace(things[i].id(), i);
    }

    /// The thing, added if need be, and whether this is the first time that it is asked for.
    std::pair<Thing&, bool> open(const std::string& id, const Place& place) {
        const auto [found, is_new] = indices_.emplace(id, things_.size());
        if (is_new) things_.Add()->set_id(id);
        const std::string path = fmt::format("{}[{}]", list_, found->second);
        return {things_[found->second], import_.plant_places.emplace(path, place).second};
    }

private:
    google::protobuf::RepeatedPtrField<Thing>& things_;
    std::string_view list_;
    Import& import_;
    std::map<std::string, int> indices_;
};

template <typename Things>
KnownIds ids_of(const Things& things, std::string_view noun) {
    KnownIds ids(noun);
    for (const auto& thing : things) ids.add(thing.id());
    return ids;
}

inline KnownIds products_of(const v1::Plant& plant) {
    KnownIds products("product");
    for (const v1::Route& route : plant.routes()) products.add(route.product());
    return products;
}

}  // namespace takt::sheets
