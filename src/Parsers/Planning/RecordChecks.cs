using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Planning;

/// <summary>How unlikely it is that random bytes pass some checks, in bits.</summary>
/// <param name="ChecksumBits">The part of it that comes from checksums.</param>
internal readonly record struct Evidence(int Bits, int ChecksumBits)
{
    public static Evidence operator +(Evidence left, Evidence right) =>
        new(left.Bits + right.Bits, left.ChecksumBits + right.ChecksumBits);
}

/// <summary>Adds up the checks that every record must pass, and notes the constant bytes at known offsets.</summary>
internal sealed class RecordChecks
{
    /// <summary>
    /// Types that hold each other twice over have more paths than are worth following for a few more bits of evidence.
    /// </summary>
    private const int MaxFieldsWeighed = 2000;

    private const int MaxSyncOffset = 1 << 20;

    private readonly StaticSizes _sizes = new();
    private readonly SortedDictionary<long, byte> _constants = [];
    private int _fieldsWeighed;

    /// <param name="opaque">Fields whose inside is not checked.</param>
    public Evidence Weigh(Field record, IReadOnlySet<Field>? opaque) => Weigh(record, default(BitCursor), opaque);

    /// <summary>The adjacent constant bytes, of those that have been weighed, that are the best evidence.</summary>
    public (byte[]? Bytes, int Offset) StrongestConstant()
    {
        // Adjacent bytes are all as far from their rank.
        var groups = _constants.Index().GroupBy(entry => entry.Item.Key - entry.Index, entry => entry.Item);
        var constants = groups.Select(group => (Bytes: BytesOf(group), Offset: group.First().Key));

        // Zeros are what padding and small numbers are made of, so they alone mark nothing.
        var best = constants
            .Where(constant => constant.Offset < MaxSyncOffset && constant.Bytes.ContainsAnyExcept((byte)0))
            .OrderByDescending(constant => FieldEvidence.WeightOf(constant.Bytes))
            .FirstOrDefault();
        return (best.Bytes, (int)best.Offset);

        static byte[] BytesOf(IEnumerable<KeyValuePair<long, byte>> group) => [.. group.Select(entry => entry.Value)];
    }

    private static BitCursor? StartOfContent(UserReading reading, BitCursor? start) =>
        reading.Window switch
        {
            null => start,
            { Process: null, IsZeroPadded: false } => start?.AfterBytes(0),
            _ => null,
        };

    /// <param name="start">Where the field starts in the record, if that is known.</param>
    private Evidence Weigh(Field field, BitCursor? start, IReadOnlySet<Field>? opaque)
    {
        _fieldsWeighed = field.Repeat == Repeat.None ? _fieldsWeighed + 1 : 0;
        var evidence = WeighOwnChecks(field, start);
        if (field.Reading is not UserReading user || opaque?.Contains(field) == true)
        {
            return evidence;
        }

        var position = StartOfContent(user, start);
        foreach (var inner in user.Type.Sequence)
        {
            var holdsItsOwner = user.Type.Equals(inner.UserTypes().FirstOrDefault());
            if (inner is { If: null, Repeat: Repeat.None } && !holdsItsOwner && _fieldsWeighed < MaxFieldsWeighed)
            {
                evidence += Weigh(inner, position, opaque);
            }

            position = position is { } before ? _sizes.After(inner, before) : null;
        }

        return evidence;
    }

    private Evidence WeighOwnChecks(Field field, BitCursor? start)
    {
        var constant = FieldEvidence.ConstantOf(field);
        if (constant is not null && start is { } known)
        {
            foreach (var (index, value) in constant.Index())
            {
                _constants[known.Bytes + index] = value;
            }
        }

        var checksumBits = field.Checksum?.Algorithm.Bits ?? 0;
        var valueBits = constant is null ? FieldEvidence.WeightOfValid(field) : FieldEvidence.WeightOf(constant);
        var usualBits = field.Usual.Count > 0 || field.Checksum?.HasOddCase == true ? FieldEvidence.UsualBits : 0;
        return new Evidence(checksumBits + valueBits + usualBits, checksumBits);
    }
}
