using System.Runtime.CompilerServices;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary>Text without the NULs that pad it.</summary>
internal sealed class TextConverter(TextEncoding encoding) : ValueConverter(LogicalType.Text)
{
    public override bool CopiesAscii => encoding.ExtendsAscii;

    /// <summary><c>-as: mutf8</c>.</summary>
    public static ValueConverter ModifiedUtf8(RawType raw, Conversion keys) =>
        new TextConverter(ModifiedUtf8Text.Instance);

    // Compiled code knows its output's class, so inlining this makes the output's call direct too.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        output.WriteText(encoding.TrimPadding(raw), encoding);
}
