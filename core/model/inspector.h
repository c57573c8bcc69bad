#pragma once

#include <google/protobuf/map.h>

#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "core/model/limits.h"
#include "proto/values/result.h"
#include "proto/values/time.h"

namespace takt {

/// Views into the message that is being validated.
using IdSet = std::unordered_set<std::string_view>;

/// Walks a message for validation. It knows the path to where it is and keeps the first fault, so that rules can be
/// stated one after another, and no text is built until one is broken.
class Inspector {
public:
    [[nodiscard]] const Result<>& result() const { return result_; }
    [[nodiscard]] bool failed() const { return !result_; }

    /// Runs `inspect` inside a field. A fault there also names `owner`, unless an outer field has one.
    template <typename Inspect>
    void within(std::string_view field, std::string_view owner, const Inspect& inspect) {
        path_.push_back({field, -1, owner});
        if (!failed()) inspect();
        path_.pop_back();
    }

    /// Runs `inspect` on each element of a list, up to the first fault.
    template <typename List, typename Inspect>
    void each(std::string_view field, const List& list, const Inspect& inspect) {
        for (int index = 0; index < list.size() && !failed(); ++index) {
            path_.push_back({field, index, owner_of(list[index])});
            inspect(list[index]);
            path_.pop_back();
        }
    }

    /// Records a fault in a field, or in the current element if `field` is empty.
    template <typename... Args>
    void refuse(std::string_view field, fmt::format_string<Args...> format, Args&&... args) {
        if (!failed()) record(field, fmt::format(format, std::forward<Args>(args)...));
    }

    void required(std::string_view field, bool is_given, std::string_view expected);
    void id(std::string_view field, const std::string& text);
    /// An id that is not yet in `seen`, which it joins.
    void new_id(std::string_view field, const std::string& text, IdSet& seen);
    /// One of the `known` ids of things called `noun`.
    void reference(std::string_view field, const std::string& text, std::string_view noun, const IdSet& known);
    void number(std::string_view field, double value, double least = 0);
    void duration(std::string_view field, const google::protobuf::Duration& span);
    /// At least a second.
    void positive_duration(std::string_view field, const google::protobuf::Duration& span);
    /// Attributes or labels.
    void names(std::string_view field, const google::protobuf::Map<std::string, std::string>& values);
    void instant(std::string_view field, const google::protobuf::Timestamp& stamp, Time earliest = limits::kEarliest);

    /// A `start` and a later `end`.
    template <typename Message>
    void period(const Message& message) {
        required("start", message.has_start(), "an instant");
        required("end", message.has_end(), "an instant");
        if (to_time(message.end()) > to_time(message.start())) return;
        refuse("end", "{} is not after the start; expected an instant later than {}",
               format_instant(to_time(message.end())), format_instant(to_time(message.start())));
    }

private:
    struct Place {
        std::string_view field;
        int index = -1;
        std::string_view owner;
    };

    template <typename Element>
    static std::string_view owner_of(const Element& element) {
        if constexpr (requires { element.min_lot(); }) {
            return element.product();
        } else if constexpr (requires { element.id(); }) {
            return element.id();
        } else {
            return {};
        }
    }

    void record(std::string_view field, const std::string& fault);

    std::vector<Place> path_;
    Result<> result_;
};

}  // namespace takt
