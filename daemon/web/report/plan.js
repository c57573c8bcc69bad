// The plan that is embedded in the report.
import {byId} from "../shared/dom.js";
import {fixClock, setZone, toSeconds, toTime} from "../shared/time.js";

/** @type {(line: OrderLine, details: {family?: string, deadline?: Instant}) => OrderLine} */
function withOrderDetails(line, details) {
  const {expected_end: end, late_by: lateBy} = line.status;
  // An order that misses its deadline is late, whatever its due date.
  const pastDeadline = end && details.deadline ? toTime(end) - toTime(details.deadline) : 0;
  const status = pastDeadline > toSeconds(lateBy) ? {...line.status, late_by: `${pastDeadline}s`} : line.status;
  return {...line, ...details, status};
}

/** @type {(data: ReportData) => BoardView} */
function viewOf({board, scenario, operations, queues}) {
  const orders = board.orders?.map((line, index) => withOrderDetails(line, scenario.orders?.[index] ?? {}));
  return {
    ...board,
    // Only the daemon freezes work.
    frozen_until: board.schedule.now,
    schedule: {...board.schedule, operations: board.schedule.operations.map((operation, index) => {
      const [ready, transferIn, transferOut] = operations[index] ?? [];
      return {...operation, ready, transfer_in: transferIn, transfer_out: transferOut};
    })},
    machines: board.machines?.map((machine, index) => ({...machine, queue: queues[index]})),
    stocks: board.stocks?.map((curve, index) => ({...curve, maximum: scenario.materials?.[index].max_stock})),
    orders,
    families: [...new Set(orders?.map((line) => line.family ?? line.product ?? line.status.order))],
  };
}

/** Also sets the page's clock to the plan's. */
export function readPlan() {
  const data = /** @type {ReportData} */ (JSON.parse(byId("data").textContent ?? ""));
  setZone(data.scenario.plant.time_zone);
  fixClock(toTime(data.board.schedule.now), data.counts_seconds);
  return {plant: data.scenario.plant.id, view: viewOf(data)};
}
