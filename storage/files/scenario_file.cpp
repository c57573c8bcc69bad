#include "storage/files/scenario_file.h"

#include "proto/json/json.h"
#include "proto/json/reader.h"
#include "storage/files/file.h"

namespace takt {

Result<v1::Scenario> read_scenario_file(const std::string& path) {
    const Result<std::string> text = read_text_file(path);
    if (!text) return pass_on(text);
    const JsonTree tree(*text);
    if (!tree.syntax()) return fail_in_file(path, tree.syntax().error());
    const JsonValue& root = tree.root();
    v1::Scenario scenario;
    const bool is_plant =
        root.find("plant") == nullptr && (root.find("machines") != nullptr || root.find("id") != nullptr);
    const Result<> read =
        is_plant ? read_json_value(tree, root, *scenario.mutable_plant()) : read_json_value(tree, root, scenario);
    if (!read) return fail_in_file(path, read.error());
    return scenario;
}

Result<v1::Schedule> read_schedule_file(const std::string& path, const Zone& zone) {
    const Result<std::string> text = read_text_file(path);
    if (!text) return pass_on(text);
    v1::Schedule schedule;
    if (const Result<> read = read_json(*text, schedule, zone); !read) return fail_in_file(path, read.error());
    return schedule;
}

}  // namespace takt
