#pragma once

#include <string>

#include "proto/values/zone.h"
#include "takt/v1/batch.pb.h"

/// Windows and stocks as tables for people, in the plant's time zone.
namespace takt {

/// With `numbered`, each row begins with its number, counted from 1.
std::string format_windows(const google::protobuf::RepeatedPtrField<v1::Window>& windows, const Zone& zone,
                           bool numbered);

/// A row for each day and a column for each material, and then every shortfall and excess.
std::string format_stock(const v1::StockProjection& projection);

}  // namespace takt
