#pragma once

#include <map>
#include <set>

#include "core/model/defaults.h"
#include "daemon/service/service.h"
#include "tests/daemon/simulation/faults.h"

namespace takt::simulation {

/// The retained topics, and terminals that remember all they have seen there.
class Broker final : public Publisher {
public:
    explicit Broker(Fuse& fuse) : fuse_(fuse) {}

    void publish_list(const v1::DispatchList& list) override {
        if (!gets_through()) return;
        v1::DispatchList& seen = seen_lists_[list.machine()];
        require(list.version() >= seen.version(), "a list's version never goes back");
        require(list.version() > seen.version() || entries_of(list) == entries_of(seen),
                "one version of a list has one content");
        seen = lists_[list.machine()] = list;
    }
    void publish_order(const v1::OrderStatus& status) override {
        if (gets_through()) orders_.insert(status.order());
    }
    void publish_summary(const v1::PlanSummary& summary) override {
        if (!gets_through()) return;
        require(summary.version() >= seen_summary_.version(), "the plan's version never goes back");
        require(summary.sequence() >= seen_summary_.sequence(), "the plan's sequence never goes back");
        seen_summary_ = summary_ = summary;
    }
    void clear_list(const std::string& machine) override {
        if (reaches_broker()) lists_.erase(machine);
    }
    void clear_order(const std::string& order) override {
        if (reaches_broker()) orders_.erase(order);
    }

    [[nodiscard]] bool is_connected() const { return is_connected_; }
    void disconnect() { is_connected_ = false; }

    void lose_everything() {
        lists_.clear();
        orders_.clear();
        summary_.Clear();
        disconnect();
    }

    /// As the gateway does it.
    void connect(Service& service) {
        is_connected_ = true;
        is_in_step_ = false;
        service.read_views([this](const Views& views) {
            std::erase_if(lists_, [&](const auto& list) { return !views.lists().contains(list.first); });
            std::erase_if(orders_, [&](const std::string& order) { return !views.has_order(order); });
        });
        service.republish([this] { is_in_step_ = true; });
    }

    void require_to_show(const v1::Scenario& state, const v1::Schedule& plan) const {
        require(summary_.version() == plan.version(), "the retained summary is the plan's");
        std::set<std::string> orders;
        for (const v1::Order& order : state.orders()) orders.insert(order.id());
        require(orders == orders_, "each order has a retained status, and nothing else has");
        require(std::ssize(lists_) == state.plant().machines_size(), "each machine has a retained list");
        for (const auto& [machine, list] : lists_) {
            std::vector<std::string> planned;
            std::vector<std::string> listed;
            for (const v1::Operation& row : plan.operations()) {
                if (row.machine() == machine && std::ssize(planned) < dispatch_length_of(state.plant().policy())) {
                    planned.push_back(describe(row));
                }
            }
            for (const v1::DispatchEntry& entry : list.entries()) listed.push_back(describe(entry));
            require(listed == planned, "the retained list is the head of the plan, on " + machine);
        }
    }

private:
    template <typename Row>
    static std::string describe(const Row& row) {
        return fmt::format("{} {} {} {} {}", row.order(), row.step(), lot_of(row), to_time(row.start()),
                           to_time(row.end()));
    }

    static std::string entries_of(const v1::DispatchList& list) {
        std::string bytes;
        for (const v1::DispatchEntry& entry : list.entries()) entry.AppendToString(&bytes);
        return bytes;
    }

    bool reaches_broker() {
        if (is_connected_) fuse_.burn();
        return is_connected_;
    }

    /// After a connect only the clearing of topics goes out, until everything is published again.
    bool gets_through() { return is_in_step_ && reaches_broker(); }

    Fuse& fuse_;
    bool is_connected_ = false;
    bool is_in_step_ = false;
    std::map<std::string, v1::DispatchList> lists_;
    std::set<std::string> orders_;
    v1::PlanSummary summary_;
    std::map<std::string, v1::DispatchList> seen_lists_;
    v1::PlanSummary seen_summary_;
};

}  // namespace takt::simulation
