#include "daemon/service/plant_merge.h"

#include <fmt/core.h>
#include <google/protobuf/util/message_differencer.h>

#include <map>
#include <memory>
#include <set>

#include "proto/json/fields.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::util::MessageDifferencer;

/// The fields that name an item of a list. None for a list that is one value, such as a route's steps.
std::vector<std::string> naming_fields_of(const FieldDescriptor& list) {
    const std::string& type = list.message_type()->name();
    if (type == "Route") return {"product", "id"};
    if (type == "Holiday") return {"first"};
    if (type == "Entry") return {"from", "to"};
    if (type == "Period") return {"start", "end"};
    return list.containing_type() == v1::Plant::descriptor() ? std::vector<std::string>{"id"}
                                                             : std::vector<std::string>();
}

std::vector<std::string> name_of_item(const Message& item, const std::vector<std::string>& fields) {
    std::vector<std::string> name;
    for (const std::string& field_name : fields) {
        const FieldDescriptor* field = item.GetDescriptor()->FindFieldByName(field_name);
        name.push_back(field->message_type() != nullptr
                           ? item.GetReflection()->GetMessage(item, field).SerializeAsString()
                           : item.GetReflection()->GetString(item, field));
    }
    return name;
}

/// A three-way merge, field by field. It takes what it needs out of `file`.
class PlantMerger {
public:
    void merge(const Message& loaded, Message& file, Message& in_use, const std::string& path) {
        const google::protobuf::Reflection& reflection = *in_use.GetReflection();
        for (int index = 0; index < in_use.GetDescriptor()->field_count(); ++index) {
            const FieldDescriptor& field = *in_use.GetDescriptor()->field(index);
            if (agree_in(field, loaded, file)) continue;
            const std::string place = path.empty() ? field.name() : path + "." + field.name();
            const bool has_parts =
                field.message_type() != nullptr && !field.is_map() && !holds_instant(field) && !holds_duration(field);
            if (has_parts && field.is_repeated() && !naming_fields_of(field).empty()) {
                merge_list(field, loaded, file, in_use, place);
            } else if (has_parts && !field.is_repeated() && reflection.HasField(file, &field) &&
                       reflection.HasField(loaded, &field) && reflection.HasField(in_use, &field)) {
                merge(reflection.GetMessage(loaded, &field), *reflection.MutableMessage(&file, &field),
                      *reflection.MutableMessage(&in_use, &field), place);
            } else {
                if (!agree_in(field, loaded, in_use) && !agree_in(field, file, in_use) && !is_kept_by_daemon(field))
                    overridden.push_back(place);
                reflection.SwapFields(&file, &in_use, {&field});
            }
        }
    }

    std::vector<std::string> overridden;

private:
    using Items = std::map<std::vector<std::string>, const Message*>;

    static bool agree_in(const FieldDescriptor& field, const Message& one, const Message& other) {
        const std::vector<const FieldDescriptor*> fields{&field};
        const google::protobuf::Reflection& reflection = *one.GetReflection();
        if (field.has_presence() && reflection.HasField(one, &field) != reflection.HasField(other, &field))
            return false;
        return MessageDifferencer().CompareWithFields(one, other, fields, fields);
    }

    static bool is_kept_by_daemon(const FieldDescriptor& field) {
        static const std::set<std::string> kept{"set_up_for", "soiled_since", "last_load", "mounted_on"};
        return kept.contains(field.name());
    }

    /// The result has the file's items in the file's order, and then those that were added in use.
    void merge_list(const FieldDescriptor& list, const Message& loaded, Message& file, Message& in_use,
                    const std::string& path) {
        const google::protobuf::Reflection& reflection = *in_use.GetReflection();
        const std::vector<std::string> naming = naming_fields_of(list);
        const auto items_of = [&](const Message& owner) {
            Items items;
            for (int index = 0; index < reflection.FieldSize(owner, &list); ++index) {
                const Message& item = reflection.GetRepeatedMessage(owner, &list, index);
                items[name_of_item(item, naming)] = &item;
            }
            return items;
        };
        const std::unique_ptr<Message> before(in_use.New());
        reflection.SwapFields(before.get(), &in_use, {&list});
        const Items loaded_items = items_of(loaded);
        const Items used_items = items_of(*before);
        std::set<std::vector<std::string>> in_file;
        for (int index = 0; index < reflection.FieldSize(file, &list); ++index) {
            Message& item = *reflection.MutableRepeatedMessage(&file, &list, index);
            const std::vector<std::string> name = name_of_item(item, naming);
            in_file.insert(name);
            const std::string place = fmt::format("{}[{}]", path, quote(name.front()));
            const auto was = loaded_items.find(name);
            const auto used = used_items.find(name);
            const bool is_removed_in_use = was != loaded_items.end() && used == used_items.end();
            if (is_removed_in_use && MessageDifferencer::Equals(*was->second, item)) continue;
            if (is_removed_in_use) overridden.push_back(place);
            Message& merged = *reflection.AddMessage(&in_use, &list);
            merged.CopyFrom(used == used_items.end() ? item : *used->second);
            if (used == used_items.end()) continue;
            const std::unique_ptr<Message> nothing(item.New());
            merge(was == loaded_items.end() ? *nothing : *was->second, item, merged, place);
        }
        for (int index = 0; index < reflection.FieldSize(*before, &list); ++index) {
            const Message& item = reflection.GetRepeatedMessage(*before, &list, index);
            const std::vector<std::string> name = name_of_item(item, naming);
            if (!in_file.contains(name) && !loaded_items.contains(name))
                reflection.AddMessage(&in_use, &list)->CopyFrom(item);
        }
    }
};

}  // namespace

MergedPlant merge_plant_file(const v1::Plant& loaded, const v1::Plant& file, const v1::Plant& in_use) {
    v1::Plant spent = file;
    v1::Plant plant = in_use;
    PlantMerger merger;
    merger.merge(loaded, spent, plant, "");
    return {std::move(plant), std::move(merger.overridden)};
}

}  // namespace takt
