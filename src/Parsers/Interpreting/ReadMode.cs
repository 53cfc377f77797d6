using Ingest.Parsers.Analysis;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>How much of each record a decoder reads. Both decoders take the same modes.</summary>
internal sealed record ReadMode
{
    /// <summary>Reads and checks every field.</summary>
    public static readonly ReadMode Default = new();

    public bool WritesOutput { get; init; }

    /// <summary>Fields whose bytes are passed over unread, to find a record's end quickly.</summary>
    public IReadOnlySet<Field>? Opaque { get; init; }

    /// <summary>
    /// Passes over <c>contents</c>, <c>valid</c> and checksums, to learn how long a damaged record says it is.
    /// </summary>
    public bool SkipsChecks { get; init; }

    /// <summary>Fields that are read with no checks, as those of records are while their block is framed.</summary>
    public IReadOnlySet<Field>? Trusted { get; init; }

    /// <summary>
    /// A <c>-set</c> that fails leaves its state unknown, and the record passes. The framer reads so, since such a
    /// record is whole and the rest of its changes hold. The decoder then rejects it.
    /// </summary>
    public bool ForgivesUpdates { get; init; }

    /// <summary>Opaque fields are passed over even if they set state, as blocks are while they are framed.</summary>
    public bool IgnoresState { get; init; }

    /// <summary>Set while a block is read without its records.</summary>
    public InnerRecords? InnerRecords { get; init; }

    /// <summary>Where the interpreter finds and leaves the outputs of <c>process</c> steps.</summary>
    public ProcessedWindows? Outputs { get; init; }

    /// <summary>Holds records to their <c>-usual</c> rules too.</summary>
    public bool ChecksUsual { get; init; }

    /// <summary>
    /// The records have passed this mode already, so the checksums that it verified need not be summed again.
    /// </summary>
    public ReadMode? Passed { get; init; }

    /// <summary>The interpreter keeps the items of long repeats too, with the instances read for them.</summary>
    public bool KeepsAllItems { get; init; }

    /// <summary>Gives the interpreter the checksum of a range by a faster way, or null if it has none.</summary>
    public Func<Checksum, ByteRange, ulong?>? ChecksumShortcut { get; init; }

    public bool Checks(Field field) => !SkipsChecks && Trusted?.Contains(field) != true;

    /// <summary>The window of a reading that is passed over unread; null if it is read.</summary>
    public Window? WindowToPass(Field field, Reading? reading)
    {
        if (Opaque?.Contains(field) != true)
        {
            return null;
        }

        var isNeededForState = !SkipsChecks && !IgnoresState && field.SetsState(reading);
        return isNeededForState ? null : reading.SharedWindow();
    }
}
