using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Mapping.Drafting;

namespace Ingest.Sinks.Rows;

/// <summary>A layout's tables, and the way to read its records into their rows. Threads share it.</summary>
internal sealed class TablePlan
{
    private TablePlan(ReadPlan read, TableMap map)
    {
        Read = read;
        Map = map;
        Readers = new InputReaders(read);
    }

    public ReadPlan Read { get; }

    public TableMap Map { get; }

    public InputReaders Readers { get; }

    public Layout Layout => Read.Layout;

    public TableCatalog Tables => Map.Tables;

    public KeyShape Keys => Map.Options.Keys;

    /// <summary>
    /// Why records run in the interpreter, naming the field; null if they are compiled. The first use compiles.
    /// </summary>
    public string? InterpreterReason => Decoders.InterpreterReason;

    /// <summary>Those that write most of the records.</summary>
    public DecoderPair Decoders =>
        Read.Blocks?.Content.DecodeFramed
        ?? (Map.Options.HasHeaderPerMessage ? Read.DecodeUnframed : Read.DecodeFramed);

    /// <exception cref="DiagnosticException">The layout has no mapping.</exception>
    /// <exception cref="UsageException">The options do not fit it.</exception>
    public static TablePlan Create(Layout layout, ReadOptions options, MappingOptions? mapping = null)
    {
        var records = RecordStream.Find(layout, options.BareType, options.Limits.Names);
        var map = TableMapper.Map(layout, records, mapping ?? MappingOptions.ForFiles);
        return new TablePlan(new ReadPlan(layout, records, options, new RowTarget(map)), map);
    }

    /// <summary>Checks the parameters and compiles now, and not on first use.</summary>
    /// <exception cref="UsageException">A parameter is missing or wrong.</exception>
    public void Prepare()
    {
        Read.Prepare();
        _ = InterpreterReason;
    }

    public RowBatch CreateRows() => new(Tables);
}
