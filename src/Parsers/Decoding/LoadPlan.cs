using Ingest.Parsers.Analysis;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Tables;

namespace Ingest.Parsers.Decoding;

/// <summary>
/// All that is decided once for a layout: its record stream, its tables and its decoders. It is shared between threads.
/// </summary>
internal sealed class LoadPlan
{
    private readonly Lazy<Value?[]> _arguments;
    private readonly Stack<BatchDecoder> _idleDecoders = [];

    private LoadPlan(Layout layout, PlanOptions options)
    {
        Layout = layout;
        Options = options;
        Records = RecordStream.Find(layout, options.BareType);
        Map = TableMapper.Map(layout, Records, options);
        Use = new StreamUse(Records, Map.StoredFields);
        if (Records.Kind == StreamKind.Bare && Use.HeaderField is { } header)
        {
            throw new UsageException(
                $"--type {options.BareType} reads records with no header, "
                    + $"but they use the header's field '{header.Name}' ({header.Position}). "
                    + "Leave --type out, or keep the header in the input."
            );
        }

        Frames = new FrameFacts(Records, Use, options.SkipsJunk);
        _arguments = new(() => Parameters.Bind(layout.Root, options.Parameters));
        var skim = new RunMode { Opaque = Frames.UncheckedFields };
        Skim = new Runners(this, skim);
        SkimUsual = Frames.HasUsualRules ? new Runners(this, skim with { ChecksUsual = true }) : Skim;
        Measure = new Runners(this, new RunMode { Opaque = Frames.SizedFields, SkipsChecks = true });
        DecodeFramed = new Runners(this, new RunMode { WritesRows = true, Passed = skim });
        DecodeUnframed = new Runners(this, new RunMode { WritesRows = true });
    }

    public Layout Layout { get; }

    public PlanOptions Options { get; }

    public RecordStream Records { get; }

    public TableMap Map { get; }

    public StreamUse Use { get; }

    public FrameFacts Frames { get; }

    /// <summary>Finds where records end, with the checks that tell a record from damage.</summary>
    public Runners Skim { get; }

    /// <summary>The same, but fails a record that breaks a <c>-usual</c> rule.</summary>
    public Runners SkimUsual { get; }

    /// <summary>Finds where records say that they end, with no checks.</summary>
    public Runners Measure { get; }

    /// <summary>Writes the rows of records that <see cref="Skim"/> has passed.</summary>
    public Runners DecodeFramed { get; }

    /// <summary>Checks records and writes their rows in one pass, for messages.</summary>
    public Runners DecodeUnframed { get; }

    public IReadOnlyList<Table> Tables => Map.Tables;

    /// <summary>
    /// False if the whole input is one frame, so that a longer input is another input and not a longer version.
    /// </summary>
    public bool HasRecordStream => Records.Kind != StreamKind.WholeInput && Use.Embedding is null;

    /// <summary>
    /// The layout uses the input's size or its end, so a growing input must be left until it is complete.
    /// </summary>
    public bool NeedsCompleteInput => Use.UsesInputSize || NeedsRandomAccess;

    /// <summary>
    /// Records read other parts of the input, so it must be cheap to seek and stay open until they are decoded.
    /// </summary>
    public bool NeedsRandomAccess => (Use.SeeksFor ?? Use.KeptFor) is not null;

    /// <summary>
    /// Why records run in the interpreter, naming the field; null if they are compiled. The first use compiles.
    /// </summary>
    public string? InterpreterReason => (Options.IsForMessages ? DecodeUnframed : DecodeFramed).InterpreterReason;

    /// <summary>
    /// Maps the layout to tables. Parameters are checked, and code is compiled, on first use or by
    /// <see cref="Prepare"/>.
    /// </summary>
    /// <exception cref="DiagnosticException">The layout has no mapping.</exception>
    /// <exception cref="UsageException">The options do not fit it.</exception>
    public static LoadPlan Create(Layout layout, PlanOptions options) => new(layout, options);

    /// <exception cref="UsageException">A parameter is missing or wrong.</exception>
    public void Prepare()
    {
        _ = _arguments.Value;
        _ = InterpreterReason;
        _ = SkimUsual.Fastest;
    }

    public RowBatch CreateRows() => new(Tables.Count);

    /// <summary>The top node of an input, with nothing read yet.</summary>
    public Node Begin(ByteSource source, Interpreter interpreter)
    {
        interpreter.StartRecord();
        return interpreter.Begin(Records.Top, new ByteStream(source), _arguments.Value);
    }

    /// <summary>Lends a decoder for a moment, so that thousands of small inputs do not each make their own.</summary>
    public Lease Borrow()
    {
        lock (_idleDecoders)
        {
            return new Lease(_idleDecoders, _idleDecoders.TryPop(out var idle) ? idle : new BatchDecoder(this));
        }
    }

    internal readonly struct Lease(Stack<BatchDecoder> idle, BatchDecoder decoder) : IDisposable
    {
        public BatchDecoder Decoder => decoder;

        public void Dispose()
        {
            decoder.Run.Release();
            lock (idle)
            {
                idle.Push(decoder);
            }
        }
    }
}
