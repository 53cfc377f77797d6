using Ingest.Parsers.Primitives;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Records;

/// <summary>
/// What earlier records of an input have left for later ones. It never changes, and two that hold the same are equal.
/// Most layouts have only the empty context, which is the default.
/// </summary>
/// <param name="State">Null if the layout has none, or if it is not known.</param>
/// <param name="Overhang">The start of a record that goes on in a later block.</param>
internal readonly record struct ReadContext(StateSnapshot? State = null, byte[]? Overhang = null)
{
    private const byte StateTag = 1;
    private const byte OverhangTag = 2;

    public bool IsEmpty => State is null && Overhang is null;

    /// <summary>Reads what <see cref="ToBytes"/> wrote.</summary>
    public static ReadContext FromBytes(ReadOnlySpan<byte> bytes)
    {
        var context = default(ReadContext);
        using var reader = new BinaryReader(new MemoryStream(bytes.ToArray()));
        while (reader.BaseStream.Position < bytes.Length)
        {
            var tag = reader.ReadByte();
            var part = reader.ReadSized();
            context = tag switch
            {
                StateTag => context with { State = SnapshotFormat.Read(part) },
                OverhangTag => context with { Overhang = part },
                _ => throw new InvalidDataException($"A stored context has a part of the unknown kind {tag}."),
            };
        }

        return context;
    }

    /// <summary>The form that ledgers hold: a tag, a length and bytes for each part that is there.</summary>
    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        if (State is not null)
        {
            WritePart(StateTag, State.Bytes, writer);
        }

        if (Overhang is not null)
        {
            WritePart(OverhangTag, Overhang, writer);
        }

        return bytes.ToArray();
    }

    public bool Equals(ReadContext other) => Equals(State, other.State) && HasOverhangOf(other);

    public override int GetHashCode() => HashCode.Combine(State, Overhang?.Length);

    public override string ToString() => Convert.ToHexStringLower(ToBytes());

    private static void WritePart(byte tag, ReadOnlySpan<byte> part, BinaryWriter writer)
    {
        writer.Write(tag);
        writer.WriteSized(part);
    }

    private bool HasOverhangOf(ReadContext other) =>
        Overhang is null || other.Overhang is null
            ? Overhang == other.Overhang
            : Overhang.AsSpan().SequenceEqual(other.Overhang);
}
