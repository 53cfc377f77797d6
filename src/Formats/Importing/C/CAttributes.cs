using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C;

/// <summary>What the attributes of a declaration say about its layout.</summary>
internal sealed partial record CAttributes
{
    public static readonly CAttributes None = new();

    private const int MaxAlignment = 1 << 20;

    public bool IsPacked { get; init; }

    public int? Alignment { get; init; }

    /// <summary>The field that counts a flexible array.</summary>
    public string? CountedBy { get; init; }

    /// <summary>
    /// Written in a form that belongs to the struct even when it stands before the keyword; GNU attributes do not.
    /// </summary>
    public bool ReachesStruct { get; init; }

    public CAttributes And(CAttributes other) =>
        new()
        {
            IsPacked = IsPacked || other.IsPacked,
            Alignment = Alignment > other.Alignment ? Alignment : other.Alignment ?? Alignment,
            CountedBy = CountedBy ?? other.CountedBy,
            ReachesStruct = ReachesStruct || other.ReachesStruct,
        };

    /// <summary>Reads any attributes and qualifiers that stand here.</summary>
    public static CAttributes Read(TokenCursor cursor, CParser parser)
    {
        var all = None;
        while (ReadOne(cursor, parser) is { } next)
        {
            all = all.And(next);
        }

        return all;
    }

    public static bool LooksLikeMacro(string word) =>
        word.StartsWith("__")
        || (!word.Any(char.IsLower) && word.Length > 3)
        || word.Contains("packed", StringComparison.OrdinalIgnoreCase);

    /// <summary>An undefined word that may be a macro for packing or alignment must not pass for a name.</summary>
    public static DiagnosticException UnknownMacro(Token word) =>
        word.Error(
            $"'{word.Text}' is not defined, and may change how this is laid out. "
                + "Name the folder of its header with -I DIR, "
                + $"or define it: -D {word.Text}= if it means nothing, "
                + $"-D '{word.Text}=__attribute__((packed))' if it packs."
        );

    private static CAttributes? ReadOne(TokenCursor cursor, CParser parser)
    {
        if (cursor.Is("[") && cursor.IsAhead(1, "["))
        {
            return ReadList(cursor, parser, "[", "]", 2);
        }

        var word = cursor.Current.IsWord ? cursor.Current.Text : "";
        switch (word)
        {
            case "__attribute__" or "__attribute":
                cursor.Take();
                return ReadList(cursor, parser, "(", ")", 2);
            case "__declspec":
                cursor.Take();
                return ReadList(cursor, parser, "(", ")", 1) with { ReachesStruct = true };

            // The spellings of Linux, BSD, CMSIS and embedded compilers, whose defining headers are seldom at hand.
            case "__packed"
            or "__PACKED"
            or "_Alignas"
            or "alignas"
            or "__aligned"
            or "__ALIGNED"
            or "__counted_by":
                return ReadAttribute(cursor, parser) with { ReachesStruct = word is "__packed" or "__PACKED" };
            case "mutable" when !cursor.Peek(1).IsWord:
                return null;
            default:
                return Qualifier().IsMatch(word) && cursor.Accept(word) ? None : null;
        }
    }

    private static CAttributes ReadList(TokenCursor cursor, CParser parser, string open, string close, int brackets)
    {
        var all = None;
        Enumerable.Repeat(open, brackets).ToList().ForEach(bracket => cursor.Expect(bracket));
        while (!cursor.Is(close) && !cursor.IsAtEnd)
        {
            all = cursor.Accept(",", "::") ? all : all.And(ReadAttribute(cursor, parser));
        }

        Enumerable.Repeat(close, brackets).ToList().ForEach(bracket => cursor.Expect(bracket));
        return all;
    }

    private static CAttributes ReadAttribute(TokenCursor cursor, CParser parser)
    {
        var name = cursor.Take();
        switch (name.Text.Trim('_').ToLowerInvariant())
        {
            case "packed":
                return None with { IsPacked = true };
            case "aligned" or "align" or "alignas":
                return None with
                {
                    Alignment = cursor.Accept("(") ? ReadAlignment(cursor, parser) : parser.Target.LargestAlignment,
                };
            case "counted_by" when cursor.Is("("):
                var counter = cursor.Peek(1).Text;
                cursor.SkipBalanced();
                return None with { CountedBy = counter };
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

                return None;
        }
    }

    private static int ReadAlignment(TokenCursor cursor, CParser parser)
    {
        var start = cursor.Current;
        var alignment =
            !parser.IsAtType() ? parser.ReadConstant()
            : parser.ReadTypeName() is var shape and not Shapes.Unmappable ? shape.Alignment
            : throw start.Error("The alignment of this type is unknown. Write the number out.");
        cursor.Expect(")");
        return alignment <= MaxAlignment && Int128.IsPow2(alignment)
            ? (int)alignment
            : throw start.Error($"An alignment must be a power of two up to {MaxAlignment}, not {alignment}.");
    }

    [GeneratedRegex(
        @"^(const|volatile|restrict|inline|_cdecl|_stdcall|__(const|volatile|restrict|inline|extension|cdecl|stdcall|unaligned)(__)?|register|mutable|_Noreturn|__I|__O|__IO|__IM|__OM|__IOM|__bitwise|\w*(BEGIN|END)_(C_)?DECLS|\w*EXTERN_C\w*)$"
    )]
    private static partial Regex Qualifier();
}
