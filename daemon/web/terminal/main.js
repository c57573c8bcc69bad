// The operator's terminal, at /terminal/<machine>.
import {isSameOperation} from "../shared/causes.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {languageButton, t} from "../shared/language.js";
import {recall, remember} from "../shared/memory.js";
import {connection, connectionAlarm, follow, isLost} from "../shared/stream.js";
import {MINUTE, formatClock, formatDay, formatMoment, now, toTime} from "../shared/time.js";
import {actionBar} from "./actions.js";
import {ignoreDoubleTaps} from "./forms.js";
import {changeNotice, jobCard, printedList, queueRow} from "./jobs.js";
import {openOutbox} from "./outbox.js";
import {stationOf} from "./station.js";

const CHANGE_LIFETIME = 30 * MINUTE;

const machine = machineInAddress();
const outbox = openOutbox(machine, show);
/** @type {DispatchList | undefined} */
let list;
/** @type {Downtime | undefined} */
let downtime;
/** @type {OperationName | undefined} A job that the operator has tapped, to take it out of turn. */
let chosen;

function machineInAddress() {
  const encoded = location.pathname.slice("/terminal/".length);
  try {
    return decodeURIComponent(encoded);
  } catch (error) {
    return encoded;
  }
}

/** @type {(title: string, ...tags: import("../shared/dom.js").Leaf[]) => HTMLElement} */
function header(title, ...tags) {
  document.title = `${title} · Takt`;
  return h("header", {}, h("h1.clip", {}, title), tags, h("span.grow"),
    h("button.quiet", {"id": "print", "aria-label": t("Print"), "onclick": () => print()}, icon("print"),
      h("span.optional", {}, t("Print"))),
    languageButton(),
    connection.heardAt > 0 &&
      h("div.clock", {}, h("span.muted", {}, formatDay(now())), h("time", {}, formatClock(now()))));
}

/** @param {MachineName[]} machines */
function machinePicker(machines) {
  return h("main.picker", {},
    h("h2", {}, machine ? t("This plant has no machine {machine}.", {machine}) : t("Choose a machine")),
    h("div", {}, machines.map(({id, name}) =>
      h("a.button", {href: `/terminal/${encodeURIComponent(id)}${location.search}`}, h("span.clip", {}, name ?? id)))));
}

/** @param {import("./station.js").Station} station */
function notices({stop}) {
  const rejections = outbox.rejections();
  return h("div.notices", {},
    connectionAlarm("This list is {age} old. Your reports are kept, and sent when the connection is back."),
    stop && h("div.stopped", {id: "stopped", role: "status"}, icon("pause"),
      h("strong", {}, stop.breakdown ? t("Machine down") : t("Planned stop")),
      h("span", {},
        [stop.reason, stop.end && t("until {time}", {time: formatMoment(stop.end)})].filter(Boolean).join(" · "))),
    rejections.length > 0 && h("div.refused", {id: "refused", role: "alert"}, icon("alert"),
      h("div.grow", {}, h("strong", {}, t("A report was refused")),
        rejections.slice(-3).map((error) => h("p", {}, error))),
      h("button", {onclick: () => { outbox.dismissRejections(); show(); }}, t("Seen"))));
}

/** @type {(name: string, shown: DispatchList) => import("../shared/dom.js").Content} */
function workplace(name, shown) {
  const station = stationOf(shown, downtime, outbox.unreflected());
  const first = station.entries.find(({auxiliary}) => !auxiliary);
  const inHand = station.entries.find((entry) => chosen && isSameOperation(entry, chosen)) ?? first;
  // A version above the list's own was seen before the daemon's state was started afresh.
  const seen = recall(`seen.${machine}`) <= shown.version ? recall(`seen.${machine}`) : 0;
  const changes = (shown.changes ?? []).filter(({version, time}) => version > seen &&
    toTime(time) + CHANGE_LIFETIME > now());
  const changeOf = (/** @type {DispatchEntry | undefined} */ entry) =>
    entry && changes.find((change) => isSameOperation(change, entry));
  const others = station.entries.filter((entry) => entry !== inHand);
  const unsent = outbox.waiting().length;
  const acknowledge = () => {
    remember(`seen.${machine}`, shown.version);
    show();
  };
  const send = (/** @type {PlantEvent} */ event) => {
    if (event.finished || event.started) chosen = undefined;
    outbox.send(event);
  };
  return [
    header(name, unsent > 0 &&
      h("span.tag.warn", {id: "unsent"}, icon("upload"), t("To send: {count}", {count: unsent})),
      station.nextStop && h("span.tag.optional", {}, icon("tool"),
        t("Planned stop at {time}", {time: formatMoment(station.nextStop.start)}))),
    notices(station),
    h("main", {}, jobCard(inHand, inHand === first, changeOf(inHand)),
      h("section.queue", {}, changes.length > 0 && changeNotice(changes, station.entries, acknowledge),
        h("h2.label", {}, t("Coming next")),
        h("ol", {id: "queue"},
          others.map((entry) => queueRow(entry, changeOf(entry), () => { chosen = entry; show(); }))),
        others.length === 0 && h("p.muted", {}, t("No more work is planned here.")))),
    actionBar(machine, station, inHand, send),
    printedList(station.entries),
  ];
}

function show() {
  const machines = connection.plant?.machines ?? [];
  const known = machines.find(({id}) => id === machine);
  document.body.classList.toggle("lost", isLost());
  render(byId("page"), known && list ? workplace(known.name ?? machine, list) : [
    header(connection.plant?.id ?? "Takt"),
    h("div.notices", {}, connectionAlarm("The last update was {age} ago.")),
    connection.plant && !known && machinePicker(machines),
  ]);
}

ignoreDoubleTaps();
show();
follow(`machine=${encodeURIComponent(machine)}&events=plant,clock,machine,dispatch,plan`, {
  dispatch: (message) => { list = message; },
  machine: (message) => { downtime = message.downtime; },
  plan: (message) => outbox.notePlan(message.sequence),
}, show);
