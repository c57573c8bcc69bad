// The fields of each kind of thing in a plant. Their choices come from the plant as it is when a form opens.
import {itemsOf} from "../desk/edits.js";
import {WEEKDAYS, choice, clock, day, duration, flag, instant} from "../desk/fields.js";
import {number, numbers, several, text, words} from "../desk/fields.js";
import {group, pairs, rows} from "../desk/forms.js";
import {t} from "../shared/language.js";

/** @typedef {import("../desk/fields.js").Field} Field */
/** @typedef {(scenario: Scenario, isKnown?: boolean) => Field[]} Form `isKnown` is false for a new item. */

const RARE = {isRare: true};
const REQUIRED = {required: true};

/** @type {(scenario: Scenario, list: string) => string[][]} */
const optionsIn = (scenario, list) => itemsOf(scenario, list).map(({id, name}) => [id, name ? `${name} (${id})` : id]);

/** @type {(scenario: Scenario, list: string, field: string) => string[]} */
const valuesIn = (scenario, list, field) => [...new Set(itemsOf(scenario, list).flatMap((item) => item[field] ?? []))];

/** @type {(isKnown?: boolean) => Field} */
const idField = (isKnown) => text("id", t("Id"), {required: true, isFixed: isKnown});

/** @type {(scenario: Scenario, traits?: {isRare?: boolean}) => Field} */
const calendarField = (scenario, traits) =>
  choice("calendar", t("Calendar"), optionsIn(scenario, "calendars"), {hint: t("Always open"), ...traits});

export const periodFields = () => [instant("start", t("From"), REQUIRED), instant("end", t("Until"), REQUIRED)];
const attributesField = () => pairs("attributes", t("Attributes"), {add: t("Add an attribute"), isRare: true});

export const holidayForm = () => [day("first", t("First day"), REQUIRED), day("last", t("Last day, if another"))];

/** @type {Form} */
export const machineForm = (scenario, isKnown) => [
  idField(isKnown),
  text("name", t("Name")),
  text("group", t("Group"), {known: valuesIn(scenario, "machines", "group")}),
  calendarField(scenario),
  choice("changeover", t("Changeover table"), optionsIn(scenario, "changeovers")),
  number("efficiency", t("Efficiency"), {hint: "1"}),
  number("buffer", t("Places for finished lots"), {hint: t("Unlimited"), isRare: true}),
  words("changeovers", t("Further changeover tables"), RARE),
  choice("combine", t("Several tables"), [["MAX", t("Run side by side")]], {hint: t("Add up"), isRare: true}),
  group("load", t("Several lots at once"), [number("capacity", t("Capacity"))], RARE),
  group("cleaning", t("Cleaning"), [duration("every", t("At least every")), duration("time", t("Time"))], RARE),
];

/** @type {Form} */
export const calendarForm = (_scenario, isKnown) => [
  idField(isKnown),
  rows("shifts", t("Shifts"), [
    clock("start", t("From"), REQUIRED), clock("end", t("Until"), REQUIRED), several("days", t("Days"), WEEKDAYS),
    group("cycle", t("A rotation, in place of days"),
      [day("first", t("Day 1")), number("length", t("Length in days")),
        numbers("on", t("Working days"), {hint: "1, 2, 3, 4"})], RARE),
  ], {add: t("Add a shift"), blank: {days: ["MON", "TUE", "WED", "THU", "FRI"]}}),
  rows("extra", t("Overtime"), periodFields(), {add: t("Add overtime")}),
  rows("closed", t("Closed periods"), periodFields(), {add: t("Add a closed period"), isRare: true}),
  rows("holidays", t("Holidays of this calendar alone"), holidayForm(), {add: t("Add a holiday"), isRare: true}),
];

/** @type {Form} */
export const resourceForm = (scenario, isKnown) => [
  idField(isKnown),
  text("name", t("Name")),
  words("skills", t("Skills, with commas between them"), {known: valuesIn(scenario, "resources", "skills")}),
  calendarField(scenario),
  number("capacity", t("How many"), {hint: "1"}),
  number("cost_per_hour", t("Cost per hour"), RARE),
  flag("mounted", t("A mould or die"), RARE),
];

/** @type {Form} */
export const absenceForm = (scenario) => [
  choice("resource", t("Who"), optionsIn(scenario, "resources"), REQUIRED), text("reason", t("Reason")),
    ...periodFields(),
  number("amount", t("How many of a crew"), {hint: t("All"), isRare: true}),
];

/** @type {Form} */
export const stopForm = (scenario) =>
  [choice("machine", t("Machine"), optionsIn(scenario, "machines"), REQUIRED), text("reason", t("Reason")),
    ...periodFields()];

/** @type {Form} */
export const changeoverForm = (_scenario, isKnown) => [
  idField(isKnown),
  duration("default", t("For any other change"), {hint: "0"}),
  text("attribute", t("Attribute"), {hint: t("The family")}),
  rows("entries", t("Changes (* is any)"), [
    text("from", t("From")), text("to", t("To"), REQUIRED), duration("time", t("Time")), number("cost", t("Cost")),
  ], {add: t("Add a change")}),
];

/** @type {(scenario: Scenario, traits?: {isRare?: boolean}) => Field} */
const usesField = (scenario, traits) => rows("uses", t("People and tools"), [
  text("skill", t("Skill"), {known: valuesIn(scenario, "resources", "skills")}),
  choice("resource", t("Or this very one"), optionsIn(scenario, "resources")),
  choice("phase", t("For"), [["SETUP", t("Setup")], ["BOTH", t("Setup and work")], ["TRANSFER", t("Transfer")]],
    {hint: t("Work")}),
  number("amount", t("Share"), {hint: "1"}),
  duration("offset", t("From"), RARE), duration("duration", t("For how long"), RARE),
], {add: t("Add a person or tool"), ...traits});

/** @type {(scenario: Scenario, name: string, label: string) => Field} */
const materialsField = (scenario, name, label) => rows(name, label, [
  text("material", t("Material"), {required: true, known: valuesIn(scenario, "materials", "id")}),
  number("per_unit", t("Per piece")), number("quantity", t("Per lot")),
], {add: t("Add a material"), isRare: true});

/** @type {Form} */
const optionFields = (scenario) => [
  choice("machine", t("Machine"), optionsIn(scenario, "machines"), {hint: t("No machine")}),
  duration("setup", t("Setup"), {hint: "0"}),
  duration("time_per_unit", t("Time per piece"), {hint: "0"}),
  duration("time", t("Time per lot"), {hint: "0"}),
  text("id", t("Id"), RARE),
  number("per_cycle", t("Pieces per cycle"), RARE),
  number("size", t("Room per lot"), RARE),
  number("size_per_unit", t("Room per piece"), RARE),
  calendarField(scenario, RARE),
  usesField(scenario, RARE),
  rows("also", t("Machines that it also holds"), [
    choice("machine", t("Machine"), optionsIn(scenario, "machines"), REQUIRED), duration("duration", t("For how long")),
  ], {add: t("Add a machine"), isRare: true}),
];

/** @type {Form} */
const stepFields = (scenario) => [
  text("id", t("Step"), REQUIRED),
  text("name", t("Name")),
  rows("options", t("Machines that can do it"), optionFields(scenario),
    {add: t("Add a machine"), blank: {machine: itemsOf(scenario, "machines")[0]?.id}}),
  text("family", t("Family"), RARE),
  words("after", t("After the steps"), RARE),
  duration("min_wait", t("Least wait after it"), RARE),
  duration("max_wait", t("Longest wait after it"), RARE),
  duration("shelf_life", t("Shelf life"), RARE),
  duration("transfer", t("Transfer"), RARE),
  number("yield", t("Yield"), {hint: "1", isRare: true}),
  number("send_ahead", t("Pieces to send ahead"), RARE),
  flag("pausable", t("May pause"), {usual: true, isRare: true}),
  flag("attached_setup", t("The setup needs the parts"), RARE),
  flag("feeds_next", t("Feeds the next step"), RARE),
  usesField(scenario, RARE),
  materialsField(scenario, "consumes", t("Consumes")),
  materialsField(scenario, "produces", t("Produces")),
  group("split", t("Parts of a lot"), [number("parts", t("Most parts")), number("min_quantity", t("Smallest part")),
    number("max_quantity", t("Largest part"))], RARE),
  attributesField(),
];

/** @type {(scenario: Scenario) => import("../desk/edits.js").Item} */
export const blankStep = (scenario) => ({options: [{machine: itemsOf(scenario, "machines")[0]?.id}]});

/** @type {Form} */
export const routeForm = (scenario, isKnown) => [
  text("product", t("Product"), {required: true, isFixed: isKnown}),
  text("family", t("Family"), {known: valuesIn(scenario, "routes", "family")}),
  rows("steps", t("Steps"), stepFields(scenario), {add: t("Add a step"), blank: blankStep(scenario), isOrdered: true}),
  text("id", t("Id, where a product has several routes"), RARE),
  number("batch_size", t("Batch size"), RARE),
  number("min_lot", t("Smallest free lot"), RARE),
  attributesField(),
];

const movementFields = () => [instant("time", t("When"), REQUIRED), number("quantity", t("Quantity"), REQUIRED)];

/** @type {Form} */
export const materialForm = (_scenario, isKnown) => [
  idField(isKnown),
  number("stock", t("In stock"), {hint: "0"}),
  number("safety_stock", t("Safety stock")),
  duration("lead_time", t("Lead time, if it can be bought")),
  rows("deliveries", t("Deliveries"), movementFields(), {add: t("Add a delivery")}),
  number("max_stock", t("Largest stock"), RARE),
  number("final_stock", t("Final stock"), RARE),
  number("holding_cost", t("Holding cost per day"), RARE),
  number("shortage_cost", t("Shortage cost per day"), RARE),
  rows("demands", t("Demands"), movementFields(), {add: t("Add a demand"), isRare: true}),
];

/** @type {Form} */
export const lineForm = (_scenario, isKnown) => [idField(isKnown), words("machines", t("Machines"), REQUIRED)];

/** The weights that hold while the plant has none. A form shows them, since giving one weight drops the others. */
export const USUAL_OBJECTIVE = {tardiness: 1, setup_time: 0.2, flow_time: 0.01};

/** @type {Record<string, string>} */
export const TERM_NAMES = {
  broken_promises: t("A broken promise"), tardiness: t("An hour late"), late_orders: t("A late order"),
  setup_time: t("An hour of setup"), flow_time: t("An hour in the plant"), earliness: t("An hour early"),
  makespan: t("An hour until the plan's end"), max_lateness: t("An hour of the greatest lateness"),
  machine_time: t("An hour of machine time"), cost: t("A unit of cost"),
};

export const settingsForm = () => [
  text("time_zone", t("Time zone"),
    {hint: "UTC", known: /** @type {any} */ (Intl).supportedValuesOf("timeZone")}),
  group("objective", t("Objective: what each of these costs"), Object.entries(TERM_NAMES)
    .map(([name, label]) => number(name, label, {hint: name === "broken_promises" ? "100" : "0"}))),
  group("policy", t("Steadiness"), [
    duration("frozen", t("Frozen"), {hint: "30m"}),
    duration("default_downtime", t("A breakdown with no estimate"), {hint: "1h"}),
    number("stability", t("Cost of moving an operation"), RARE),
    number("steady_ends", t("Factor on the cost of a later end"), {hint: "1", isRare: true}),
    number("dispatch_length", t("Jobs in a list"), {hint: "20", isRare: true}),
    flag("start_pauses", t("A start pauses the running job"), RARE),
  ]),
];
