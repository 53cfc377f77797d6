using System.Collections.Immutable;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.State;

/// <summary>
/// The bytes of a snapshot. Ledgers hold them, so the form must never change. It is the hash of the rules and a count
/// of variables, each of which is a value, a count of entries, and each entry's key and value in the order of the keys.
/// Counts, keys and words take seven bits a byte.
/// </summary>
internal static class SnapshotFormat
{
    private const byte UnknownTag = 0;
    private const byte WordTag = 1;
    private const byte BytesTag = 2;

    public static byte[] Write(StateSnapshot snapshot)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Write(snapshot.RulesHash, snapshot.Variables.AsSpan(), writer);
        return bytes.ToArray();
    }

    public static void Write(uint rulesHash, ReadOnlySpan<VariableSnapshot> variables, BinaryWriter writer)
    {
        writer.Write(rulesHash);
        writer.Write7BitEncodedInt(variables.Length);
        foreach (var variable in variables)
        {
            Write(variable.Value, writer);
            writer.Write7BitEncodedInt(variable.Entries.Count);
            foreach (var (key, value) in variable.Entries)
            {
                writer.Write7BitEncodedInt64(key);
                Write(value, writer);
            }
        }
    }

    public static StateSnapshot Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var rulesHash = reader.ReadUInt32();
        var variables = ImmutableArray.CreateBuilder<VariableSnapshot>();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            variables.Add(new VariableSnapshot(ReadValue(reader), ReadEntries(reader)));
        }

        return new StateSnapshot(rulesHash, variables.ToImmutable());
    }

    private static void Write(StateValue value, BinaryWriter writer)
    {
        if (!value.IsKnown)
        {
            writer.Write(UnknownTag);
        }
        else if (value.Bytes is null)
        {
            writer.Write(WordTag);
            writer.Write7BitEncodedInt64(value.Word);
        }
        else
        {
            writer.Write(BytesTag);
            writer.WriteSized(value.Bytes);
        }
    }

    private static StateValue ReadValue(BinaryReader reader) =>
        reader.ReadByte() switch
        {
            WordTag => StateValue.Of(reader.Read7BitEncodedInt64()),
            BytesTag => StateValue.Of(reader.ReadSized()),
            _ => StateValue.Unknown,
        };

    private static ImmutableSortedDictionary<long, StateValue> ReadEntries(BinaryReader reader)
    {
        var entries = ImmutableSortedDictionary.CreateBuilder<long, StateValue>();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            entries.Add(reader.Read7BitEncodedInt64(), ReadValue(reader));
        }

        return entries.ToImmutable();
    }
}
