#pragma once

#include <cstdint>
#include <string>

#include "takt/v1/dispatch.pb.h"

namespace takt {

/// Whose a dispatch list is.
struct ListOwner {
    enum class Kind : std::uint8_t { kMachine, kPerson, kOutside };
    Kind kind = Kind::kMachine;
    /// Empty for the work on no machine.
    std::string id;

    static ListOwner of(const v1::DispatchList& list) {
        if (list.outside()) return {Kind::kOutside};
        return list.person().empty() ? ListOwner{Kind::kMachine, list.machine()}
                                     : ListOwner{Kind::kPerson, list.person()};
    }

    /// What the list and its version are kept under. A machine's is its id, with a leading slash doubled.
    [[nodiscard]] std::string key() const {
        if (kind == Kind::kMachine) return id.starts_with('/') ? '/' + id : id;
        return kind == Kind::kPerson ? "/people/" + id : "/outside";
    }
};

}  // namespace takt
