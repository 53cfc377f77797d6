namespace Ingest.Parsers.Primitives;

/// <summary>Bytes after their length, in stored forms.</summary>
internal static class SizedBytes
{
    public static void WriteSized(this BinaryWriter writer, ReadOnlySpan<byte> bytes)
    {
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadSized(this BinaryReader reader) => reader.ReadBytes(reader.Read7BitEncodedInt());
}
