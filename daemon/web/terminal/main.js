// The operator's terminal, at /terminal/<machine>, /person/<resource> and /outside.
import {isSameOperation, machineNames, reasonInWords} from "../shared/causes.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {languageButton, t} from "../shared/language.js";
import {recall, remember} from "../shared/memory.js";
import {connection, connectionAlarm, follow, isLost} from "../shared/stream.js";
import {MINUTE, formatClock, formatDay, formatMoment, now, toTime} from "../shared/time.js";
import {actionBar, corrections, reportBreakdown} from "./actions.js";
import {ignoreDoubleTaps} from "./forms.js";
import {changeNotice} from "./changes.js";
import {jobCard, printedList, queueRow} from "./jobs.js";
import {keepClock, keepPage, keepPlant, keepView, noteViewIsCurrent, recallView} from "./offline.js";
import {dismissRefusals, openOutbox, refusals, unsentCount} from "./outbox.js";
import {picker} from "./picker.js";
import {postInAddress, titleOf} from "./post.js";
import {refusalNotice} from "./report_words.js";
import {jobsOf, mementoOf, stationOf} from "./station.js";

const CHANGE_LIFETIME = 30 * MINUTE;

const post = postInAddress();
const outbox = openOutbox(post.key, show);
/** @type {import("./offline.js").View} */
let view = {};
/** @type {OperationName | undefined} A job that the operator has tapped, to take it out of turn. */
let chosen;

/** @type {(title: string, ...tags: import("../shared/dom.js").Leaf[]) => HTMLElement} */
function header(title, ...tags) {
  document.title = `${title} · Takt`;
  const unsent = unsentCount();
  return h("header", {},
    (post.id || post.kind === "outside") && h("a.button.home",
      {"id": "home", "href": `/terminal${location.search}`, "aria-label": t("Choose a machine")}, icon("back")),
    h("h1.clip", {}, title),
    unsent > 0 && h("span.tag.warn", {id: "unsent"}, icon("upload"), t("To send: {count}", {count: unsent})),
    tags, h("span.grow"),
    h("button.quiet", {"id": "print", "aria-label": t("Print"), "onclick": () => print()}, icon("print"),
      h("span.optional", {}, t("Print"))),
    languageButton(show),
    connection.heardAt > 0 &&
      h("div.clock", {}, h("span.muted", {}, formatDay(now())), h("time", {}, formatClock(now()))));
}

/** @param {NonNullable<import("./station.js").Station["stop"]>} stop */
function stopName({breakdown, amount}) {
  if (post.kind === "person") return amount ? t("{amount} away", {amount}) : t("Away");
  return breakdown ? t("Machine down") : t("Planned stop");
}

/** @param {NonNullable<import("./station.js").Station["stop"]>} stop The plan's own guess is no estimate. */
function stopEnd({breakdown, end, estimate}) {
  const until = breakdown ? estimate : end;
  if (!until) return t("no estimate");
  return t(toTime(until) > now() ? "until {time}" : "was expected back at {time}", {time: formatMoment(until)});
}

const refused = () => refusals().length > 0 && refusalNotice(refusals(), () => { dismissRefusals(); show(); });

/** @type {(station: import("./station.js").Station, send: import("./actions.js").Send) => HTMLElement} */
function notices(station, send) {
  const {stop} = station;
  return h("div.notices", {},
    connectionAlarm("This list is {age} old. Your reports are kept, and sent when the connection is back."),
    stop && h("div.stopped", {id: "stopped", role: "status"}, icon("pause"),
      h("strong", {}, stopName(stop)),
      h("span.grow", {}, [stop.reason && reasonInWords(stop.reason), stopEnd(stop)].filter(Boolean).join(" · ")),
      stop.breakdown && h("button", {id: "change-stop", onclick: () => reportBreakdown(post.id, station, send)},
        t("Change"))),
    refused());
}

/** @param {import("./station.js").Station} station */
const statusTags = ({isSettingUp, entries, nextStop}) => [
  isSettingUp && !entries.some((entry) => entry.setting_up) && h("span.tag", {}, icon("tool"), t("Setting up")),
  nextStop && h("span.tag.optional", {}, icon("tool"),
    t(post.kind === "person" ? "Away from {time}" : "Planned stop at {time}", {time: formatMoment(nextStop.start)})),
];

/** @type {(name: string, shown: DispatchList) => import("../shared/dom.js").Content} */
function workplace(name, shown) {
  const station = stationOf(shown, view.condition ?? {}, outbox.unreflected(), outbox.undoing());
  const jobs = jobsOf(station.entries);
  const first = jobs.find(([{auxiliary}]) => !auxiliary);
  const tapped = station.entries.find((entry) => chosen && isSameOperation(entry, chosen));
  const inHand = jobs.find((job) => tapped && job.includes(tapped)) ?? first;
  // A version above the list's own was seen before the daemon's state was started afresh.
  const seen = recall(`seen.${post.key}`) <= shown.version ? recall(`seen.${post.key}`) : 0;
  const changes = (shown.changes ?? []).filter(({version, time}) => version > seen &&
    toTime(time) + CHANGE_LIFETIME > now());
  const changeOf = (/** @type {DispatchEntry[]} */ job = []) =>
    changes.find((change) => job.some((entry) => isSameOperation(change, entry)));
  const others = jobs.filter((job) => job !== inHand);
  const choose = (/** @type {DispatchEntry} */ entry) => {
    chosen = entry;
    show();
  };
  const lot = tapped ?? inHand?.[0];
  const acknowledge = () => {
    remember(`seen.${post.key}`, shown.version);
    show();
  };
  /** @type {import("./actions.js").Send} */
  const send = (...events) => {
    if (events.some((event) => event.finished || event.started || event.paused)) chosen = undefined;
    const [last] = events.slice(-1);
    if (last.machine_status?.order) chosen = last.machine_status;
    outbox.send(events, mementoOf(station, events));
  };
  // After the running work, the first of its machine's jobs is in turn too.
  const next = jobs.find(([{auxiliary, state, machine}]) =>
    !auxiliary && state !== "RUNNING" && machine === inHand?.[0].machine);
  const isInTurn = inHand === first || inHand === next;
  const isDown = post.kind === "machine" && Boolean(station.stop);
  const longest = connection.plant?.dispatch_length ?? Infinity;
  const needsCleaning = post.kind === "machine" &&
    (connection.plant?.machines ?? []).some(({id, cleaning}) => id === post.id && cleaning);
  return [
    header(name, ...statusTags(station)),
    notices(station, send),
    h("main", {}, jobCard(inHand, {post, isInTurn, isDown, change: changeOf(inHand), lot, choose}),
      h("section.queue", {}, changes.length > 0 && changeNotice(changes, station.entries, acknowledge),
        h("h2.label", {}, t("Coming next")),
        h("ol.grow", {id: "queue"}, others.map((job) => queueRow(job, post, changeOf(job), () => choose(job[0])))),
        others.length === 0 && h("p.muted.empty", {}, t("No more work is planned here.")),
        corrections(post, needsCleaning, send, outbox.lastTap(), outbox.undo))),
    actionBar(post, station, {job: inHand, lot, isInTurn}, send),
    printedList(station.entries, post, name, shown.entries.length >= longest),
  ];
}

function show() {
  if (!connection.plant && isLost()) view = recallView(post.key);
  for (const {id, name = id} of connection.plant?.machines ?? []) machineNames.set(id, name);
  const title = titleOf(post, connection.plant);
  document.body.classList.toggle("lost", isLost());
  render(byId("page"), title && view.list ? workplace(title, view.list) : [
    header(title ?? connection.plant?.id ?? "Takt"),
    h("div.notices", {}, connectionAlarm("The last update was {age} ago."), refused()),
    connection.plant && !title && picker(post, connection.plant),
  ]);
}

keepPage();
ignoreDoubleTaps();
show();
const take = (/** @type {import("./offline.js").View} */ news) => keepView(post.key, Object.assign(view, news));
const takeList = (/** @type {DispatchList} */ list) => take({list});
const takeCondition = (/** @type {MachineCondition} */ condition) => take({condition});
follow(post.query, {
  plant: keepPlant,
  clock: (beat) => {
    keepClock(beat);
    noteViewIsCurrent(post.key);
  },
  dispatch: takeList,
  person: takeList,
  outside: takeList,
  machine: takeCondition,
  absence: takeCondition,
  plan: (message) => outbox.notePlan(message.sequence),
}, show);
