#pragma once

#include <google/protobuf/descriptor.h>

#include <string>

/// What the readers and the writer ask of a field.
namespace takt {

using Field = google::protobuf::FieldDescriptor;

inline bool holds_instant(const Field& field) {
    return field.message_type() != nullptr &&
           field.message_type()->well_known_type() == google::protobuf::Descriptor::WELLKNOWNTYPE_TIMESTAMP;
}

inline bool holds_duration(const Field& field) {
    return field.message_type() != nullptr &&
           field.message_type()->well_known_type() == google::protobuf::Descriptor::WELLKNOWNTYPE_DURATION;
}

/// "RUNNING, IDLE, SETUP, DOWN". The zero value stands for a field left out, and is not among them.
inline std::string list_names(const google::protobuf::EnumDescriptor& type) {
    std::string names;
    for (int i = 1; i < type.value_count(); ++i) names += (i == 1 ? "" : ", ") + type.value(i)->name();
    return names;
}

}  // namespace takt
