#include "daemon/mqtt/topics.h"

#include <fmt/core.h>

#include <charconv>

namespace takt {
namespace {

/// The length in bytes of the character that `text` begins with, if a topic level cannot hold it; else 0.
/// A broker drops a client that sends a control character or one of Unicode's noncharacters.
std::size_t reserved_length(std::string_view text) {
    const auto byte = [&](std::size_t at) { return at < text.size() ? static_cast<unsigned char>(text[at]) : 0U; };
    if (byte(0) < 0x20 || byte(0) == 0x7F || std::string_view("%/+#").find(text[0]) != std::string_view::npos) return 1;
    if (byte(0) == 0xC2 && byte(1) >= 0x80 && byte(1) <= 0x9F) return 2;
    if (byte(0) == 0xEF && byte(1) == 0xB7 && byte(2) >= 0x90 && byte(2) <= 0xAF) return 3;
    if (byte(0) == 0xEF && byte(1) == 0xBF && byte(2) >= 0xBE) return 3;
    if (byte(0) >= 0xF0 && (byte(1) & 0x0FU) == 0x0F && byte(2) == 0xBF && byte(3) >= 0xBE) return 4;
    return 0;
}

std::string with_source(const std::string& topic, std::string_view source) {
    return source.empty() ? topic : topic + '/' + percent_encode(source);
}

std::optional<std::string> id_after(std::string_view topic, const std::string& parent) {
    if (!topic.starts_with(parent)) return std::nullopt;
    return percent_decode(topic.substr(parent.size()));
}

}  // namespace

std::string percent_encode(std::string_view id) {
    std::string encoded;
    while (!id.empty()) {
        const std::size_t reserved = reserved_length(id);
        if (reserved == 0) encoded += id.front();
        for (const char byte : id.substr(0, reserved))
            encoded += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
        id.remove_prefix(reserved == 0 ? 1 : reserved);
    }
    return encoded;
}

std::optional<std::string> percent_decode(std::string_view text) {
    std::string decoded;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] != '%') {
            decoded += text[at];
            continue;
        }
        const std::string_view digits = text.substr(at + 1, 2);
        unsigned char byte = 0;
        const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16).ptr;
        if (end - digits.data() != 2) return std::nullopt;
        decoded += static_cast<char>(byte);
        at += 2;
    }
    return decoded;
}

Topics::Topics(std::string_view prefix, std::string_view plant)
    : root_(fmt::format("{}/{}/", prefix, percent_encode(plant))) {}

Topics Topics::binary() const {
    Topics topics = *this;
    topics.root_ += "pb/";
    return topics;
}

std::string Topics::events(std::string_view source) const { return with_source(root_ + "events", source); }
std::string Topics::acks(std::string_view source) const { return with_source(root_ + "acks", source); }
std::string Topics::dispatch(std::string_view machine) const { return root_ + "dispatch/" + percent_encode(machine); }
std::string Topics::person(std::string_view resource) const { return root_ + "people/" + percent_encode(resource); }
std::string Topics::order(std::string_view order) const { return root_ + "orders/" + percent_encode(order); }

std::string Topics::list(const ListOwner& owner) const {
    if (owner.kind == ListOwner::Kind::kOutside) return outside();
    return owner.kind == ListOwner::Kind::kPerson ? person(owner.id) : dispatch(owner.id);
}

std::optional<std::string> Topics::acks_for(std::string_view topic) const {
    const std::string parent = events();
    if (topic != parent && !topic.starts_with(parent + '/')) return std::nullopt;
    return acks().append(topic.substr(parent.size()));
}

bool Topics::is_fit_for_answers(std::string_view topic) const {
    if (topic.empty() || topic.find_first_of("+#") != std::string_view::npos) return false;
    if (topic.starts_with('$') || topic.starts_with("spBv1.0/")) return false;
    for (const Topics& own : {*this, binary()}) {
        if (own.acks_for(topic) || topic == own.plan() || topic == own.status()) return false;
        if (topic.starts_with(own.dispatch("")) || topic.starts_with(own.order(""))) return false;
        if (topic.starts_with(own.person("")) || topic == own.outside()) return false;
    }
    return true;
}

std::optional<std::string> Topics::machine_in(std::string_view topic) const { return id_after(topic, dispatch("")); }
std::optional<std::string> Topics::order_in(std::string_view topic) const { return id_after(topic, order("")); }

std::optional<ListOwner> Topics::owner_in(std::string_view topic) const {
    if (topic == outside()) return ListOwner{ListOwner::Kind::kOutside};
    if (const auto resource = id_after(topic, person(""))) return ListOwner{ListOwner::Kind::kPerson, *resource};
    if (const auto machine = machine_in(topic)) return ListOwner{ListOwner::Kind::kMachine, *machine};
    return std::nullopt;
}

}  // namespace takt
