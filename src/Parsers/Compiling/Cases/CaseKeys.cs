using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>Turns the cases of a switch into things that can be looked up.</summary>
internal static class CaseKeys
{
    /// <summary>Is equal for cases that read the same way, so that they share their code.</summary>
    public static object ArmKey(Reading reading)
    {
        if (reading is UserReading { Arguments: [] } user)
        {
            return (user.Type, user.Window, user.Parent, user.HasNoParent);
        }

        return reading;
    }

    /// <summary>A literal case as a plain number, if it can be one.</summary>
    public static long? KeyOf(Expr label, TypeKind kind)
    {
        if (kind is TypeKind.Integer or TypeKind.Enum)
        {
            var number = StaticSizes.Constant(label);
            return number >= long.MinValue && number <= long.MaxValue ? (long)number.Value : null;
        }

        var key = BytesOf(label) is { } bytes ? ByteRuntime.KeyOf(bytes) : ByteRuntime.NoKey;
        return key == ByteRuntime.NoKey ? null : key;
    }

    /// <summary>Null unless the case is literal text or bytes.</summary>
    public static byte[]? BytesOf(Expr label) =>
        label switch
        {
            TextLiteral text => Encoding.UTF8.GetBytes(text.Value),
            BytesLiteral bytes => bytes.Value,
            _ => null,
        };
}
