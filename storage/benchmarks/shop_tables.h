#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "proto/values/time.h"
#include "storage/benchmarks/numbers.h"
#include "takt/v1/scenario.pb.h"

/// The tables that job shops and flow shops have in common. Callers first make sure that the numbers are there.
namespace takt {

struct ShopSize {
    std::size_t jobs = 0;
    std::size_t machines = 0;

    [[nodiscard]] std::size_t operations() const { return jobs * machines; }
    [[nodiscard]] std::string describe() const { return fmt::format("{} jobs on {} machines", jobs, machines); }
};

/// Also skips the seeds and bounds that Taillard puts on the same line.
ShopSize read_shop_size(NumberStream& numbers);

std::vector<Seconds> read_durations(NumberStream& numbers, std::size_t count);

enum class Visits { kInAnyOrder, kInMachineOrder };

/// A row of "machine duration" pairs for each job. Machines count from 0, or from 1 if no 0 is among them.
void read_machine_duration_pairs(NumberStream& numbers, ShopSize size, Visits visits, v1::Scenario& scenario);

/// A square matrix, a row for each predecessor. The diagonal and families with an empty name are left out.
void read_setup_matrix(NumberStream& numbers, const std::vector<std::string>& families, v1::Changeover& changeover);

}  // namespace takt
