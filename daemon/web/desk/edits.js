// A planner's edits, and the events that they stand for. An edit knows what its maker saw, so it changes only what
// they changed, and is refused where someone else has changed the same meanwhile.
import {t} from "../shared/language.js";

/** @typedef {Record<string, any>} Item */
/**
 * An item of a list in the plant or the scenario, which is new without `before` and removed without `after`. The list
 * "settings" has the one item of `settingsOf`.
 * @typedef {{list: string, before?: Item, after?: Item}} ItemEdit
 */
/** @typedef {ItemEdit | {event: PlantEvent}} Edit */

const PLANT_LISTS = ["calendars", "changeovers", "machines", "resources", "lines", "routes", "holidays"];
/** The floor and the daemon change these. */
const NOT_EDITED = ["progress", "pins", "lots", "changed", "set_up_for", "soiled_since", "last_load", "mounted_on"];
/** Lists to which two people can add at once. */
const COLLECTIONS = ["extra", "closed", "holidays"];
const ORDER_CHANGED = ["quantity", "release", "due", "deadline", "promised", "weight", "hold", "labels"];

/** @type {(value: any) => boolean} */
const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @type {(value: any) => string | undefined} The same for equal values, whatever the order of their fields. */
export const textOf = (value) => JSON.stringify(value, (_name, part) =>
  isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([one], [other]) => one < other ? -1 : 1)) : part);

/** @type {(one: any, other: any) => boolean} */
const isSame = (one, other) => textOf(one) === textOf(other);

/** @type {(items?: Item[], others?: Item[]) => Item[]} */
const without = (items = [], others = []) => items.filter((item) => !others.some((other) => isSame(item, other)));

/** @type {(one?: Item, other?: Item) => string[]} */
const differingFields = (one = {}, other = {}) =>
  Object.keys({...one, ...other}).filter((name) => !isSame(one[name], other[name]));

/** @type {(item: Item) => Item} */
export const editedPartOf = (item) =>
  Object.fromEntries(Object.entries(item).filter(([name]) => !NOT_EDITED.includes(name)));

/** @type {(plant: Item) => Item} */
export const settingsOf = ({time_zone: zone, objective, policy}) => ({time_zone: zone, objective, policy});

/** @type {(scenario: Scenario, list: string) => Item[]} */
export function itemsOf(scenario, list) {
  if (list === "settings") return [settingsOf(scenario.plant)];
  return (PLANT_LISTS.includes(list) ? scenario.plant : scenario)[list] ?? [];
}

/** @type {(list: string, item: Item) => string} What tells an item from the others in its list, and names it. */
export function nameOfItem(list, item) {
  if (list === "settings") return t("Settings");
  if (list === "routes") return [item.product, item.id].filter(Boolean).join(", ");
  return item.id ?? item.first ?? `${item.machine ?? item.resource} ${item.start}`;
}

/** @type {(name: string) => Error} */
const conflictOver = (name) =>
  new Error(t("Someone else has changed {name} meanwhile. Open it again to see how it is now.", {name}));

/** @type {(before: Item, after: Item, current: Item, name: string) => Item} */
function merged(before, after, current, name) {
  const result = {...current};
  for (const field of differingFields(before, after)) {
    const [was, wanted, is] = [before[field], after[field], current[field]];
    if (isSame(is, was) || isSame(is, wanted)) {
      result[field] = wanted;
    } else if (COLLECTIONS.includes(field)) {
      const kept = without(is, without(was, wanted));
      result[field] = [...kept, ...without(without(wanted, was), kept)];
    } else if ([was, wanted, is].every((value) => value === undefined || isRecord(value))) {
      result[field] = merged(was ?? {}, wanted ?? {}, is ?? {}, name);
    } else {
      throw conflictOver(`${name} (${field})`);
    }
  }
  return result;
}

/** @type {(edit: ItemEdit, items: Map<string, Item>) => void} */
function carryOut({list, before, after}, items) {
  const [oldName, newName] = [before, after].map((item) => item && nameOfItem(list, item));
  if (newName !== undefined && newName !== oldName && items.has(newName)) {
    throw new Error(list === "orders" ? t("There is already an order {id}.", {id: newName})
      : t("{name} is there already.", {name: newName}));
  }
  let result = after;
  if (before && oldName !== undefined) {
    const current = items.get(oldName);
    // The floor fixes an order's route as it begins.
    const hasChanged = () => differingFields(editedPartOf(before), current).some((field) => field !== "route");
    if (after ? !current : current && hasChanged()) throw conflictOver(oldName);
    result = after && current && merged(editedPartOf(before), editedPartOf(after), current, oldName);
    items.delete(oldName);
  }
  if (result && newName !== undefined) items.set(newName, result);
}

/** @type {(was: Item | undefined, order: Item) => PlantEvent} */
function orderEvent(was, order) {
  const fields = differingFields(was, order);
  if (!was || !fields.every((field) => ORDER_CHANGED.includes(field))) return {order};
  const isEmpty = (/** @type {string} */ field) => [undefined, "{}"].includes(textOf(order[field]));
  return {order_changed: {order: order.id, removed: fields.filter(isEmpty),
    ...Object.fromEntries(fields.filter((field) => !isEmpty(field)).map((field) => [field, order[field]]))}};
}

/** @type {(was: Item, settings: Item) => Item} As parts of a plant_changed. */
function changedSettings(was, settings) {
  const policy = differingFields(was.policy, settings.policy);
  const set = policy.filter((field) => settings.policy?.[field] !== undefined);
  return {
    ...was.time_zone !== settings.time_zone && {time_zone: settings.time_zone ?? ""},
    ...!isSame(was.objective, settings.objective) && {objective: settings.objective ?? {}},
    ...set.length > 0 && {policy: Object.fromEntries(set.map((field) => [field, settings.policy[field]]))},
    removed: {policy: policy.filter((field) => !set.includes(field))},
  };
}

/**
 * The events that make these edits in the scenario as it is now. Throws if one would overwrite another person's.
 * @type {(edits: Edit[], scenario: Scenario) => PlantEvent[]}
 */
export function eventsOf(edits, scenario) {
  /** @type {(list: string) => {was?: Item, is?: Item}[]} */
  const changesIn = (list) => {
    const own = edits.flatMap((edit) => "list" in edit && edit.list === list ? edit : []);
    const before = new Map(own.length === 0 ? []
      : itemsOf(scenario, list).map((item) => [nameOfItem(list, item), editedPartOf(item)]));
    const after = new Map(before);
    for (const edit of own) carryOut(edit, after);
    return [...new Set([...before.keys(), ...after.keys()])]
      .map((name) => ({was: before.get(name), is: after.get(name)}))
      .filter(({was, is}) => was !== is && !isSame(was, is));
  };
  const [settings] = changesIn("settings");
  const plant = settings ? changedSettings(settings.was ?? {}, settings.is ?? {}) : {removed: {}};
  let changesPlant = Boolean(settings);
  for (const list of PLANT_LISTS) {
    const changes = changesIn(list);
    if (changes.length === 0) continue;
    changesPlant = true;
    plant[list] = changes.flatMap(({is}) => is ?? []);
    plant.removed[list] = changes.flatMap(({was, is}) => is || !was ? []
      : list === "routes" ? {product: was.product, id: was.id} : nameOfItem(list, was));
  }
  return [
    ...changesPlant ? [{plant_changed: plant}] : [],
    ...changesIn("materials").map(({is}) => ({material: is})),
    ...changesIn("orders").map(({was, is}) => is ? orderEvent(was, is) : {order_cancelled: {order: was?.id}}),
    ...changesIn("downtimes").map(({was, is}) => ({downtime: is ?? {...was, cancelled: true}})),
    ...edits.flatMap((edit) => "event" in edit ? edit.event : []),
  ];
}
