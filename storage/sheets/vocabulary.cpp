#include "storage/sheets/vocabulary.h"

#include <algorithm>
#include <array>

namespace takt::sheets {
namespace {

using enum FieldSpec::Type;

constexpr bool kRequired = true;
constexpr bool kOptional = false;

template <std::size_t... Sizes>
constexpr auto all_fields_of(const std::array<FieldSpec, Sizes>&... parts) {
    std::array<FieldSpec, (Sizes + ...)> all{};
    auto end = all.begin();
    ((end = std::ranges::copy(parts, end).out), ...);
    return all;
}

constexpr Names kFamilyNames{"family|product family", "família|família do produto"};
constexpr Names kCalendarNames{"calendar|shift pattern|working time|working hours", "calendário|escala"};
constexpr Names kChangeoverNames{"changeover|changeover matrix|setup matrix|matrix",
                                 "troca|matriz de troca|matriz de setup|matriz"};
constexpr Names kRouteNames{"route|routing", "roteiro|rota"};
constexpr Names kStepNames{"step|operation|op|oper|sequence|seq|op seq|opr seq|oper seq|operation sequence|activity",
                           "operação|etapa|passo|sequência"};
constexpr Names kAfterNames{"after|predecessors|predecessor", "após|depois de|predecessoras|predecessora"};
constexpr Names kAttributeNames{"attribute", "atributo"};
constexpr Names kMaterialNames{"material|id|item|part|sku|component|code", "material|insumo|componente|código"};
constexpr Names kBaseQuantityNames{"base quantity|base qty|base|per|per quantity|per qty|reference quantity|basis",
                                   "quantidade base|qtd base|lote base"};

constexpr FieldSpec product_field(bool required) {
    return {"product",
            kId,
            {"product|item|part|article|sku|material|product name|source no|stock code",
             "produto|peça|artigo|referência|nome do produto"},
            "",
            required,
            "to|manufacture|produce|make|production|finished|parent|a|produzir|acabado"};
}

constexpr FieldSpec kOrderIdField{"id",
                                  kId,
                                  {"id|work order|production order|wo|order|job|manufacturing order|mo|shop order|"
                                   "prod order|process order|works order|reference",
                                   "ordem|ordem de produção|op|ordem de fabricação|of|pedido|encomenda"},
                                  "",
                                  kRequired};

constexpr auto kOrderDetails = std::to_array<FieldSpec>({
    {"quantity",
     kNumber,
     {"quantity|qty|order quantity|order qty|pieces|pcs|units", "quantidade|qtd|qtde|quant|qte|peças|unidades"},
     "Order.quantity",
     kOptional,
     "order|ordered|target|planned|plan|released|to|produce|manufacture|make|build|required|req|total|prod|"
     "production|job|wo|scheduled|a|produzir|planejada|prevista|pedida|programada|ordem"},
    {"release",
     kInstant,
     {"release|released|earliest start|not before|ready|available",
      "liberação|libertação|início mais cedo|disponível|disponibilidade"},
     "Order.release"},
    {"promised", kInstant, {"promised|promise|promised delivery", "prometida|entrega prometida"}, "Order.promised"},
    {"due",
     kInstant,
     {"due|delivery|required|need|needed|ship date|finish date|completion date|end date|ending date",
      "entrega|prazo|prazo de entrega|vencimento|data de término|data de fim"},
     "Order.due",
     kOptional,
     "expected|requested|req|required|basic|planned|target|order|job|customer|prevista|desejada|solicitada"},
    {"deadline",
     kInstant,
     {"deadline|latest finish|latest end", "data limite|limite|prazo final|prazo limite|prazo máximo"},
     "Order.deadline"},
    {"weight", kNumber, {"weight|importance", "peso|importância"}, "Order.weight"},
    {"route", kId, kRouteNames, "Order.route"},
    {"family", kId, kFamilyNames, "Order.family"},
    {"after", kText, kAfterNames, "Order.after"},
    {"hold", kText, {"hold|on hold", "suspensa|em espera|bloqueada"}, "Order.hold"},
    {"status",
     kText,
     {"status|state|stat", "situação|estado"},
     "",
     kOptional,
     "order|job|wo|mo|work|production|prod|system|document|code|ordem|op|pedido"},
    {"closed", kText, {"closed|job closed|is closed|job complete|cancelled|canceled", "encerrada|cancelada"}},
    {"label", kNamed, {"label", "rótulo"}},
    {"attribute", kNamed, kAttributeNames},
});

constexpr auto kOrderFields =
    all_fields_of(std::to_array<FieldSpec>({kOrderIdField, product_field(kRequired)}), kOrderDetails);

constexpr FieldSpec step_machine_field(bool required) {
    return {"machine",
            kId,
            {"machine|machines|work center|work centre|resource|workstation|wc|work ctr",
             "máquina|máquinas|centro de trabalho|equipamento|recurso"},
            "",
            required};
}

/// What a step's row may say, in a product's routing and in an order's own.
constexpr auto kStepDetails = std::to_array<FieldSpec>({
    {"step_order",
     kNumber,
     {"step order|sequence|seq|sequence id|sequence no|sequence number|seq no|op seq|operation sequence|operation no|"
      "operation number|op no|step no|step number|position|pos|idx|index|line no|sort|sort order|order",
      "ordem da operação|sequência|nº da operação|posição|ordem"},
     "",
     kOptional,
     "routing|route|operation|op|oper|opr|step|process|no|nr|num|number|id|code"},
    {"setup",
     kDuration,
     {"setup|setup time", "preparação|tempo de preparação|tempo de setup"},
     "Option.setup",
     kOptional,
     "est|estimated|std|standard|planned"},
    {"time_per_unit",
     kDuration,
     {"time per unit|time per piece|unit time|per unit|cycle time|cycle|piece time|run time|machine time|standard time",
      "tempo por unidade|tempo por peça|tempo unitário|tempo de ciclo|ciclo|tempo de máquina|tempo padrão"},
     "Option.time_per_unit",
     kOptional,
     "std|standard"},
    {"time",
     kDuration,
     {"time|fixed time|time per lot|duration|processing time|run time|operation time|run|hours|minutes",
      "tempo|tempo fixo|tempo por lote|duração|tempo de processamento|tempo de operação|horas|minutos"},
     "Option.time",
     kOptional,
     "est|estimated|planned|expected|total|prod|production|previsto"},
    {"rate", kRate, {"rate|output|speed|run rate|production rate", "taxa|produção|cadência"}},
    {"base_quantity", kNumber, kBaseQuantityNames},
    {"time_unit",
     kText,
     {"time unit|time uom|run time unit|run unit|run time unit of meas code|run time unit of measure",
      "unidade de tempo"}},
    {"setup_unit",
     kText,
     {"setup unit|setup uom|setup time unit|setup time unit of meas code|setup time unit of measure",
      "unidade da preparação"}},
    {"name", kText, {"name|step name|operation name|operation|description", "nome|descrição"}, "Step.name"},
    {"step_family", kId, {"step family", "família da operação"}, "Step.family"},
    {"min_wait", kDuration, {"min wait|minimum wait", "espera mínima|espera mín"}, "Step.min_wait"},
    {"max_wait", kDuration, {"max wait|maximum wait", "espera máxima|espera máx"}, "Step.max_wait"},
    {"transfer", kDuration, {"transfer|transfer time", "transferência|tempo de transferência"}, "Step.transfer"},
    {"pausable", kText, {"pausable", "interrompível"}, "Step.pausable"},
    {"attached_setup", kText, {"attached setup", "preparação com peças"}, "Step.attached_setup"},
    {"yield", kShare, {"yield", "rendimento"}, "Step.yield", kOptional, "planned|expected|operation|step"},
    {"scrap", kShare, {"scrap", "refugo|perda"}, "", kOptional, "factor|rate|planned|expected|taxa"},
    {"send_ahead",
     kNumber,
     {"send ahead|send ahead quantity|send ahead qty|transfer batch", "lote de transferência"},
     "Step.send_ahead"},
    {"split_parts", kNumber, {"split parts", "partes"}, "Step.split.parts"},
    {"split_min", kNumber, {"split min quantity", "parte mínima"}, "Step.split.min_quantity"},
    {"split_max", kNumber, {"split max quantity", "parte máxima"}, "Step.split.max_quantity"},
    {"shelf_life", kDuration, {"shelf life", "validade"}, "Step.shelf_life"},
    {"feeds_next", kText, {"feeds next", "alimenta a seguinte"}, "Step.feeds_next"},
    {"option", kId, {"option", "opção"}, "Option.id"},
    {"per_cycle", kNumber, {"per cycle|pieces per cycle|cavities", "por ciclo|cavidades"}, "Option.per_cycle"},
    {"size", kNumber, {"size in load", "espaço na carga"}, "Option.size"},
    {"size_per_unit", kNumber, {"size per unit", "espaço por unidade"}, "Option.size_per_unit"},
    {"outside_calendar", kId, {"outside calendar", "calendário externo"}, "Option.calendar"},
    {"step_attribute", kNamed, {"step attribute", "atributo da operação"}},
});

constexpr auto kRoutingFields = all_fields_of(
    std::to_array<FieldSpec>(
        {product_field(kRequired), {"step", kId, kStepNames, "", kRequired}, step_machine_field(kRequired)}),
    kStepDetails,
    std::to_array<FieldSpec>({
        {"after", kText, kAfterNames, "Step.after"},
        {"route", kId, kRouteNames},
        {"family", kId, kFamilyNames, "Route.family"},
        {"batch_size", kNumber, {"batch size|lot size", "tamanho do lote|batelada"}, "Route.batch_size"},
        {"min_lot", kNumber, {"min lot|minimum lot", "lote mínimo"}, "Route.min_lot"},
        {"attribute", kNamed, kAttributeNames},
    }));

constexpr auto kOperationFields =
    all_fields_of(std::to_array<FieldSpec>({kOrderIdField,
                                            product_field(kOptional),
                                            {"step", kId, kStepNames, "", kRequired},
                                            step_machine_field(kOptional)}),
                  kOrderDetails, kStepDetails,
                  std::to_array<FieldSpec>({{"step_after", kText, {"step after", "operação após"}, "Step.after"}}));

constexpr auto kMachineFields = std::to_array<FieldSpec>({
    {"id",
     kId,
     {"machine|id|work center|work centre|resource|workstation|code",
      "máquina|centro de trabalho|equipamento|recurso|código"},
     "",
     kRequired},
    {"name", kText, {"name|machine name|description", "nome|nome da máquina|descrição"}, "Machine.name"},
    {"calendar", kId, kCalendarNames, "Machine.calendar"},
    {"changeover", kId, kChangeoverNames, "Machine.changeover"},
    {"buffer", kNumber, {"buffer", "pulmão"}, "Machine.buffer"},
    {"group", kText, {"group|work center|work centre|department", "grupo|centro de trabalho|setor"}, "Machine.group"},
    {"efficiency", kShare, {"efficiency", "eficiência"}, "Machine.efficiency", kOptional, "time|factor|machine"},
    {"load_capacity", kNumber, {"load capacity", "capacidade da carga"}, "Machine.load.capacity"},
    {"cleaning_every", kDuration, {"cleaning every", "limpeza a cada"}, "Machine.cleaning.every"},
    {"cleaning_time", kDuration, {"cleaning time", "tempo de limpeza"}, "Machine.cleaning.time"},
    {"changeovers", kText, {"more changeovers", "outras trocas"}, "Machine.changeovers"},
    {"combine", kText, {"combine", "combinação"}, "Machine.combine"},
});

constexpr auto kShiftFields = std::to_array<FieldSpec>({
    {"calendar",
     kId,
     {"calendar|shift pattern|working time|working hours|id", kCalendarNames.portuguese},
     "",
     kRequired},
    {"days", kText, {"days|day|weekdays|weekday|day of week", "dias|dia|dias da semana|dia da semana"}, "", kRequired},
    {"start",
     kText,
     {"start|start time|begin|from|starting time", "início|hora de início|entrada|de"},
     "",
     kRequired,
     "work|hour|shift"},
    {"end",
     kText,
     {"end|end time|finish|to|until|ending time", "fim|hora de fim|término|saída|até"},
     "",
     kRequired,
     "work|hour|shift"},
    {"cycle_start", kInstant, {"cycle start", "início do ciclo"}},
    {"cycle_length", kNumber, {"cycle length", "dias do ciclo"}, "Shift.cycle.length"},
    {"period", kText, {"day period", "período do dia"}},
});

constexpr auto kHolidayFields = std::to_array<FieldSpec>({
    {"first",
     kInstant,
     {"first day|first|date|day|from|start|holiday", "primeiro dia|data|dia|de|início|feriado"},
     "",
     kRequired},
    {"last", kInstant, {"last day|last|to|until|end", "último dia|até|fim"}},
    {"calendar", kId, kCalendarNames},
});

constexpr auto kChangeoverFields = std::to_array<FieldSpec>({
    {"changeover", kId, {"changeover|matrix|id", kChangeoverNames.portuguese}},
    {"from", kId, {"from|from family", "de|origem"}, "", kRequired},
    {"to", kId, {"to|to family", "para|destino"}, "", kRequired},
    {"time",
     kDuration,
     {"time|changeover time|setup|setup time|duration", "tempo|tempo de troca|duração"},
     "Entry.time",
     kRequired},
    {"cost", kNumber, {"cost", "custo"}, "Entry.cost"},
    {"by_attribute", kId, kAttributeNames, "Changeover.attribute"},
});

constexpr Names kPersonNames{"person|employee|operator|worker|crew|tool|resource|id|code",
                             "pessoa|funcionário|operador|colaborador|equipe|ferramenta|recurso|código"};

constexpr auto kPeopleFields = std::to_array<FieldSpec>({
    {"id", kId, kPersonNames, "", kRequired},
    {"name", kText, {"name|employee name|description", "nome|descrição"}, "Resource.name"},
    {"skills", kText, {"skills|skill|qualifications", "habilidades|habilidade|competências"}, "Resource.skills"},
    {"calendar", kId, kCalendarNames, "Resource.calendar"},
    {"capacity", kNumber, {"capacity|headcount", "capacidade"}, "Resource.capacity"},
    {"cost_per_hour", kNumber, {"cost per hour|hourly cost", "custo por hora"}, "Resource.cost_per_hour"},
    {"mounted", kText, {"mounted", "montada"}, "Resource.mounted"},
});

constexpr auto kAbsenceFields = std::to_array<FieldSpec>({
    {"downtime", kId, {"absence|downtime|id", "ausência|parada"}, "Downtime.id"},
    {"resource", kId, kPersonNames, "Downtime.resource"},
    {"machine", kId, {"machine|work center|work centre", "máquina|centro de trabalho"}, "Downtime.machine"},
    {"start", kInstant, {"from|start|first day|date", "de|início|primeiro dia|data"}, "Downtime.start", kRequired},
    {"end", kInstant, {"until|to|end|last day", "até|fim|último dia"}, "Downtime.end", kRequired},
    {"amount", kNumber, {"amount", "quantidade"}, "Downtime.amount"},
    {"reason", kText, {"reason", "motivo"}, "Downtime.reason"},
});

constexpr auto kMaterialFields = std::to_array<FieldSpec>({
    {"id", kId, kMaterialNames, "", kRequired},
    {"stock",
     kNumber,
     {"stock|on hand|inventory|in stock|quantity|qty", "estoque|saldo|quantidade"},
     "Material.stock",
     kOptional,
     "qty|quantity|current|unrestricted|atual"},
    {"lead_time", kDuration, {"lead time", "prazo de compra"}, "Material.lead_time"},
    {"safety_stock", kNumber, {"safety stock", "estoque de segurança"}, "Material.safety_stock"},
    {"final_stock", kNumber, {"final stock", "estoque final"}, "Material.final_stock"},
    {"max_stock", kNumber, {"max stock|maximum stock", "estoque máximo"}, "Material.max_stock"},
    {"holding_cost", kNumber, {"holding cost", "custo de estocagem"}, "Material.holding_cost"},
    {"shortage_cost", kNumber, {"shortage cost", "custo de falta"}, "Material.shortage_cost"},
});

constexpr auto kDeliveryFields = std::to_array<FieldSpec>({
    {"material", kId, kMaterialNames, "", kRequired},
    {"time",
     kInstant,
     {"date|time|arrival|receipt|eta|delivery", "data|chegada|entrega"},
     "Movement.time",
     kRequired,
     "expected|prevista"},
    {"quantity", kNumber, {"quantity|qty|amount", "quantidade|qtd|qtde"}, "Movement.quantity", kRequired},
    {"demand", kText, {"demand", "demanda"}},
});

constexpr auto kUseFields = std::to_array<FieldSpec>({
    product_field(kRequired),
    {"route", kId, kRouteNames},
    {"step", kId, kStepNames, "", kRequired},
    {"only_on", kId, {"only on", "somente em"}},
    {"skill", kId, {"skill", "habilidade|competência"}, "Use.skill"},
    {"resource", kId, {"resource|tool|person|crew", "recurso|ferramenta|pessoa|equipe"}, "Use.resource"},
    {"amount", kNumber, {"amount", "quantidade"}, "Use.amount"},
    {"phase", kText, {"phase", "fase"}, "Use.phase"},
    {"offset", kDuration, {"offset", "defasagem"}, "Use.offset"},
    {"held_for", kDuration, {"held for", "retido por"}, "Use.duration"},
});

constexpr auto kBillFields = std::to_array<FieldSpec>({
    {"component", kId, {"component|component item|child|ingredient|material", "componente|insumo"}, "", kRequired},
    {"product", kId, {"product|parent|parent item|assembly|item|part|material", "produto|pai|peça"}, "", kRequired},
    {"route", kId, kRouteNames},
    {"step", kId, {"step|operation|op", "operação|etapa"}},
    {"per_unit",
     kNumber,
     {"quantity per unit|per unit|quantity per|qty per|quantity|qty", "quantidade por unidade|quantidade|qtd|qtde"},
     "Consume.per_unit",
     kOptional,
     "component|required"},
    {"per_lot", kNumber, {"quantity per lot|per lot|fixed quantity", "quantidade por lote"}, "Consume.quantity"},
    {"base_quantity", kNumber, kBaseQuantityNames},
    {"produced", kText, {"by-product|co-product", "subproduto|coproduto"}},
});

constexpr auto kTableSpecs = std::to_array<TableSpec>({
    {TableSpec::Kind::kShifts, {"shifts|calendars", "turnos|calendários"}, kShiftFields, "calendar"},
    {TableSpec::Kind::kHolidays, {"holidays", "feriados"}, kHolidayFields, "", "holiday|feriado|firstday|primeirodia"},
    {TableSpec::Kind::kChangeovers, {"changeovers|changeover|setups", "trocas|troca"}, kChangeoverFields, "changeover"},
    {TableSpec::Kind::kMachines, {"machines|resources", "máquinas|recursos"}, kMachineFields},
    {TableSpec::Kind::kPeople,
     {"people|staff|employees|operators|crews|tools|skills", "pessoas|funcionários|operadores|equipes|ferramentas"},
     kPeopleFields,
     "",
     "person|skills|skill|mounted|pessoa|habilidades|montada"},
    {TableSpec::Kind::kAbsences,
     {"absences|downtimes|leave", "ausências|paradas"},
     kAbsenceFields,
     "",
     "person|employee|absence|downtime|reason|pessoa|funcionario|ausencia|motivo"},
    {TableSpec::Kind::kMaterials,
     {"materials|stock|inventory", "materiais|estoque"},
     kMaterialFields,
     "",
     "stock|hand|inventory|estoque"},
    {TableSpec::Kind::kDeliveries,
     {"deliveries|receipts|purchases", "recebimentos|compras"},
     kDeliveryFields,
     "material",
     "arrival|receipt|eta|demand|chegada|demanda"},
    {TableSpec::Kind::kRoutings, {"routings|routes", "roteiros|rotas"}, kRoutingFields, "product"},
    {TableSpec::Kind::kUses, {"uses", "usos"}, kUseFields, "product", "skill|tool|phase|habilidade|ferramenta|fase"},
    {TableSpec::Kind::kBills,
     {"bills|bom|boms", "estruturas"},
     kBillFields,
     "product",
     "component|ingredient|child|componente|insumo"},
    {TableSpec::Kind::kOrders, {"orders|jobs", "ordens|pedidos|encomendas"}, kOrderFields},
    {TableSpec::Kind::kOperations, {"operations|orders|jobs", "operações|ordens"}, kOperationFields, "id"},
});

}  // namespace

std::string_view Names::first(Language language) const {
    const std::string_view list = language == Language::kEnglish ? english : portuguese;
    return list.substr(0, list.find('|'));
}

const FieldSpec* TableSpec::find(std::string_view key) const {
    const auto found = std::ranges::find(fields, key, &FieldSpec::key);
    return found == fields.end() ? nullptr : &*found;
}

std::span<const TableSpec> table_specs() { return kTableSpecs; }

const TableSpec& table_spec(TableSpec::Kind kind) { return kTableSpecs.at(static_cast<std::size_t>(kind)); }

}  // namespace takt::sheets
