using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>The header that an <c>#include</c> or a <c>__has_include</c> names.</summary>
/// <param name="IsInAngles">It is written as <c>&lt;name&gt;</c>, and not in quotes.</param>
internal sealed record IncludedHeader(string Name, bool IsInAngles, Place Place)
{
    /// <summary>Its name suggests that it sets the packing, as <c>begin_pack.h</c> does.</summary>
    public bool MayPack =>
        Name.Contains("pack", StringComparison.OrdinalIgnoreCase)
        && !Name.Contains("packet", StringComparison.OrdinalIgnoreCase);

    public static IncludedHeader Of(List<Token> operand)
    {
        var first = operand[0];
        if (first.Text != "<")
        {
            return new IncludedHeader(first.Text.Trim('"'), IsInAngles: false, first.Place);
        }

        var parts = operand.Skip(1).Select(token => token.Text).TakeWhile(text => text != ">");
        return new IncludedHeader(string.Concat(parts), IsInAngles: true, first.Place);
    }

    public SourceText? Find(IncludeSearch includes) => includes.Find(Place, looksBeside: !IsInAngles, Name);
}
