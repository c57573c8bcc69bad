#include "storage/sheets/vocabulary.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "storage/sheets/numbers.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

using enum FieldSpec::Type;

constexpr bool kRequired = true;
constexpr std::size_t kLongestHeader = 200;

constexpr Names kProductNames{"product|item|part|article|sku|material|product name",
                              "produto|peça|artigo|referência|nome do produto"};
constexpr Names kFamilyNames{"family|product family", "família|família do produto"};
constexpr Names kCalendarNames{"calendar|shift pattern", "calendário|escala"};
constexpr Names kChangeoverNames{"changeover|changeover matrix|setup matrix|matrix",
                                 "troca|matriz de troca|matriz de setup|matriz"};

constexpr auto kOrderFields = std::to_array<FieldSpec>({
    {"id",
     kId,
     {"id|work order|production order|wo|order|job",
      "ordem|ordem de produção|op|ordem de fabricação|of|pedido|encomenda"},
     kRequired},
    {"product", kId, kProductNames, kRequired},
    {"quantity",
     kNumber,
     {"quantity|qty|order quantity|order qty|pieces|pcs|units", "quantidade|qtd|qtde|quant|qte|peças|unidades"}},
    {"release",
     kInstant,
     {"release|released|earliest start|not before|ready|available",
      "liberação|libertação|início mais cedo|disponível|disponibilidade"}},
    {"due", kInstant, {"due|delivery|promised|required", "entrega|prazo|prazo de entrega|vencimento|prometida"}},
    {"deadline",
     kInstant,
     {"deadline|latest finish|latest end", "data limite|limite|prazo final|prazo limite|prazo máximo"}},
    {"weight", kNumber, {"weight|importance", "peso|importância"}},
    {"route", kId, {"route|routing", "roteiro|rota"}},
    {"family", kId, kFamilyNames},
    {"after", kText, {"after|predecessors|predecessor", "após|depois de|predecessoras|predecessora"}},
    {"hold", kText, {"hold|on hold", "suspensa|em espera|bloqueada"}},
});

constexpr auto kMachineFields = std::to_array<FieldSpec>({
    {"id",
     kId,
     {"machine|id|work center|work centre|resource|code", "máquina|centro de trabalho|equipamento|recurso|código"},
     kRequired},
    {"name", kText, {"name|machine name|description", "nome|nome da máquina|descrição"}},
    {"calendar", kId, kCalendarNames},
    {"changeover", kId, kChangeoverNames},
    {"buffer", kNumber, {"buffer", "pulmão"}},
});

constexpr auto kRoutingFields = std::to_array<FieldSpec>({
    {"product", kId, kProductNames, kRequired},
    {"step", kId, {"step|operation|op|sequence|seq", "operação|etapa|passo|sequência"}, kRequired},
    {"machine",
     kId,
     {"machine|machines|work center|work centre|resource", "máquina|máquinas|centro de trabalho|equipamento|recurso"},
     kRequired},
    {"setup", kDuration, {"setup|setup time", "preparação|tempo de preparação|tempo de setup"}},
    {"time",
     kDuration,
     {"time|fixed time|time per lot|duration|processing time|run time",
      "tempo|tempo fixo|tempo por lote|duração|tempo de processamento"}},
    {"time_per_unit",
     kDuration,
     {"time per unit|time per piece|unit time|per unit|cycle time|cycle",
      "tempo por unidade|tempo por peça|tempo unitário|tempo de ciclo|ciclo"}},
    {"rate", kRate, {"rate|output|speed", "taxa|produção|cadência"}},
    {"name", kText, {"name|step name|operation name|description", "nome|descrição"}},
    {"route", kId, {"route|routing", "roteiro|rota"}},
    {"family", kId, kFamilyNames},
    {"step_family", kId, {"step family", "família da operação"}},
    {"batch_size", kNumber, {"batch size|lot size", "tamanho do lote|batelada"}},
    {"min_lot", kNumber, {"min lot|minimum lot", "lote mínimo"}},
    {"after", kText, {"after|predecessors|predecessor", "após|depois de|predecessoras|predecessora"}},
    {"min_wait", kDuration, {"min wait|minimum wait", "espera mínima|espera mín"}},
    {"max_wait", kDuration, {"max wait|maximum wait", "espera máxima|espera máx"}},
    {"transfer", kDuration, {"transfer|transfer time", "transferência|tempo de transferência"}},
    {"pausable", kText, {"pausable", "interrompível"}},
});

constexpr auto kShiftFields = std::to_array<FieldSpec>({
    {"calendar", kId, {"calendar|shift pattern|id", kCalendarNames.portuguese}, kRequired},
    {"days", kText, {"days|day|weekdays|weekday", "dias|dia|dias da semana|dia da semana"}, kRequired},
    {"start", kText, {"start|start time|begin|from", "início|hora de início|entrada|de"}, kRequired},
    {"end", kText, {"end|end time|finish|to|until", "fim|hora de fim|término|saída|até"}, kRequired},
});

constexpr auto kChangeoverFields = std::to_array<FieldSpec>({
    {"changeover", kId, {"changeover|matrix|id", kChangeoverNames.portuguese}},
    {"from", kId, {"from|from family", "de|origem"}, kRequired},
    {"to", kId, {"to|to family", "para|destino"}, kRequired},
    {"time", kDuration, {"time|changeover time|setup|setup time|duration", "tempo|tempo de troca|duração"}, kRequired},
    {"cost", kNumber, {"cost", "custo"}},
});

constexpr auto kTableSpecs = std::to_array<TableSpec>({
    {TableSpec::Kind::kShifts, {"shifts|calendars", "turnos|calendários"}, kShiftFields},
    {TableSpec::Kind::kChangeovers, {"changeovers|changeover|setups", "trocas|troca"}, kChangeoverFields},
    {TableSpec::Kind::kMachines, {"machines|resources", "máquinas|recursos"}, kMachineFields},
    {TableSpec::Kind::kRoutings, {"routings|routes", "roteiros|rotas"}, kRoutingFields},
    {TableSpec::Kind::kOrders, {"orders|jobs", "ordens|pedidos|encomendas"}, kOrderFields},
});

std::vector<std::string> keys_of_names(const Names& names) {
    std::vector<std::string> keys;
    for (const std::string_view list : {names.english, names.portuguese}) {
        for (const std::string_view name : split(list, "|")) keys.push_back(key_of(name));
    }
    return keys;
}

std::optional<std::size_t> rank_of_name(const FieldSpec& field, const std::string& key) {
    static const auto keys_by_field = [] {
        std::map<const FieldSpec*, std::vector<std::string>> keys;
        for (const TableSpec& table : kTableSpecs) {
            for (const FieldSpec& each : table.fields) keys[&each] = keys_of_names(each.names);
        }
        return keys;
    }();
    const std::vector<std::string>& keys = keys_by_field.at(&field);
    const auto found = std::ranges::find(keys, key);
    return found == keys.end() ? std::nullopt : std::optional<std::size_t>(found - keys.begin());
}

// Without the words that only say what type of thing the column holds: "order no", "due date", "setup minutes".
std::string essential_key(const std::vector<std::string>& words, FieldSpec::Type type, std::string& unit) {
    std::string key;
    for (const std::string& word : words) {
        if (type == kId && is_among(word, "id|no|nr|n|nro|num|number|numero|code|cod|codigo")) continue;
        if (type == kInstant && is_among(word, "date|time|at|by|on|data|dt|hora")) continue;
        if (&word == &words.back() && unit.empty()) {
            const bool is_unit = (type == kDuration && unit_of_time(word)) || (type == kInstant && word == "utc") ||
                                 (type == kNumber && is_among(word, "pcs|pieces|units|un|kg|t|l|m"));
            if (is_unit) unit = word;
            if (is_unit) continue;
        }
        key += word;
    }
    return key;
}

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

std::optional<HeaderMatch> match_header(const TableSpec& table, std::string_view header) {
    if (header.size() > kLongestHeader) return std::nullopt;
    const Heading heading = split_heading(header);
    const std::vector<std::string> words = words_of(heading.name);
    const std::string key = key_of(heading.name);
    for (const FieldSpec& field : table.fields) {
        if (const auto rank = rank_of_name(field, key)) return HeaderMatch{&field, heading.unit, 2 * *rank};
    }
    for (const FieldSpec& field : table.fields) {
        std::string unit = heading.unit;
        if (const auto rank = rank_of_name(field, essential_key(words, field.type, unit))) {
            return HeaderMatch{&field, unit, 2 * *rank + 1};
        }
    }
    return std::nullopt;
}

bool is_known_header(const std::string& header) {
    return std::ranges::any_of(kTableSpecs,
                               [&](const TableSpec& table) { return match_header(table, header).has_value(); });
}

bool is_named_for(const TableSpec& table, std::string_view name) {
    const std::vector<std::string> words = words_of(name);
    return std::ranges::find_first_of(words, keys_of_names(table.names)) != words.end();
}

}  // namespace takt::sheets
