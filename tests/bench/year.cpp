// A year of a plant's orders and reports, on the real database with a virtual clock and the shipped retention.
#include <malloc.h>

#include <ctime>

#include "daemon/command/command.h"
#include "daemon/service/log.h"
#include "daemon/service/service.h"
#include "storage/database/database.h"
#include "tests/support/from_json.h"
#include "tests/support/scratch_directory.h"

namespace takt {
namespace {

constexpr int kStationsInYear = 5;
constexpr int kDaysPerRow = 30;

struct YearOptions {
    unsigned days = 365;
    unsigned orders_per_hour = 2;
    bool keeps_all = false;
};

struct Nobody final : Publisher {
    void publish_list(const v1::DispatchList& /*list*/) override {}
    void publish_order(const v1::OrderStatus& /*status*/) override {}
    void publish_summary(const v1::PlanSummary& /*summary*/) override {}
    void clear_list(const std::string& /*machine*/) override {}
    void clear_order(const std::string& /*order*/) override {}
};

v1::Scenario line_of_stations() {
    v1::Scenario scenario;
    scenario.mutable_plant()->set_id("year");
    v1::Route& route = *scenario.mutable_plant()->add_routes();
    route.set_product("part");
    for (int station = 0; station < kStationsInYear; ++station) {
        scenario.mutable_plant()->add_machines()->set_id(fmt::format("M{}", station));
        v1::Step& step = *route.add_steps();
        step.set_id(std::to_string(station));
        v1::Option& option = *step.add_options();
        option.set_machine(fmt::format("M{}", station));
        *option.mutable_time() = to_duration(kMinute);
    }
    return scenario;
}

class Year {
public:
    explicit Year(YearOptions options) : options_(options) {}

    Result<ExitStatus> run() {
        fmt::print("{:>4} {:>9} {:>7} {:>9} {:>9} {:>11}\n", "day", "events", "orders", "heap MB", "disk MB",
                   "restart ms");
        Result<> step = restart();
        for (unsigned day = 1; step && day <= options_.days; ++day) {
            for (int hour = 0; hour < 24; ++hour) pass_an_hour();
            if (day % kDaysPerRow == 0 || day == options_.days) step = print_row(day);
        }
        if (!step) return pass_on(step);
        if (refused_ > 0) return fail("{} events were not accepted", refused_);
        return ExitStatus::kDone;
    }

private:
    /// With no clean stop before it.
    Result<> restart() {
        service_.reset();
        store_.reset();
        Result<std::unique_ptr<Store>> opened = open_database(directory_.path());
        if (!opened) return pass_on(opened);
        store_ = std::move(*opened);
        Result<StoredState> stored = store_->load();
        if (!stored) return pass_on(stored);
        const Retention keep = options_.keeps_all ? Retention() : kUsualRetention;
        service_ =
            std::make_unique<Service>(*store_, nobody_, ServiceOptions{.clock = [this] { return now_; }, .keep = keep});
        return service_->start(std::move(*stored), line_of_stations());
    }

    /// Each order arrives, and is started, counted and finished at every station.
    void pass_an_hour() {
        std::vector<Submission> batch;
        const auto send = [&](const std::string& body) {
            batch.push_back({.payload = fmt::format(R"({{"id": "mes-{}", {}}})", ++events_, body),
                             .answer = [this](const Reply& reply) {
                                 refused_ += reply.batch.acks(0).status() == v1::Ack::ACCEPTED ? 0 : 1;
                             }});
        };
        for (unsigned count = 0; count < options_.orders_per_hour; ++count) {
            const std::string order = fmt::format("WO-{}", events_);
            send(fmt::format(R"("order": {{"id": "{}", "product": "part", "quantity": 10}})", order));
            for (int station = 0; station < kStationsInYear; ++station) {
                const std::string operation = fmt::format(R"("order": "{}", "step": "{}")", order, station);
                send(fmt::format(R"("started": {{{}, "machine": "M{}"}})", operation, station));
                send(fmt::format(R"("progress": {{{}, "good": 5}})", operation));
                send(fmt::format(R"("finished": {{{}}})", operation));
            }
        }
        service_->handle(batch);
        for (const Time end = now_ + kHour; now_ < end; service_->tick()) now_ += 5 * kMinute;
    }

    Result<> print_row(unsigned day) {
        constexpr double kMegabyte = 1e6;
        const auto heap = static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
        double disk = 0;
        for (const auto& file : std::filesystem::directory_iterator(directory_.path())) {
            disk += static_cast<double>(file.file_size());
        }
        const std::clock_t began = std::clock();
        return restart().map([&] {
            fmt::print("{:>4} {:>9} {:>7} {:>9.1f} {:>9.1f} {:>11.0f}\n", day, events_, service_->state().orders_size(),
                       heap / kMegabyte, disk / kMegabyte,
                       1e3 * static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC);
            static_cast<void>(std::fflush(stdout));
        });
    }

    YearOptions options_;
    ScratchDirectory directory_{ScratchDirectory::Medium::kMemory};
    Nobody nobody_;
    Time now_ = testing_support::kMonday;
    std::uint64_t events_ = 0;
    std::uint64_t refused_ = 0;
    std::unique_ptr<Store> store_;
    std::unique_ptr<Service> service_;
};

}  // namespace
}  // namespace takt

int main(int argc, char** argv) {
    takt::YearOptions options;
    takt::set_log_level(takt::LogLevel::kWarning);
    const takt::Command program{
        .name = "bench_year",
        .summary = "Measures memory, disk and the processor time of a restart over a simulated year.",
        .arguments = {{"--days", "COUNT", "How long to run (365)", takt::into(options.days)},
                      {"--orders", "COUNT", "Orders an hour, of 16 events each (2)",
                       takt::into(options.orders_per_hour)},
                      {"--keep-all", "", "Prune nothing, for comparison", takt::into(options.keeps_all)}},
        .run = [&options] { return takt::Year(options).run(); }};
    return takt::run_program(program, {}, argc, argv);
}
