// The page from which an operator chooses a list.
import {h} from "../shared/dom.js";
import {t} from "../shared/language.js";

/** @type {(path: string, text: string) => HTMLElement} */
const link = (path, text) => h("a.button", {href: path + location.search}, h("span.clip", {}, text));

/** @type {(heading: string, links: HTMLElement[]) => HTMLElement[]} */
const section = (heading, links) => links.length === 0 ? []
  : [...heading ? [h("h3.label", {}, heading)] : [], h("div", {}, links)];

/** @param {import("./post.js").Post} post */
function headline({kind, id}) {
  if (kind === "outside") return t("All work in this plant is on machines.");
  if (kind === "person") return id ? t("This plant has no person {person}.", {person: id}) : t("Choose a person");
  return id ? t("This plant has no machine {machine}.", {machine: id}) : t("Choose a machine");
}

/** @type {(post: import("./post.js").Post, plant: PlantOutline) => HTMLElement} */
export function picker(post, {machines = [], people = [], outside}) {
  const groups = [...new Set(["", ...machines.map(({group = ""}) => group)])];
  const ofMachines = groups.flatMap((heading) => section(heading, machines.filter(({group = ""}) => group === heading)
    .map(({id, name}) => link(`/terminal/${encodeURIComponent(id)}`, name ?? id))));
  const ofPeople = section(t("People"),
    people.map(({id, name}) => link(`/person/${encodeURIComponent(id)}`, name ?? id)));
  return h("main.picker", {}, h("h2", {}, headline(post)),
    post.kind === "person" ? [...ofPeople, ...ofMachines] : [...ofMachines, ...ofPeople],
    section(t("Elsewhere"), outside ? [link("/outside", t("No machine"))] : []));
}
