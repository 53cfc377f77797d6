using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Records;

/// <summary>What both decoders need to know of a layout to read its records.</summary>
internal sealed record RecordLayout(Layout Layout, RecordStream Records, StreamUse Use, Limits Limits);
