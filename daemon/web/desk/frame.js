// What the planner's pages share: the header with its figures and links, the notices, and following the daemon.
// A new page is a folder with a page.html and a main.js that calls `startPage`, a row in PAGES, and one among the
// daemon's routes.
import {sleep, tokenButton} from "../shared/api.js";
import {byId, h, render} from "../shared/dom.js";
import {icon} from "../shared/icons.js";
import {languageButton, t} from "../shared/language.js";
import {connection, connectionAlarm, follow} from "../shared/stream.js";
import {formatClock, formatDay, formatMoment, now, toTime} from "../shared/time.js";
import {noteProposal, proposalNotice} from "./proposal.js";
import {FIGURES, figureTile} from "./words.js";

const PAGES = [
  {path: "/", title: t("Board")},
  {path: "/orders", title: t("Orders")},
  {path: "/plant", title: t("Plant")},
  {path: "/reports", title: t("Reports")},
  {path: "/terminal/", title: t("Terminals")},
];
const [LEAST_REST_MS, MOST_REST_MS] = [250, 5000];

/** @type {PlanSummary | undefined} */
let summary;

/** @param {PlanSummary} plan */
function figureTiles({kpis, now: planned}) {
  return [
    ...FIGURES.filter(({inHeader, isRare, of}) => inHeader && (!isRare || of(kpis) > 0))
      .map(({name, of, format, isHarmless}) => figureTile(name, format(of(kpis)), !isHarmless && of(kpis) > 0)),
    figureTile(t("Plan ends"), formatMoment(toTime(planned) + (kpis.makespan ?? 0))),
  ];
}

function showFrame() {
  const here = PAGES.find(({path}) => path === location.pathname);
  document.title = [here?.path !== "/" && here?.title, connection.plant?.id, "Takt"].filter(Boolean).join(" · ");
  render(byId("header"),
    h("h1", {}, h("img", {src: "/assets/icon.svg", alt: ""}), "Takt", h("span.clip", {}, connection.plant?.id)),
    h("nav", {id: "pages"}, PAGES.map((page) =>
      h("a.button.quiet", {"href": page.path, "aria-current": page === here && "page"}, page.title))),
    h("dl.grow", {}, summary && figureTiles(summary)),
    connection.heardAt > 0 && h("div.clock", {}, h("span", {}, formatDay(now())), h("time", {}, formatClock(now()))),
    h("span.link", {}, icon(connection.live ? "check" : "close"), connection.live ? t("Live") : t("Offline")),
    tokenButton(), languageButton());
  render(byId("notices"), connectionAlarm("The last update was {age} ago."), proposalNotice());
}

/**
 * One load at a time, with rests that grow with its cost, so that a busy plant does not keep its daemon drawing.
 * @param {() => Promise<unknown>} load
 */
function paced(load) {
  let [isStale, isLoading] = [false, false];
  return async () => {
    isStale = true;
    if (isLoading) return;
    isLoading = true;
    while (isStale) {
      isStale = false;
      const began = performance.now();
      await load().catch(() => {
        isStale = true;
        return sleep(2000);
      });
      await sleep(Math.min(MOST_REST_MS, LEAST_REST_MS + 3 * (performance.now() - began)));
    }
    isLoading = false;
  };
}

/**
 * @param {object} page
 * @param {() => Promise<unknown>} page.load Fetches and shows what the page is about, after each new plan.
 * @param {import("../shared/stream.js").Handlers} [page.handlers] For further events of the stream.
 * @param {() => void} [page.tick] Runs after each message, and every second.
 */
export function startPage({load, handlers = {}, tick}) {
  const reload = paced(load);
  const events = ["plant", "clock", "plan", "proposal", ...Object.keys(handlers).filter((name) => name !== "open")];
  showFrame();
  follow(`events=${events}`, {
    ...handlers,
    plan: (plan) => {
      summary = plan;
      reload();
    },
    proposal: noteProposal,
  }, () => {
    showFrame();
    tick?.();
  });
}
