using System.Collections.Frozen;
using Ingest.Parsers.Checksums;

namespace Ingest.Parsers.Model;

/// <summary>
/// A <c>-checksum</c> key. Both ends are sequence fields of the same type. A null <see cref="From"/> is the type's
/// first byte; a null <see cref="To"/> is the byte before the checksum field.
/// </summary>
internal sealed record ChecksumRule(Checksum Algorithm, Field? From, Field? To)
{
    /// <summary>It covers its own field, whose bytes count as zeros.</summary>
    public bool IsZeroed { get; init; }

    public ChecksumSuffix? Suffix { get; init; }

    /// <summary>It sums one run of the input's bytes, just as they are.</summary>
    public bool IsPlain => !IsZeroed && Suffix is null;

    /// <summary>It acts as a <c>-usual</c> rule too.</summary>
    public bool HasOddCase => Suffix?.Cases?.AllowsAny == true;

    /// <summary>Whether it is verified once <see cref="To"/> has been read, rather than with its own field.</summary>
    public bool AwaitsItsData(Field holder) => To?.Slot >= holder.Slot;
}

/// <summary>The <c>append</c> entry: what is summed after the covered bytes, without being sent.</summary>
/// <param name="Value">Bytes; or an integer, which is the one byte or else chooses it from the cases.</param>
internal sealed record ChecksumSuffix(Expr Value, SuffixCases? Cases = null);

/// <summary>The byte to append for each value of a <c>switch-on</c>.</summary>
internal sealed class SuffixCases(string subject, IReadOnlyDictionary<long, byte> bytes)
{
    private readonly FrozenDictionary<long, byte> _bytes = bytes.ToFrozenDictionary();

    /// <summary>The <c>switch-on</c> as written.</summary>
    public string Subject => subject;

    /// <summary>The case <c>_: any</c>. An unlisted value passes if some byte fits, as an odd record.</summary>
    public bool AllowsAny { get; init; }

    public byte? Find(long key) => _bytes.TryGetValue(key, out var found) ? found : null;
}
