using System.Text;
using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>
/// Finds the <c>//</c> comments that take in the next line under some compilers, and not under others.
/// </summary>
internal static partial class CommentSplices
{
    public static IEnumerable<Diagnostic> Find(SourceText source)
    {
        foreach (Match comment in CommentBeforeCode().Matches(source.Text))
        {
            var last = comment.Groups["last"];
            var isExact = comment.Groups["blanks"].Length == 0;
            var problem = last.Value switch
            {
                "\\" when !isExact =>
                    "Blanks follow the backslash that ends this comment. The next line is read as code, as by Visual "
                        + "C++. GCC and Clang take it for comment: "
                        + "if one of them built the program, remove the blanks.",
                "\\" when source.IsCodePageGuessed && !char.IsAscii(source.Text[last.Index - 1]) =>
                    "This comment ends in a backslash, so the next line is taken for comment too. If that is half of "
                        + "a character, name the file's encoding with --source-encoding.",
                not "\\" when source.IsCodePageGuessed && EndsInBackslash(last.Value, source) =>
                    $"The file is read as {source.CodePage}, in which the last byte of this comment is that of a "
                        + "backslash. The next line is read as code; a compiler that did not know the encoding left it "
                        + $"out. Confirm with --source-encoding {source.CodePage}, or leave it out with latin1.",
                _ => null,
            };
            if (problem is not null)
            {
                yield return new Place(source, last.Index).Warning(problem);
            }
        }
    }

    private static bool EndsInBackslash(string character, SourceText source)
    {
        var name = source.CodePage.IsDoubleByte() ? source.CodePage!.Name : null;
        return name is not null
            && CodePagesEncodingProvider.Instance.GetEncoding(name)?.GetBytes(character) is [_, 0x5c];
    }

    [GeneratedRegex(
        @"^(?>.*?//).*(?<last>[\\\P{IsBasicLatin}])(?<blanks>[ \t]*)$(?=\n[ \t]*[^\s/])",
        RegexOptions.Multiline
    )]
    private static partial Regex CommentBeforeCode();
}
