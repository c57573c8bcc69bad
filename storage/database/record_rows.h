#pragma once

#include <SQLiteCpp/Database.h>

#include "storage/database/records.h"
#include "takt/v1/schedule.pb.h"

/// The table of records. All these throw SQLite::Exception.
namespace takt {

/// False for a database of format 1, and for one whose records are yet to be made from its journal.
bool has_records(SQLite::Database& database);

void put_records(const SQLite::Database& database, const HistoryRecords& records);

/// The last plan of each quarter of an hour is kept, as a PlanSummary.
void put_figures(const SQLite::Database& database, const v1::Schedule& plan);

void select_records(const SQLite::Database& database, RecordKind kind, Time from, Time to,
                    const RecordSource::Reader& reader);

/// Gives how many went, which is at most `limit`.
int delete_records_before(SQLite::Database& database, Time cutoff, int limit);

/// After a leap of the clock has been taken back: nothing has ended later than `now`.
void set_records_back(SQLite::Database& database, Time now);

}  // namespace takt
