#include "core/construct/given.h"

#include "core/construct/build.h"
#include "core/construct/shop_shape.h"
#include "proto/values/text.h"

namespace takt {

Result<Plan> time_sequence(TimedPlan& timed, Plan draft, const std::vector<std::string>& order_ids) {
    const Problem& problem = timed.problem();
    const std::size_t unnamed = order_ids.size();
    Table<OrderIndex, std::size_t> places(problem.orders.size(), unnamed);
    for (std::size_t place = 0; place < order_ids.size(); ++place) {
        const std::string& id = order_ids[place];
        const OrderIndex order = problem.order_names.find(id);
        if (!order) {
            std::vector<std::string_view> known;
            for (const Order& other : problem.orders) known.push_back(other.source->id());
            return fail("sequence: unknown order {}; {}", quote(id), suggest(id, known));
        }
        if (places[order] != unnamed) return fail("sequence: order {} is named twice; expected it once", quote(id));
        places[order] = place;
    }
    std::vector<OperationIndex> open = lay_history(timed, draft);
    std::ranges::stable_sort(open, {},
                             [&](OperationIndex operation) { return places[problem.operations[operation].order]; });
    draft.choices = timed.choices();
    for (const OperationIndex operation : open) draft.choices.push_back({operation});
    return time_plan(timed, std::move(draft), OrderFlags(problem.orders.size()));
}

}  // namespace takt
