using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Planning;

/// <summary>
/// All that is decided once about reading a layout: where its records are, how they are framed, and the decoders for a
/// target. It never changes, and threads share it. Parameters are checked, and code is compiled, on first use.
/// </summary>
internal sealed class ReadPlan
{
    private readonly Lazy<Value?[]> _arguments;

    /// <exception cref="UsageException">The options do not fit the layout.</exception>
    public ReadPlan(Layout layout, RecordStream records, ReadOptions options, IRecordTarget target)
    {
        Layout = layout;
        Options = options;
        Records = records;
        Target = target;
        Use = new StreamUse(records, target.WantedFields);
        if (Records.Kind == StreamKind.Bare && Use.HeaderField is { } header)
        {
            throw new UsageException(
                $"{options.Limits.Names.BareType} {options.BareType} reads records with no header, "
                    + $"but they use the header's field '{header.Name}' ({header.Position}). "
                    + $"Leave {options.Limits.Names.BareType} out, or keep the header in the input."
            );
        }

        // Records that are all read with the header have its state.
        State =
            records.LayoutTop.State is { } state && Use.KeptFor is null ? new StatePlan(state, options.Limits) : null;
        Frames = new FrameFacts(Records, Use, options.SkipsJunk);
        var parameters = Parameters.OfOuter(layout, options.Parameters);
        _arguments = new(() => Parameters.Bind(layout.Root, parameters, options.Limits.Names));
        var recordLayout = new RecordLayout(layout, records, Use, options.Limits);
        DecoderPair In(ReadMode mode) => new(recordLayout, mode, target, options);

        var skim = new ReadMode
        {
            Opaque = Frames.UncheckedFields,
            Trusted = Frames.TrustedFields,
            ForgivesUpdates = true,
            IgnoresState = records.InBlocks is not null,
        };
        Skim = In(skim);
        SkimUsual = Frames.HasUsualRules ? In(skim with { ChecksUsual = true }) : Skim;
        Measure = In(skim with { Opaque = Frames.SizedFields, SkipsChecks = true });
        var framed = new ReadMode { WritesOutput = true, Passed = skim };
        DecodeFramed = new DecoderPair(recordLayout, framed, target, options) { Framer = Skim };
        DecodeUnframed = In(new ReadMode { WritesOutput = true });
        if (records.InBlocks is { } inner)
        {
            Blocks = new BlockPlan(this, new ReadPlan(layout, inner, options, target));
        }
    }

    public Layout Layout { get; }

    public ReadOptions Options { get; }

    public RecordStream Records { get; }

    public IRecordTarget Target { get; }

    public StreamUse Use { get; }

    public FrameFacts Frames { get; }

    /// <summary>Null if no state passes from record to record.</summary>
    public StatePlan? State { get; }

    /// <summary>Set if records lie in blocks. This plan then only frames the blocks, and decodes nothing.</summary>
    public BlockPlan? Blocks { get; }

    /// <summary>Finds where records end, with the checks that tell a record from damage.</summary>
    public DecoderPair Skim { get; }

    /// <summary>The same, but fails a record that breaks a <c>-usual</c> rule.</summary>
    public DecoderPair SkimUsual { get; }

    /// <summary>Finds where records say that they end, with no checks.</summary>
    public DecoderPair Measure { get; }

    /// <summary>Writes records that <see cref="Skim"/> has passed.</summary>
    public DecoderPair DecodeFramed { get; }

    /// <summary>Checks records and writes them in one pass, for messages.</summary>
    public DecoderPair DecodeUnframed { get; }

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

    /// <summary>Checks the parameters, and compiles what the framer needs.</summary>
    /// <exception cref="UsageException">A parameter is missing or wrong.</exception>
    public void Prepare()
    {
        _ = _arguments.Value;
        _ = SkimUsual.Fastest;
        _ = Blocks?.Content.SkimUsual.Fastest;
    }

    public RecordCursor CreateCursor()
    {
        var interpreter = new Interpreter(Options.Limits);
        return new RecordCursor(interpreter, Target.CreateWriter(interpreter), State?.CreateStore());
    }

    /// <summary>Whether reading can go on from a stored context.</summary>
    public bool Fits(ReadContext context) => State?.Fits(context) ?? true;

    /// <summary>The same place, once records before it may have been lost.</summary>
    public Checkpoint AfterDamage(Checkpoint place) =>
        State is null ? place : place with { Context = State.AfterDamage(place.Context) };

    /// <summary>The top node of an input, with nothing read yet.</summary>
    public Node Begin(ByteSource source, Interpreter interpreter)
    {
        interpreter.StartRecord();
        return interpreter.Begin(Records.Top, new ByteStream(source), _arguments.Value);
    }
}
