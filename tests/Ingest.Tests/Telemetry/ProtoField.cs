using System.Text;

namespace Ingest.Tests.Telemetry;

/// <summary>A value on protobuf's wire, read by field numbers alone.</summary>
internal sealed record ProtoField(byte[] Bytes)
{
    /// <summary>The values at the end of a path of field numbers.</summary>
    public IEnumerable<ProtoField> At(params int[] path) =>
        path is [] ? [this] : Fields(path[0]).SelectMany(field => field.At(path[1..]));

    public string Text(params int[] path) => Encoding.UTF8.GetString(At(path).FirstOrDefault()?.Bytes ?? []);

    public string Hex(int number) => Convert.ToHexString(At(number).FirstOrDefault()?.Bytes ?? []);

    private IEnumerable<ProtoField> Fields(int number)
    {
        using var reader = new BinaryReader(new MemoryStream(Bytes));
        while (reader.BaseStream.Position < Bytes.Length)
        {
            var tag = reader.Read7BitEncodedInt();
            var value = (tag & 7) switch
            {
                0 => BitConverter.GetBytes(reader.Read7BitEncodedInt64()),
                1 => reader.ReadBytes(8),
                2 => reader.ReadBytes(reader.Read7BitEncodedInt()),
                _ => reader.ReadBytes(4),
            };
            if (tag >> 3 == number)
            {
                yield return new ProtoField(value);
            }
        }
    }
}
