// The JSON of the messages in import.proto. A field at its default is left out.

interface SheetProblem {
  sheet?: string; row?: number; column?: string; header?: string; message: string; option?: string; choices?: string[];
}
interface RecordChange {
  kind: "ADDED" | "CHANGED" | "REMOVED"; record: string; id: string;
  fields?: {name: string, before?: string, after?: string}[];
}
interface SheetField { key: string; english: string; portuguese: string; required?: boolean; duration?: boolean }
interface SheetTable {
  sheet?: string; kind: string; fields?: SheetField[];
  columns?: {header: string, field?: string, unit?: string, samples?: string[]}[];
}
interface ImportResult {
  events?: PlantEvent[]; error?: string; errors?: SheetProblem[]; warnings?: SheetProblem[]; skipped?: SheetProblem[];
  changes?: RecordChange[]; unchanged_orders?: number; absent?: string[]; begun?: string[]; question?: string;
  tables?: SheetTable[];
}
interface ErpExport { id: string; name: string; time: Instant; outcome: "SYNCED" | "REFUSED" | "HELD"; result?: ImportResult }
interface ErpStatus {
  source?: string; source_problem?: string; latest?: ErpExport;
  write_back?: string; write_problem?: string; written?: Instant;
}
