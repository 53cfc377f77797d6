using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Planning;

/// <summary>
/// What a layout states that tells a record from other bytes. Finding the next good record rests on this alone.
/// </summary>
internal sealed class FrameFacts
{
    /// <summary>With no sync bytes or checksum, one usual frame is never sure enough to be believed alone.</summary>
    private const int MinUsualBits = 16;
    private const int MaxUsualBits = 32;

    /// <summary>A type may end with itself.</summary>
    private const int MaxDelimiterDepth = 16;

    public FrameFacts(RecordStream records, StreamUse use, bool skipsJunk)
    {
        var record = records.Field;
        SizedFields = OpaqueFields.Find(record);
        UncheckedFields = SizedFields;
        if (records.Kind == StreamKind.WholeInput || use.KeptFor is not null)
        {
            return;
        }

        // The inside of a block is read later, on other threads, and its records are framed apart from it.
        var areBlocks = records.InBlocks is not null;
        var fields = areBlocks ? LayoutWalk.Closure([record], FramedFields) : FieldsWithin([record]);
        FixedBytes = new StaticSizes().After(record.Reading!, default)?.Bytes;
        Delimiter = DelimiterOf(record.Reading!, depth: 0);
        SetsState = !areBlocks && record.SetsState(record.Reading);
        EndMark = record.EndMark is [_, ..] ? record.EndMark : null;
        HeaderMarks = HeaderMarkFinder.Find(records, use, fields);

        var checks = new RecordChecks();
        var outside = checks.Weigh(record, SizedFields);
        var inside = checks.Weigh(record, opaque: null);
        (Sync, SyncOffset) = checks.StrongestConstant();
        if (records.InBlocks?.Ways is { } ways && CanTrustRecords(ways, outside))
        {
            TrustedFields = FieldsWithin([ways.Records]).Except(ways.Fields).ToHashSet();
        }

        HasUsualRules = fields.Any(field => HasUsual(field) && TrustedFields?.Contains(field) != true);
        NeedsTrueIndex = records.Ways?.RecordsUseIndex == true && !skipsJunk;

        // A checksum around the whole frame settles it. Without one, only the inside can show that a length is false.
        var hasInnerChecksum = fields.Any(field => field.Checksum is not null);
        var mayBeFalse = Sync is not null || hasInnerChecksum || (skipsJunk && Delimiter is not null);
        var needsInside = (outside.ChecksumBits == 0 && mayBeFalse) || FieldsWithin(SizedFields).Any(HasUsual);
        var looksInside = needsInside && !areBlocks;
        UncheckedFields = looksInside ? null : SizedFields;
        (EvidenceBits, ChecksumBits) = looksInside ? inside : outside;
        if (HasUsualRules && Sync is null && ChecksumBits == 0)
        {
            EvidenceBits = Math.Clamp(EvidenceBits, MinUsualBits, MaxUsualBits);
        }

        var checkedFields = LayoutWalk.Closure([record], FramedFields);
        IsCostly = checkedFields.Any(field => (field != record && field.Repeat != Repeat.None) || IsScanned(field));
        IsCostly |= checkedFields.Any(field => field.Checksum is { IsPlain: false }) && checkedFields.Any(MayBeLong);
    }

    /// <summary>
    /// The fields that have a size or a terminator, and whose content the record's own size does not depend on.
    /// </summary>
    public IReadOnlySet<Field> SizedFields { get; }

    /// <summary>The fields that the framer leaves to the decoders; null if it looks inside all.</summary>
    public IReadOnlySet<Field>? UncheckedFields { get; }

    /// <summary>The fields of a block's records, if it frames without their checks, to lose a bad one alone.</summary>
    public IReadOnlySet<Field>? TrustedFields { get; }

    /// <summary>Records in a block use their index, so none may load once damage has hidden it.</summary>
    public bool NeedsTrueIndex { get; }

    /// <summary>Bytes that every record has at <see cref="SyncOffset"/>.</summary>
    public byte[]? Sync { get; }

    public int SyncOffset { get; }

    /// <summary>The terminator that every record ends with.</summary>
    public byte[]? Delimiter { get; }

    public long? FixedBytes { get; }

    /// <summary>Framing a record may change state.</summary>
    public bool SetsState { get; }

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

    private static IEnumerable<Field> InnerFields(Field field) => field.UserTypes().SelectMany(type => type.Sequence);

    private static HashSet<Field> FieldsWithin(IEnumerable<Field> outer) => LayoutWalk.Closure(outer, InnerFields);

    private static bool HasUsual(Field field) => field.Usual.Count > 0 || field.Checksum?.HasOddCase == true;

    /// <summary>Only plain checksums are looked up in an index. The others are summed for each guess.</summary>
    private static bool MayBeLong(Field field) =>
        field
            .Reading.Alternatives()
            .Select(reading => reading.SharedWindow())
            .OfType<Window>()
            .Any(window =>
                StaticSizes.SizeOf(window) is null
                && window.Size is not Member { Field.Reading: IntegerReading { Bytes: 1 } }
            );

    private static byte[]? DelimiterOf(Reading reading, int depth)
    {
        if (reading.SharedWindow() is { } window)
        {
            return window is { IsSized: false, ConsumesTerminator: true } ? window.Terminator : null;
        }

        var last = (reading as UserReading)?.Type.Sequence.LastOrDefault();
        var isAlwaysLast = last is { If: null, Repeat: Repeat.None };
        return isAlwaysLast && depth < MaxDelimiterDepth ? DelimiterOf(last!.Reading!, depth + 1) : null;
    }

    /// <summary>Records of one size cannot move a block's end, and its own checks would show if others did.</summary>
    private bool CanTrustRecords(BlockWays ways, Evidence ofBlock) =>
        Sync is not null
        || ofBlock.ChecksumBits > 0
        || new StaticSizes().After(ways.Records.Reading!, default) is not null;

    private IEnumerable<Field> FramedFields(Field field) => IsUnchecked(field) ? [] : InnerFields(field);

    private bool IsUnchecked(Field field) => UncheckedFields?.Contains(field) == true;

    /// <summary>Whether checking the field goes through a number of bytes that the data chooses.</summary>
    private bool IsScanned(Field field)
    {
        return field.Reading.Alternatives().Any(reading => reading.SharedWindow() is { } window && Scans(window));

        bool Scans(Window window)
        {
            var readsContent = !IsUnchecked(field) && (window.Process is not null || window.Terminator is not null);
            return StaticSizes.SizeOf(window) is null && (!window.IsSized || readsContent);
        }
    }
}
