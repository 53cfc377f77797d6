using System.Text;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Checksums;

namespace Ingest.Formats.Importing.Mavlink;

/// <param name="Name">As C spells it, which is how the extra CRC byte sees it.</param>
/// <param name="LayoutType">Null for <c>char</c>.</param>
internal sealed record MavlinkType(string Name, int Bytes, string? LayoutType)
{
    public static readonly IReadOnlyList<MavlinkType> All =
    [
        new("char", 1, LayoutType: null),
        new("uint8_t", 1, "u1"),
        new("int8_t", 1, "s1"),
        new("uint16_t", 2, "u2"),
        new("int16_t", 2, "s2"),
        new("uint32_t", 4, "u4"),
        new("int32_t", 4, "s4"),
        new("uint64_t", 8, "u8"),
        new("int64_t", 8, "s8"),
        new("float", 4, "f4"),
        new("double", 8, "f8"),
    ];
}

/// <param name="Count">Null unless it is an array.</param>
internal sealed record MavlinkField(string Name, MavlinkType Type, byte? Count, bool IsExtension, string? Doc)
{
    public int Bytes => Type.Bytes * (Count ?? 1);
}

/// <param name="Fields">In the order of the file.</param>
internal sealed record MavlinkMessage(int Id, string Name, List<MavlinkField> Fields, string? Doc, Place Place)
{
    private static readonly Checksum Crc = Checksum.Named("crc-16/mcrf4xx");

    /// <summary>The widest types come first. Extensions follow, as they were written.</summary>
    public IEnumerable<MavlinkField> WireOrder => BaseFields.Concat(Fields.Where(each => each.IsExtension));

    public int BaseBytes => BaseFields.Sum(each => each.Bytes);

    public int Bytes => Fields.Sum(each => each.Bytes);

    private IEnumerable<MavlinkField> BaseFields =>
        Fields.Where(each => !each.IsExtension).OrderByDescending(each => each.Type.Bytes);

    /// <summary>The byte that ends each frame's CRC, so that a sender with another definition is noticed.</summary>
    public byte ComputeExtraByte()
    {
        List<byte> definition = [.. Encoding.UTF8.GetBytes($"{Name} ")];
        foreach (var field in BaseFields)
        {
            definition.AddRange(Encoding.UTF8.GetBytes($"{field.Type.Name} {field.Name} "));
            if (field.Count is { } count)
            {
                definition.Add(count);
            }
        }

        var crc = Crc.Compute([.. definition]);
        return (byte)(crc ^ (crc >> 8));
    }

    public bool IsSameAs(MavlinkMessage other) =>
        Id == other.Id && Name == other.Name && Fields.SequenceEqual(other.Fields);
}
