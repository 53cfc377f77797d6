using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Reading;

/// <summary>What stays the same for all the files of one loader.</summary>
internal sealed record LoadSetup(TablePlan Plan, string Schema, FileLoadOptions Options, TimeProvider Time);
