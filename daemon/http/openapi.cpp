#include "daemon/http/openapi.h"

#include <fmt/format.h>
#include <google/protobuf/descriptor.h>

#include <array>
#include <map>
#include <vector>

#include "daemon/http/access.h"
#include "daemon/reports/reports.h"
#include "daemon/tags/pattern.h"
#include "proto/json/fields.h"
#include "proto/values/text.h"

namespace takt {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

/// A body is a message, "Message[]" for an array, "Message[]?" for one or an array, or a media type.
struct DescribedRoute {
    std::string_view method;
    std::string_view path;
    std::string_view name;
    std::string_view summary;
    std::string_view answer;
    std::string_view request;
    /// The names of its query parameters, between slashes.
    std::string_view query;
    /// The body of a 400 or 503, where that is not always a RequestError.
    std::string_view refusal;
};

constexpr std::array kDescribedRoutes = std::to_array<DescribedRoute>({
    {"POST", "/api/v1/events", "send_events", "Store events. Resend one until its ack is other than RETRY.", "Ack[]?",
     "Event[]?", "", "Ack"},
    {"POST", "/api/v1/import", "import_sheet", "Read a CSV or xlsx file as events. Stores nothing.", "ImportResult",
     "application/octet-stream",
     "name/dates/decimal/encoding/sheet/map/table/closed/open/labels/sync/skip-bad/merge/events/yes", "ImportResult"},
    {"GET", "/api/v1/export", "export_workbook", "The plant and its orders as a workbook, or a template.",
     "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "", "template/language"},
    {"GET", "/api/v1/erp", "get_erp", "What came of the watched export, and of the write-back.", "ErpStatus"},
    {"POST", "/api/v1/erp/approval", "approve_export", "Sync the export that is held, or try a refused one again.",
     "ErpApproval", "ErpApproval"},
    {"GET", "/api/v1/schedule", "get_schedule", "The published plan.", "Schedule"},
    {"GET", "/api/v1/scenario", "get_scenario", "The state.", "Scenario"},
    {"GET", "/api/v1/dispatch/{machine}", "get_dispatch_list", "A machine's dispatch list.", "DispatchList"},
    {"GET", "/api/v1/people/{resource}", "get_person_list", "A person's dispatch list.", "DispatchList"},
    {"GET", "/api/v1/outside", "get_outside_list", "The list of the work on no machine.", "DispatchList"},
    {"GET", "/api/v1/finished", "get_finished_jobs", "The last ten operations that each machine has finished.",
     "DispatchList"},
    {"GET", "/api/v1/stream", "get_stream", "What changes, as server-sent events.", "text/event-stream", "",
     "machine/person/events"},
    {"POST", "/api/v1/what-if", "try_events", "The plan that these events would bring. Stores nothing.", "WhatIf",
     "Event[]?", "search/promise/board"},
    {"POST", "/api/v1/what-if/{id}/apply", "apply_tried", "Store what was tried, and publish the plan that was shown.",
     "Applied"},
    {"POST", "/api/v1/quote", "quote_order", "The dates that can be promised for an order. Stores nothing.", "Quote",
     "Order", "search"},
    {"POST", "/api/v1/pin-check", "check_pin", "Whether a pin would be kept. Stores nothing.", "PinVerdict", "Pinned"},
    {"POST", "/api/v1/proposal", "decide_proposal", "Approve or decline the plan that waits.", "PlanSummary",
     "Decision"},
    {"GET", "/api/v1/board", "get_board", "The plan, with all that the board draws.", "BoardView"},
    {"GET", "/api/v1/feed", "get_feed", "Recent events, rejections and improvements.", "Feed"},
    {"GET", "/api/v1/history", "get_history", "The figures of recent plans.", "History"},
    {"POST", "/api/v1/placement", "place", "Judge a planner's choices. Stores nothing.", "Placement",
     "PlacementRequest"},
    {"GET", "/api/v1/windows", "get_windows", "The time window of each operation.", "Windows"},
    {"GET", "/api/v1/stock", "get_stock", "Each material's stock by day.", "StockProjection"},
    {"POST", "/api/v1/corrections", "accept_corrections", "Make the edits of these corrections.", "Ack",
     "CorrectionsReport"},
    {"GET", "/healthz", "get_health", "Whether events can be stored and planned.", "Health", "", "", "Health"},
    {"GET", "/metrics", "get_metrics", "Metrics for Prometheus.", "text/plain"},
});

constexpr std::string_view kMessagePackage = "takt.v1.";

/// Gathers the schema of each message that is referred to.
class SchemaBook {
public:
    std::string refer(std::string_view name) {
        if (schemas_.emplace(name, "").second) {
            const auto* pool = google::protobuf::DescriptorPool::generated_pool();
            schemas_[std::string(name)] =
                of_message(*pool->FindMessageTypeByName(std::string(kMessagePackage).append(name)));
        }
        return fmt::format(R"({{"$ref": "#/components/schemas/{}"}})", name);
    }

    std::string content(std::string_view body) {
        if (body.find('/') != std::string_view::npos) {
            return fmt::format(R"({{"{}": {{"schema": {{"type": "string"{}}}}}}})", body,
                               body.starts_with("text/") ? "" : R"(, "format": "binary")");
        }
        const std::string one = refer(body.substr(0, body.find('[')));
        std::string schema = body.find('[') == std::string_view::npos ? one : array_of(one);
        if (body.ends_with('?')) schema = fmt::format(R"({{"oneOf": [{}, {}]}})", one, schema);
        return json_content(schema);
    }

    static std::string json_content(const std::string& schema) {
        return fmt::format(R"({{"application/json": {{"schema": {}}}}})", schema);
    }

    [[nodiscard]] std::string members() const {
        std::vector<std::string> members;
        members.reserve(schemas_.size());
        for (const auto& [name, schema] : schemas_) members.push_back(fmt::format(R"("{}": {})", name, schema));
        return fmt::format("{}", fmt::join(members, ",\n      "));
    }

private:
    static std::string array_of(const std::string& items) {
        return fmt::format(R"({{"type": "array", "items": {}}})", items);
    }

    std::string of_message(const Descriptor& message) {
        std::vector<std::string> properties;
        for (int index = 0; index < message.field_count(); ++index) {
            const FieldDescriptor& field = *message.field(index);
            properties.push_back(fmt::format(R"("{}": {})", field.name(), of_field(field)));
        }
        return fmt::format("{{\"type\": \"object\", \"properties\": {{\n        {}}}}}",
                           fmt::join(properties, ",\n        "));
    }

    std::string of_field(const FieldDescriptor& field) {
        if (!field.is_map()) return field.is_repeated() ? array_of(of_value(field)) : of_value(field);
        return fmt::format(R"({{"type": "object", "additionalProperties": {}}})",
                           of_value(*field.message_type()->map_value()));
    }

    std::string of_value(const FieldDescriptor& field) {
        switch (field.cpp_type()) {
            case FieldDescriptor::CPPTYPE_MESSAGE:
                if (holds_instant(field)) return R"({"type": "string", "format": "date-time"})";
                if (holds_duration(field)) return R"({"type": "string", "example": "5400s"})";
                return refer(field.message_type()->full_name().substr(kMessagePackage.size()));
            case FieldDescriptor::CPPTYPE_ENUM:
                return of_enum(*field.enum_type());
            case FieldDescriptor::CPPTYPE_STRING:
                return R"({"type": "string"})";
            case FieldDescriptor::CPPTYPE_BOOL:
                return R"({"type": "boolean"})";
            case FieldDescriptor::CPPTYPE_DOUBLE:
            case FieldDescriptor::CPPTYPE_FLOAT:
                return R"({"type": "number", "format": "double"})";
            default:
                return R"({"type": "integer", "format": "int64"})";
        }
    }

    static std::string of_enum(const google::protobuf::EnumDescriptor& type) {
        std::vector<std::string> names;
        for (int index = 0; index < type.value_count(); ++index) {
            if (!type.value(index)->name().ends_with("UNSPECIFIED")) names.push_back(quote(type.value(index)->name()));
        }
        return fmt::format(R"({{"type": "string", "enum": [{}]}})", fmt::join(names, ", "));
    }

    std::map<std::string, std::string> schemas_;
};

std::vector<std::string> describe_parameters(const DescribedRoute& route) {
    std::vector<std::string> parameters;
    const auto add = [&](std::string_view name, std::string_view place) {
        parameters.push_back(
            fmt::format(R"({{"name": "{}", "in": "{}", "required": {}, "schema": {{"type": "string"}}}})", name, place,
                        place == "path"));
    };
    for (const auto& [name, level] : match_pattern(route.path, route.path).value_or(Captures())) add(name, "path");
    for (const std::string_view name : topic_levels(route.query)) {
        if (!name.empty()) add(name, "query");
    }
    return parameters;
}

std::string describe_route(const DescribedRoute& route, SchemaBook& book) {
    const Role role = role_needed(route.method, route.path);
    std::vector<std::string> members{fmt::format(R"("operationId": "{}", "summary": "{}")", route.name, route.summary),
                                     fmt::format(R"("x-role": "{}", "security": [{}])", name_of(role),
                                                 role == Role::kAnyone ? "" : R"({"token": []})"),
                                     fmt::format(R"("parameters": [{}])", fmt::join(describe_parameters(route), ", "))};
    if (!route.request.empty()) {
        members.push_back(
            fmt::format(R"("requestBody": {{"required": true, "content": {}}})", book.content(route.request)));
    }
    std::string refusal = book.refer("RequestError");
    if (!route.refusal.empty()) refusal = fmt::format(R"({{"anyOf": [{}, {}]}})", refusal, book.refer(route.refusal));
    members.push_back(fmt::format(R"("responses": {{
        "200": {{"description": "Success.", "content": {}}},
        "default": {{"description": "Bad input, no right to this, or try again.", "content": {}}}}})",
                                  book.content(route.answer), SchemaBook::json_content(refusal)));
    return fmt::format("\"{}\": {{\"{}\": {{\n      {}}}}}", route.path, to_lower(route.method),
                       fmt::join(members, ",\n      "));
}

}  // namespace

std::string describe_api() {
    SchemaBook book;
    std::vector<std::string> paths;
    paths.reserve(kDescribedRoutes.size());
    for (const DescribedRoute& route : kDescribedRoutes) paths.push_back(describe_route(route, book));
    for (const ReportKind& kind : report_kinds()) {
        const std::string name = fmt::format("report_{}", kind.name);
        paths.push_back(
            describe_route({"GET", fmt::format("/api/v1/reports/{}", kind.name), name, kind.summary,
                            kind.prototype().GetDescriptor()->name(), "", fmt::format("format/{}", kind.parameters)},
                           book));
    }
    return fmt::format(R"({{
  "openapi": "3.0.3",
  "info": {{"title": "Takt", "version": "1", "description": "The HTTP API of taktd. The .proto files explain each field. Where tokens are set, x-role is the least role that a route needs."}},
  "servers": [{{"url": "http://127.0.0.1:8258"}}],
  "paths": {{
    {}
  }},
  "components": {{
    "securitySchemes": {{"token": {{"type": "http", "scheme": "bearer"}}}},
    "schemas": {{
      {}
    }}
  }}
}}
)",
                       fmt::join(paths, ",\n    "), book.members());
}

}  // namespace takt
