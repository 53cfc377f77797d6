using System.Text;
using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Protobuf;

/// <summary>What a scalar field that is left out of a message stands for, in the fixed-order form.</summary>
internal static class DefaultValues
{
    public static byte[] Zero(ValueKind kind, bool isInArray)
    {
        var isTerminated = kind == ValueKind.Text || (kind == ValueKind.Bytes && isInArray);
        return isTerminated ? [ProtobufProcess.Terminator] : new byte[BytesOf(kind)];
    }

    /// <summary>Reads the value of a <c>default</c> key.</summary>
    public static byte[] Read(YamlNode node, MessageField field)
    {
        var written = node as YamlScalar ?? throw node.Mismatch("a default value");
        var type = field.Scalar!;
        return type.Kind switch
        {
            ValueKind.Text => [.. Encoding.UTF8.GetBytes(written.Text), ProtobufProcess.Terminator],
            ValueKind.Bytes => ReadBytes(written),
            ValueKind.Bool => [Convert.ToByte(written.ToBoolean())],
            _ => TryEncodeNumber(written.Text, type) ?? throw node.Mismatch($"a number that fits '{field.Type.Text}'"),
        };
    }

    /// <summary>The size of a number, or of the length before bytes.</summary>
    private static int BytesOf(ValueKind kind) =>
        kind switch
        {
            ValueKind.Bool => 1,
            ValueKind.Int64 or ValueKind.SInt64 or ValueKind.Fixed64 => 8,
            _ => 4,
        };

    private static byte[] ReadBytes(YamlScalar written)
    {
        var hex = written.Text;
        if (hex.Length % 2 != 0 || !hex.All(char.IsAsciiHexDigit))
        {
            throw written.Mismatch("bytes in hex");
        }

        return [.. BitConverter.GetBytes(hex.Length / 2), .. Convert.FromHexString(hex)];
    }

    private static byte[]? TryEncodeNumber(string text, ScalarType type)
    {
        var bytes = BytesOf(type.Kind);
        if (type.LayoutType.StartsWith('f'))
        {
            if (!double.TryParse(text.Replace("inf", "Infinity"), out var real))
            {
                return null;
            }

            return bytes == sizeof(float) ? BitConverter.GetBytes((float)real) : BitConverter.GetBytes(real);
        }

        var range = IntegerRange.OfBits(bytes * 8, isSigned: type.LayoutType.StartsWith('s'));
        var fits = Int128.TryParse(text, out var number) && range.Contains(number);
        return fits ? BitConverter.GetBytes(number)[..bytes] : null;
    }
}
