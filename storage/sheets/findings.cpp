#include "storage/sheets/findings.h"

#include <algorithm>
#include <map>

#include "proto/values/text.h"
#include "storage/sheets/sheet.h"

namespace takt::sheets {
namespace {

void fill_problem(v1::SheetProblem& problem, const Place& place, const std::string& message, const Remedy& remedy) {
    problem.set_file(printable(place.file));
    problem.set_sheet(place.sheet);
    problem.set_row(place.row);
    if (place.column) problem.set_column(column_letters(*place.column));
    problem.set_header(place.header);
    problem.set_message(message);
    problem.set_option(remedy.option);
    problem.mutable_choices()->Add(remedy.choices.begin(), remedy.choices.end());
}

void sort_problems(google::protobuf::RepeatedPtrField<v1::SheetProblem>& problems) {
    std::map<std::pair<std::string, std::string>, std::size_t> sheets;
    for (const v1::SheetProblem& problem : problems)
        sheets.emplace(std::pair(problem.file(), problem.sheet()), sheets.size());
    const auto position = [&](const v1::SheetProblem* problem) {
        return std::tuple(sheets[{problem->file(), problem->sheet()}], problem->row(), problem->column().size(),
                          problem->column());
    };
    std::stable_sort(problems.pointer_begin(), problems.pointer_end(),
                     [&](const auto* left, const auto* right) { return position(left) < position(right); });
}

}  // namespace

void Findings::error(const Place& place, const std::string& message, const Remedy& remedy) {
    if (place.row != 0) bad_rows_.emplace(place.file, place.sheet, place.row);
    if (result_.errors_size() < kMostListed) {
        if (place.column &&
            !reported_.emplace(place.file, place.sheet, place.column, std::to_string(place.row)).second) {
            return;
        }
        fill_problem(*result_.add_errors(), place, message, remedy);
    }
    ++error_count_;
}

void Findings::warn(const Place& place, const std::string& message, const std::string& topic, const Remedy& remedy) {
    if (result_.warnings_size() >= kMostListed) return;
    if (!topic.empty() && !reported_.emplace(place.file, place.sheet, place.column, topic).second) return;
    fill_problem(*result_.add_warnings(), place, message, remedy);
}

v1::ImportResult Findings::result() const {
    v1::ImportResult sorted = result_;
    sort_problems(*sorted.mutable_errors());
    sort_problems(*sorted.mutable_warnings());
    if (error_count_ == 0) return sorted;
    sorted.set_error(
        fmt::format("{} error{}{}; nothing was imported", error_count_, error_count_ == 1 ? "" : "s",
                    error_count_ > kMostListed ? fmt::format(", of which {} are listed", kMostListed) : ""));
    return sorted;
}

std::string locate(const v1::SheetProblem& problem) {
    std::string place;
    const auto add = [&place](const std::string& part) { place += (place.empty() ? "" : ", ") + part; };
    if (!problem.sheet().empty()) add("sheet " + quote(problem.sheet()));
    if (problem.row() != 0) add(fmt::format("row {}", problem.row()));
    if (!problem.column().empty()) add("column " + problem.column());
    if (!problem.header().empty()) place += fmt::format(" ({})", quote(problem.header()));
    std::string text;
    for (const std::string& part : {problem.file(), place}) text += part.empty() ? "" : part + ": ";
    return text + problem.message();
}

std::string describe(const v1::SheetProblem& problem) {
    std::string text = locate(problem);
    for (int i = 0; i < problem.choices_size(); ++i) {
        const std::string& choice = problem.choices(i);
        text += fmt::format("{} --{} {}", i == 0 ? "; settle it with" : " or", problem.option(),
                            choice.find_first_of("= ") == std::string::npos ? choice : quote(choice));
    }
    return text;
}

}  // namespace takt::sheets
