#pragma once

#include "core/search/frame/random.h"
#include "core/search/job_shop/shop.h"

/// Starting solutions, yet to be timed.
namespace takt::job_shop {

/// Loads whole jobs one after another, each operation into a gap where it ends early and takes little time. The order
/// of the jobs is Johnson's (1954), with noise: first those with little work on the machines that come early in most
/// jobs, and last those with little on the late ones. A tabu search would be slow to find that out.
ShopSolution load_jobs(const Shop& shop, Random& random);

/// Any order and any machines.
ShopSolution random_solution(const Shop& shop, Random& random);

}  // namespace takt::job_shop
