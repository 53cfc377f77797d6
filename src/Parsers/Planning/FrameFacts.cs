using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Planning;

/// <summary>
/// What a layout states that tells a record from other bytes. Finding the next good record rests on this alone.
/// </summary>
internal sealed class FrameFacts
{
    /// <summary>
    /// Types that hold each other twice over have more paths than are worth following for a few more bits of evidence.
    /// </summary>
    private const int MaxFieldsWeighed = 2000;

    /// <summary>With no sync bytes or checksum, one usual frame is never sure enough to be believed alone.</summary>
    private const int MinUsualBits = 16;
    private const int MaxUsualBits = 32;

    /// <summary>A shorter mark turns up in junk too often to be taken for a file's header.</summary>
    private const int MinHeaderMarkBits = 26;

    private readonly StaticSizes _sizes = new();
    private readonly SortedDictionary<long, byte> _constants = [];
    private int _fieldsWeighed;

    public FrameFacts(RecordStream records, StreamUse use, bool skipsJunk)
    {
        var record = records.Field;
        SizedFields = FindOpaque(record);
        UncheckedFields = SizedFields;
        if (records.Kind == StreamKind.WholeInput || use.KeptFor is not null)
        {
            return;
        }

        FixedBytes = _sizes.After(record.Reading!, default)?.Bytes;
        Delimiter = DelimiterOf(record.Reading!, 0);
        var outside = Weigh(record, default(BitCursor), SizedFields);
        var inside = Weigh(record, default(BitCursor), null);
        (Sync, SyncOffset) = LongestConstant();

        // A checksum around the whole frame settles it. Without one, only the inside can show that a length is false.
        var inner = LayoutWalk.Closure([record], field => field.UserTypes().SelectMany(type => type.Sequence));
        HasUsualRules = inner.Any(field => field.Usual.Count > 0);
        var looksInside =
            outside.ChecksumBits == 0
            && (
                Sync is not null
                || inner.Any(field => field.Checksum is not null)
                || (skipsJunk && Delimiter is not null)
            );
        looksInside |= HoldsUsualRules(SizedFields);
        (EvidenceBits, ChecksumBits) = looksInside ? inside : outside;
        if (HasUsualRules && Sync is null && ChecksumBits == 0)
        {
            EvidenceBits = Math.Clamp(EvidenceBits, MinUsualBits, MaxUsualBits);
        }

        EndMark = record.EndMark is [_, ..] ? record.EndMark : null;
        HeaderMarks = FindHeaderMarks(records, use, inner);
        UncheckedFields = looksInside ? null : SizedFields;
        IsCostly = LayoutWalk
            .Closure([record], field =>
                UncheckedFields?.Contains(field) == true ? [] : field.UserTypes().SelectMany(type => type.Sequence)
            )
            .Any(field =>
                (field != record && field.Repeat != Repeat.None)
                || field
                    .Reading.Alternatives()
                    .Any(reading =>
                        reading.SharedWindow() is { } window
                        && StaticSizes.SizeOf(window) is null
                        && (
                            !window.IsSized
                            || (
                                UncheckedFields?.Contains(field) != true
                                && (window.Process ?? (object?)window.Terminator) is not null
                            )
                        )
                    )
            );
    }

    /// <summary>
    /// The fields that have a size or a terminator, and whose content the record's own size does not depend on.
    /// </summary>
    public IReadOnlySet<Field> SizedFields { get; }

    /// <summary>The fields that the framer leaves to the decoders; null if it looks inside all.</summary>
    public IReadOnlySet<Field>? UncheckedFields { get; }

    /// <summary>Bytes that every record has at <see cref="SyncOffset"/>.</summary>
    public byte[]? Sync { get; }

    public int SyncOffset { get; }

    /// <summary>The terminator that every record ends with.</summary>
    public byte[]? Delimiter { get; }

    public long? FixedBytes { get; }

    /// <summary>The layout says what is usual in a record, beyond what is valid.</summary>
    public bool HasUsualRules { get; }

    /// <summary>Bytes that may follow a run of records.</summary>
    public byte[]? EndMark { get; }

    /// <summary>What the header of a further file in the same input would start with. All have one length.</summary>
    public IReadOnlyList<byte[]> HeaderMarks { get; } = [];

    /// <summary>Random bytes pass the framer's checks about once in 2 to this power.</summary>
    public int EvidenceBits { get; }

    /// <summary>The part of the evidence that comes from checksums.</summary>
    public int ChecksumBits { get; }

    /// <summary>Checking a frame takes time in proportion to the size that it claims.</summary>
    public bool IsCostly { get; }

    private static bool HoldsUsualRules(IEnumerable<Field> fields) =>
        LayoutWalk
            .Closure(fields, field => field.UserTypes().SelectMany(type => type.Sequence))
            .Any(field => field.Usual.Count > 0);

    private static List<byte[]> FindHeaderMarks(RecordStream records, StreamUse use, IEnumerable<Field> inRecord)
    {
        var isHeaderThenRecords =
            records is { Kind: StreamKind.Declared, Containers: [] }
            && records.Field is { Repeat: Repeat.ToEnd, Kind: FieldKind.Sequence }
            && !use.HasPositionedParts;
        if (!isHeaderThenRecords)
        {
            return [];
        }

        var first = records.Top.Sequence.First();
        for (var depth = 0; depth < 16 && first is { If: null, Repeat: Repeat.None }; depth++)
        {
            var type = first.Reading is UserReading { Window: null or { Process: null } } user ? user.Type : null;
            first = type?.Sequence.FirstOrDefault() ?? first;
        }

        // Where records hold the same bytes, a damaged record would pass for a header.
        var marks = first is { If: null, Repeat: Repeat.None } ? FieldEvidence.ChoicesOf(first) : [];
        var isShared = inRecord
            .SelectMany(FieldEvidence.ChoicesOf)
            .Any(constant =>
                constant.Length > 1 && marks.Exists(mark => mark.StartsWith(constant) || constant.StartsWith(mark))
            );
        return isShared || marks.Exists(mark => FieldEvidence.WeightOf(mark) < MinHeaderMarkBits) ? [] : marks;
    }

    private static HashSet<Field> FindOpaque(Field record)
    {
        static bool CanPassOver(Field field) =>
            field.Reading.SharedWindow() is not null
            && field is { Contents: null, Validations: [], Checksum: null }
            && field.RepeatExpr?.Parts().Any(part => part is CurrentItem) != true;

        // A field is opened if it cannot be passed over, or if an expression on the way mentions it.
        var reached = LayoutWalk.Closure([(Field: record, IsOpened: !CanPassOver(record))], visit =>
        {
            var types = visit.IsOpened ? visit.Field.UserTypes().ToList() : [];
            var expressions = (visit.IsOpened ? visit.Field.Expressions() : visit.Field.ExtentExpressions()).Concat(
                types.SelectMany(LayoutWalk.EndianExpressions)
            );
            expressions = expressions.Concat(visit.Field.Usual.Select(rule => rule.Test));
            return expressions
                .Mentions()
                .Select(field => (field, true))
                .Concat(types.SelectMany(type => type.Sequence).Select(field => (field, !CanPassOver(field))));
        });
        return [.. reached.Where(visit => !reached.Contains((visit.Field, true))).Select(visit => visit.Field)];
    }

    private static byte[]? DelimiterOf(Reading reading, int depth) =>
        reading switch
        {
            _ when reading.SharedWindow() is { } window => window is { IsSized: false, ConsumesTerminator: true }
                ? window.Terminator
                : null,
            UserReading user
                when depth < 16 && user.Type.Sequence.LastOrDefault() is { If: null, Repeat: Repeat.None } last =>
                DelimiterOf(last.Reading!, depth + 1),
            _ => null,
        };

    /// <summary>
    /// Adds up the checks that every record must pass, and notes the constant bytes at known offsets.
    /// </summary>
    private (int EvidenceBits, int ChecksumBits) Weigh(Field field, BitCursor? start, IReadOnlySet<Field>? opaque)
    {
        _fieldsWeighed = field.Repeat != Repeat.None ? 0 : _fieldsWeighed + 1;
        var checksum = field.Checksum?.Algorithm.Bits ?? 0;
        var constant = FieldEvidence.ConstantOf(field);
        var evidence =
            checksum + (constant is null ? FieldEvidence.WeightOfValid(field) : FieldEvidence.WeightOf(constant));
        evidence += field.Usual.Count > 0 ? FieldEvidence.UsualBits : 0;
        for (var index = 0; start is { } known && index < constant?.Length; index++)
        {
            _constants[known.Bytes + index] = constant[index];
        }

        if (field.Reading is UserReading user && opaque?.Contains(field) != true)
        {
            var cursor =
                user.Window is null ? start
                : user.Window.Process is null ? start?.AfterBytes(0)
                : null;
            foreach (var inner in user.Type.Sequence)
            {
                if (
                    inner is { If: null, Repeat: Repeat.None }
                    && _fieldsWeighed < MaxFieldsWeighed
                    && !user.Type.Equals(inner.UserTypes().FirstOrDefault())
                )
                {
                    var found = Weigh(inner, cursor, opaque);
                    (evidence, checksum) = (evidence + found.EvidenceBits, checksum + found.ChecksumBits);
                }

                cursor = cursor is { } before ? _sizes.After(inner, before) : null;
            }
        }

        return (evidence, checksum);
    }

    private (byte[]? Bytes, int Offset) LongestConstant()
    {
        var runs = _constants
            .Select((entry, rank) => (entry, Run: entry.Key - rank))
            .GroupBy(item => item.Run, item => item.entry)
            .Select(run => (Bytes: run.Select(entry => entry.Value).ToArray(), Offset: run.First().Key));

        // Zeros are what padding and small numbers are made of, so they alone mark nothing.
        var best = runs.Where(run => run.Offset < 1 << 20 && run.Bytes.Any(value => value != 0))
            .OrderByDescending(run => FieldEvidence.WeightOf(run.Bytes))
            .FirstOrDefault();
        return (best.Bytes, (int)best.Offset);
    }
}
