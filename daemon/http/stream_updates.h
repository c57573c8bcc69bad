#pragma once

#include <map>
#include <string>
#include <vector>

#include "daemon/http/streams.h"
#include "daemon/service/service.h"

namespace takt {

/// Looks at the service, on the event loop, for what the streams have yet to hear. It serializes nothing large.
class StreamUpdates {
public:
    explicit StreamUpdates(const Service& service) : service_(service) {}

    /// What has changed since the last call, and with `heartbeat` the time even if it has not.
    std::vector<Bulletin> collect(bool heartbeat);

    /// The same for lists whose plan is not yet published.
    std::vector<Bulletin> collect_lists(const DispatchLists& lists);

private:
    void add_plant(const DispatchLists& lists, std::vector<Bulletin>& news);
    void add_lists(const DispatchLists& lists, std::vector<Bulletin>& news);
    void add_feed(std::vector<Bulletin>& news);

    struct ListNews {
        std::shared_ptr<const v1::DispatchList> list;
        /// Serialized for comparing.
        std::string condition;
    };

    const Service& service_;
    std::optional<std::uint64_t> plan_version_;
    std::string plant_outline_;
    std::map<std::string, ListNews> told_;
    std::shared_ptr<const v1::Proposal> proposal_;
    std::uint64_t feed_number_ = 0;
};

}  // namespace takt
