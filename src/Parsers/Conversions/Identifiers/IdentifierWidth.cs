using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Identifiers;

internal static class IdentifierWidth
{
    /// <summary>Refuses a width that is known and can never fit. An integer may be wider than what it holds.</summary>
    /// <param name="sizes">In bytes, the smallest first.</param>
    public static void Check(RawType raw, Conversion keys, params int[] sizes)
    {
        if (raw.Bits is not { } bits)
        {
            return;
        }

        var fits = raw.Kind == TypeKind.Bytes ? sizes.Contains(bits / 8) : bits >= 8 * sizes[0];
        if (!fits)
        {
            var allowed = string.Join(" or ", sizes);
            throw new UsageException($"-as: {keys.As} takes {allowed} bytes, but this field has {bits / 8.0}.");
        }
    }
}
