// The large buttons, and the events that they send.
import {h} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {t} from "../shared/language.js";
import {askAboutBreakdown, askForCounts} from "./forms.js";

/**
 * Each button keeps its place whatever the machine is doing, so that a hand learns where it is.
 * @param {string} machine
 * @param {import("./station.js").Station} station
 * @param {DispatchEntry | undefined} entry The job in hand.
 * @param {(event: PlantEvent) => void} send
 */
export function actionBar(machine, station, entry, send) {
  const isRunning = entry?.state === "RUNNING" && !entry.auxiliary;
  const canStart = entry !== undefined && !entry.auxiliary && !isRunning;
  const operation = {order: entry?.order, step: entry?.step, lot: entry?.lot};
  // The plan may have changed by the time that a report arrives, so it says all that the operator saw.
  const asShown = {...operation, machine, route: entry?.route, quantity: entry?.quantity};
  const hasSetup = canStart && entry.setup_start !== entry.setup_end && !entry.setting_up;
  const isBusy = station.entries.some(({state}) => state === "RUNNING");

  /** @type {(id: string, sign: import("../shared/icons.js").IconName, label: string, enabled: boolean,
   *    onclick: () => void) => HTMLElement} */
  const action = (id, sign, label, enabled, onclick) =>
    h(`button.action.${id}`, {"id": id, "data-key": id, "disabled": !enabled, onclick}, icon(sign), label);
  const count = (/** @type {boolean} */ isFinish) => entry && askForCounts(entry, isFinish, (counts) =>
    send(isFinish ? {finished: {...asShown, ...counts}} : {progress: {...operation, ...counts}}));

  return h("nav.actions", {"aria-label": t("Report")},
    action("setup", "tool", t("Set up"), hasSetup, () => send({machine_status: {...asShown, state: "SETUP"}})),
    action("start", "play", t("Start"), canStart, () => send({started: asShown})),
    action("count", "count", t("Good / scrap"), isRunning, () => count(false)),
    action("finish", "check", t("Finish"), isRunning, () => count(true)),
    station.stop?.breakdown
      ? action("back", "up", t("Machine back"), true,
        () => send({machine_status: {machine, state: isBusy ? "RUNNING" : "IDLE"}}))
      : action("down", "alert", t("Machine down"), true,
        () => askAboutBreakdown((stop) => send({machine_status: {machine, state: "DOWN", ...stop}}))));
}
