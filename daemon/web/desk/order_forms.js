// Entering, changing, holding and cancelling orders.
import {ask} from "../shared/api.js";
import {t} from "../shared/language.js";
import {editedPartOf, itemsOf} from "./edits.js";
import {choice, dueDate, flag, instant, number, text, words} from "./fields.js";
import {editInForm, pairs} from "./forms.js";
import {quoteOrder} from "./quote.js";
import {review} from "./review.js";
import {applyAtOnce} from "./trials.js";

/** @typedef {import("./edits.js").Item} Item */

/** @type {(traits?: {required?: boolean, hint?: string}) => import("./fields.js").Field[]} What order_changed has. */
const changeableFields = ({required, hint} = {}) => [
  number("quantity", t("Quantity"), {required, hint}),
  number("weight", t("Weight"), {hint}),
  dueDate("due", t("Due date"), {inputs: ["date", "time"]}),
  dueDate("promised", t("Promised"), {isRare: required}),
  dueDate("deadline", t("Deadline"), {isRare: required}),
  instant("release", t("Not before"), {isRare: required}),
  pairs("labels", t("Labels"), {add: t("Add a label"), isRare: required}),
];

/** @type {(scenario: Scenario) => import("./fields.js").Field[]} */
export function newOrderFields(scenario) {
  const products = [...new Set(itemsOf(scenario, "routes").map(({product}) => product))];
  if (products.length === 0) throw new Error(t("An order needs a product. Give the plant a route first."));
  return [
    text("id", t("Order"), {required: true}),
    choice("product", t("Product"), products, {required: true}),
    ...changeableFields({required: true}),
    words("after", t("After the orders"), {isRare: true}),
    flag("hold", t("On hold"), {isRare: true}),
  ];
}

export const orderFields = () => [...changeableFields({hint: "1"}), flag("hold", t("On hold"))];

/** @type {(ids: string[]) => Promise<Item[]>} As they are now. */
export async function ordersNamed(ids) {
  const wanted = new Set(ids);
  const orders = itemsOf(await ask("scenario"), "orders").filter(({id}) => wanted.has(id));
  if (orders.length === 0) throw new Error(t("There is no order {id}.", {id: ids[0]}));
  return orders;
}

/** @type {(orders: Item[]) => string} */
const namesOf = (orders) => orders.length === 1 ? orders[0].id : t("{count} orders", {count: orders.length});

export async function enterOrder() {
  editInForm({
    title: t("New order"),
    fields: newOrderFields(await ask("scenario")),
    value: {weight: 1},
    actions: [
      {id: "save", label: t("Enter the order"),
        run: (order) => applyAtOnce([{list: "orders", after: order}], t("Order {id} entered", order))},
      {id: "ask-date", label: t("Quote a date"), run: quoteOrder},
    ],
  });
}

/** @type {(orders: Item[], change: (order: Item) => Item, title: string) => Promise<void>} */
const reviewChange = (orders, change, title) => review({
  title,
  edits: orders.map(editedPartOf).map((before) => ({list: "orders", before, after: change(before)})),
  done: t("{name} changed", {name: namesOf(orders)}),
});

/** @param {string[]} ids */
export async function changeOrders(ids) {
  const orders = await ordersNamed(ids);
  const title = t("Change {name}", {name: namesOf(orders)});
  const isOne = orders.length === 1;
  /** @type {(order: Item, typed: Item) => Item} */
  const withTyped = (order, typed) =>
    ({...order, ...typed, ...typed.labels && {labels: {...order.labels, ...typed.labels}}});
  editInForm({
    title,
    note: isOne ? undefined : t("What you leave empty stays as it is in each order."),
    fields: isOne ? orderFields() : changeableFields(),
    value: isOne ? orders[0] : {},
    actions: [{id: "save", label: t("Continue"),
      run: (typed) => reviewChange(orders, (order) => isOne ? typed : withTyped(order, typed), title)}],
  });
}

/** @type {(ids: string[], hold: boolean) => Promise<void>} */
export async function holdOrders(ids, hold) {
  const orders = await ordersNamed(ids);
  await reviewChange(orders, (order) => ({...order, hold: hold || undefined}),
    t(hold ? "Hold {name}" : "Release {name}", {name: namesOf(orders)}));
}

/** @param {string[]} ids */
export async function cancelOrders(ids) {
  const orders = await ordersNamed(ids);
  const begun = orders.filter(({progress}) => progress);
  await review({
    title: t("Cancel {name}", {name: namesOf(orders)}),
    edits: orders.map((before) => ({list: "orders", before})),
    caution: begun.length > 0 ? t("The floor has begun {name}.", {name: namesOf(begun)}) : undefined,
    confirm: t("Cancel {name}", {name: namesOf(orders)}),
    done: t("{name} cancelled", {name: namesOf(orders)}),
  });
}
