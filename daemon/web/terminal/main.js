// The operator's terminal, at /terminal/<machine>, /person/<resource> and /outside.
import {isSameOperation} from "../shared/causes.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {languageButton, t} from "../shared/language.js";
import {recall, remember} from "../shared/memory.js";
import {connection, connectionAlarm, follow, isLost} from "../shared/stream.js";
import {MINUTE, formatClock, formatDay, formatMoment, now, toTime} from "../shared/time.js";
import {actionBar} from "./actions.js";
import {ignoreDoubleTaps} from "./forms.js";
import {changeNotice} from "./changes.js";
import {jobCard, printedList, queueRow} from "./jobs.js";
import {openOutbox} from "./outbox.js";
import {picker} from "./picker.js";
import {postInAddress, titleOf} from "./post.js";
import {jobsOf, stationOf} from "./station.js";

const CHANGE_LIFETIME = 30 * MINUTE;

const post = postInAddress();
const outbox = openOutbox(post.key, show);
/** @type {DispatchList | undefined} */
let list;
/** @type {Downtime | undefined} */
let downtime;
/** @type {OperationName | undefined} A job that the operator has tapped, to take it out of turn. */
let chosen;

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

/** @param {NonNullable<import("./station.js").Station["stop"]>} stop */
function stopName({breakdown, amount}) {
  if (post.kind === "person") return amount ? t("{amount} away", {amount}) : t("Away");
  return breakdown ? t("Machine down") : t("Planned stop");
}

/** @param {import("./station.js").Station} station */
function notices({stop}) {
  const rejections = outbox.rejections();
  return h("div.notices", {},
    connectionAlarm("This list is {age} old. Your reports are kept, and sent when the connection is back."),
    stop && h("div.stopped", {id: "stopped", role: "status"}, icon("pause"),
      h("strong", {}, stopName(stop)),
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
  const unsent = outbox.waiting().length;
  const acknowledge = () => {
    remember(`seen.${post.key}`, shown.version);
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
        t(post.kind === "person" ? "Away from {time}" : "Planned stop at {time}",
          {time: formatMoment(station.nextStop.start)}))),
    notices(station),
    h("main", {}, jobCard(inHand, {post, isFirst: inHand === first, change: changeOf(inHand), lot, choose}),
      h("section.queue", {}, changes.length > 0 && changeNotice(changes, station.entries, acknowledge),
        h("h2.label", {}, t("Coming next")),
        h("ol", {id: "queue"},
          others.map((job) => queueRow(job, post, changeOf(job), () => choose(job[0])))),
        others.length === 0 && h("p.muted", {}, t("No more work is planned here.")))),
    actionBar(post, station, inHand, lot, send),
    printedList(station.entries, post),
  ];
}

function show() {
  const title = titleOf(post, connection.plant);
  document.body.classList.toggle("lost", isLost());
  render(byId("page"), title && list ? workplace(title, list) : [
    header(connection.plant?.id ?? "Takt"),
    h("div.notices", {}, connectionAlarm("The last update was {age} ago.")),
    connection.plant && !title && picker(post, connection.plant),
  ]);
}

ignoreDoubleTaps();
show();
const takeList = (/** @type {DispatchList} */ message) => { list = message; };
const takeDowntime = (/** @type {{downtime?: Downtime}} */ message) => { downtime = message.downtime; };
follow(post.query, {
  dispatch: takeList,
  person: takeList,
  outside: takeList,
  machine: takeDowntime,
  absence: takeDowntime,
  plan: (message) => outbox.notePlan(message.sequence),
}, show);
