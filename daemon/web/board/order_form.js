import {field, openForm, selectField} from "../shared/dialog.js";
import {t} from "../shared/language.js";
import {sendEvents} from "./send.js";
import {store, tell} from "./store.js";

/**
 * @param {object} form
 * @param {string} form.title
 * @param {string} form.confirm
 * @param {{id?: string, weight: number}} form.usual
 * @param {(order: Record<string, any>) => unknown} form.submit
 */
export function askForOrder({title, confirm, usual, submit}) {
  const products = store.live?.view.products ?? [];
  const known = new Set(store.live?.orders.keys());
  const amount = {type: "number", min: 0, step: "any", required: true};
  openForm({
    title,
    confirm,
    body: [
      field(t("Order"), "id", {required: true, value: usual.id}),
      selectField(t("Product"), "product", products.map((product) => [product, product])),
      field(t("Quantity"), "quantity", amount),
      field(t("Weight"), "weight", {...amount, value: usual.weight}),
      field(t("Due date"), "date", {type: "date"}),
      field(t("Due time (else the day's end)"), "time", {type: "time"}),
    ],
    submit: ({id, product, quantity, weight, date, time}) => {
      // An order event would replace the one that is there.
      if (known.has(id)) throw new Error(t("There is already an order {id}.", {id}));
      const due = date ? `${date} ${time}`.trim() : undefined;
      return submit({id, product, quantity: Number(quantity), weight: Number(weight), due});
    },
  });
}

export function enterOrder() {
  askForOrder({
    title: t("New order"),
    confirm: t("Enter the order"),
    usual: {weight: 1},
    submit: async (order) => {
      await sendEvents([{order}]);
      tell({text: t("Order {id} entered", order)});
    },
  });
}
