using System.Text.RegularExpressions;
using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads attributes in the spellings of GCC, Visual C++, C++11 and embedded compilers.</summary>
internal sealed partial class AttributeParser(TokenCursor cursor, CParser parser)
{
    private const int MaxAlignment = 1 << 20;

    /// <summary>Reads any attributes and qualifiers that stand here.</summary>
    public CAttributes Read()
    {
        var all = CAttributes.None;
        while (ReadOne() is { } next)
        {
            all = all.And(next);
        }

        return all;
    }

    private CAttributes? ReadOne()
    {
        if (cursor.Is("[") && cursor.IsAhead(1, "["))
        {
            return ReadList("[[", "]]");
        }

        var word = cursor.Current.IsWord ? cursor.Current.Text : "";
        switch (word)
        {
            case "__attribute__" or "__attribute":
                cursor.Take();
                return ReadList("((", "))");
            case "__declspec":
                cursor.Take();
                return ReadList("(", ")") with { ReachesStruct = true };

            // The spellings of Linux, BSD, CMSIS and embedded compilers, whose defining headers are seldom at hand.
            case "__packed"
            or "__PACKED":
                return ReadAttribute() with { ReachesStruct = true };
            case "_Alignas" or "alignas" or "__aligned" or "__ALIGNED" or "__counted_by":
                return ReadAttribute();
            case "mutable" when !cursor.Peek(1).IsWord:
                return null;
            case var _ when Qualifier().IsMatch(word):
                cursor.Take();
                return CAttributes.None;
            default:
                return null;
        }
    }

    private CAttributes ReadList(string open, string close)
    {
        var all = CAttributes.None;
        ExpectEach(open);
        while (!cursor.Is(close[..1]) && !cursor.IsAtEnd)
        {
            if (!cursor.Accept(",", "::"))
            {
                all = all.And(ReadAttribute());
            }
        }

        ExpectEach(close);
        return all;
    }

    private void ExpectEach(string brackets)
    {
        foreach (var bracket in brackets)
        {
            cursor.Expect(bracket.ToString());
        }
    }

    private CAttributes ReadAttribute()
    {
        var name = cursor.Take();
        switch (name.Text.Trim('_').ToLowerInvariant())
        {
            case "packed":
                return new CAttributes { IsPacked = true };
            case "aligned" or "align" or "alignas":
                var alignment = cursor.Accept("(") ? ReadAlignment() : parser.Target.LargestAlignment;
                return new CAttributes { Alignment = alignment };
            case "counted_by" when cursor.Is("("):
                var counter = cursor.Peek(1).Text;
                cursor.SkipBalanced();
                return new CAttributes { CountedBy = counter };
            case "vector_size" or "mode" or "scalar_storage_order" or "ext_vector_type":
            case "no_unique_address" or "randomize_layout":
            case "ms_struct" when !parser.Target.IsWindows:
            case "gcc_struct" when parser.Target.IsWindows:
                throw name.Error(
                    $"The attribute '{name.Text}' changes how this is laid out, and is not supported. "
                        + "In a copy of the header, say the same with plain types, --abi or --endian."
                );
            default:
                if (cursor.Is("("))
                {
                    cursor.SkipBalanced();
                }

                return CAttributes.None;
        }
    }

    private int ReadAlignment()
    {
        var start = cursor.Current;
        var alignment = parser.Types.IsAtType() ? AlignmentOf(parser.Types.ReadTypeName()) : parser.ReadConstant();
        cursor.Expect(")");
        if (alignment > MaxAlignment || !Int128.IsPow2(alignment))
        {
            throw start.Error($"An alignment must be a power of two up to {MaxAlignment}, not {alignment}.");
        }

        return (int)alignment;

        int AlignmentOf(Shape type) =>
            type is Unmappable
                ? throw start.Error("The alignment of this type is unknown. Write the number out.")
                : type.Alignment;
    }

    /// <summary>Words that do not change a layout.</summary>
    [GeneratedRegex(
        """
            ^( const | volatile | restrict | inline | register | mutable | _Noreturn | _cdecl | _stdcall
            | __(const|volatile|restrict|inline|extension|cdecl|stdcall|unaligned)(__)?
            | __I | __O | __IO | __IM | __OM | __IOM | __bitwise | \w*(BEGIN|END)_(C_)?DECLS | \w*EXTERN_C\w* )$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Qualifier();
}
