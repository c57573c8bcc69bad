#pragma once

#include <google/protobuf/message.h>

#include <string>

#include "storage/sheets/sheet.h"
#include "takt/v1/report.pb.h"

namespace takt {

/// Of any report: a message with `rows` and a `heading`.
const v1::ReportHeading& heading_of(const google::protobuf::Message& report);
v1::ReportHeading& heading_of(google::protobuf::Message& report);

/// A column for each field of the rows, and for each of the orders' labels. Instants are in the plant's time.
sheets::Sheet sheet_of(const google::protobuf::Message& report, const std::string& name);

/// For a workbook's second sheet.
sheets::Sheet sheet_about(const v1::ReportHeading& heading);

}  // namespace takt
