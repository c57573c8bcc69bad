#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

namespace takt {

/// A view of an id that is quick to compare and to hash: it holds up to sixteen of its bytes itself. Each event looks
/// up several ids for every operation of the plan.
class Id {
public:
    // NOLINTBEGIN(google-explicit-constructor): it stands in for a string_view.
    Id(const std::string& text) : Id(std::string_view(text)) {}
    Id(std::string_view text) : text_(text) {
        if (text.size() >= sizeof(std::uint64_t)) {
            read_ends<std::uint64_t>();
        } else if (text.size() >= sizeof(std::uint32_t)) {
            read_ends<std::uint32_t>();
        } else if (text.size() >= sizeof(std::uint16_t)) {
            read_ends<std::uint16_t>();
        } else if (!text.empty()) {
            read_ends<std::uint8_t>();
        }
    }
    // NOLINTEND(google-explicit-constructor)

    friend bool operator==(const Id& one, const Id& other) {
        return one.tail_ == other.tail_ && one.head_ == other.head_ && one.text_.size() == other.text_.size() &&
               (one.text_.size() <= kHeldBytes || one.text_ == other.text_);
    }

    struct Hash {
        std::size_t operator()(const Id& id) const {
            if (id.text_.size() > kHeldBytes) return std::hash<std::string_view>()(id.text_);
            return mix(mix(id.head_ + id.text_.size()) ^ id.tail_);
        }
        std::size_t operator()(const std::pair<Id, Id>& ids) const {
            return mix((*this)(ids.first)) ^ (*this)(ids.second);
        }
    };

private:
    static constexpr std::size_t kHeldBytes = 2 * sizeof(std::uint64_t);

    /// Lets every bit bear on the low ones, which choose the slot.
    static std::uint64_t mix(std::uint64_t bits) {
        __extension__ const auto product = static_cast<unsigned __int128>(bits) * 0x9E3779B97F4A7C15U;
        return static_cast<std::uint64_t>(product >> 64) ^ static_cast<std::uint64_t>(product);
    }

    /// The two words overlap where the text is shorter than both.
    template <typename Word>
    void read_ends() {
        std::memcpy(&head_, text_.data(), sizeof(Word));
        std::memcpy(&tail_, text_.data() + text_.size() - sizeof(Word), sizeof(Word));
    }

    std::string_view text_;
    std::uint64_t head_ = 0;
    std::uint64_t tail_ = 0;
};

/// The ids' text must outlive it. Its values move when one is added.
template <typename Value, typename Key = Id>
using ById = tsl::robin_map<Key, Value, Id::Hash>;

/// The value under `id`, or null.
template <typename Map>
auto* find_in(Map& map, const Id& id) {
    auto found = map.find(id);
    return found == map.end() ? nullptr : &found.value();
}

}  // namespace takt
