// The plan that is embedded in the report.
import {byId} from "../shared/dom.js";
import {fixClock, setZone, toSeconds, toTime} from "../shared/time.js";

/**
 * An order that misses its deadline is late, whatever its due date.
 * @param {OrderLine} line
 */
function withDeadline(line) {
  const {expected_end: end, late_by: lateBy} = line.status;
  const pastDeadline = end && line.deadline ? toTime(end) - toTime(line.deadline) : 0;
  return pastDeadline > toSeconds(lateBy) ? {...line, status: {...line.status, late_by: `${pastDeadline}s`}} : line;
}

/** @type {(board: BoardView) => BoardView} */
function viewOf(board) {
  return {
    ...board,
    // Only the daemon freezes work.
    frozen_until: board.schedule.now,
    orders: board.orders?.map(withDeadline),
    families: [...new Set(board.orders?.map((line) => line.family ?? line.product ?? line.status.order))],
  };
}

/** Also sets the page's clock to the plan's. */
export function readPlan() {
  const data = /** @type {ReportData} */ (JSON.parse(byId("data").textContent ?? ""));
  setZone(data.plant.time_zone);
  fixClock(toTime(data.board.schedule.now), data.counts_seconds);
  return {plant: data.plant.id, view: viewOf(data.board)};
}
