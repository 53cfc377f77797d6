using System.Text;
using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Common;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.Cobol;

/// <summary>Imports copybooks, and writes their data in hex.</summary>
internal static class Copybooks
{
    public static readonly ImportOptions InAscii = new() { Encoding = "ascii" };

    public static readonly CobolOptions Described = new() { Descriptor = DescriptorForm.Be };

    public static ImportedLayout Import(string copybook, CobolOptions? cobol = null, ImportOptions? options = null) =>
        CobolImporter.Import(new SourceText("file.cpy", copybook), options ?? new(), cobol ?? new());

    public static string Ascii(string text) => Convert.ToHexString(Encoding.Latin1.GetBytes(text));

    public static string Ebcdic(string text) =>
        Convert.ToHexString(CodePagesEncodingProvider.Instance.GetEncoding(37)!.GetBytes(text));

    /// <summary>The data after an IBM descriptor word, of a record or of a block.</summary>
    public static string Word(string hex, int segment = 0) => $"{(hex.Length / 2) + 4:x4}{segment:x2}00{hex}";

    /// <summary>Checks the rows, and that each reject has those words.</summary>
    public static void Expect(this List<string> decoded, string[] rows, int rejects, string words)
    {
        Assert.Equal(rows, decoded.Take(rows.Length));
        Assert.Equal(rows.Length + rejects, decoded.Count);
        Assert.All(decoded[rows.Length..], reason => Assert.Contains(words, reason));
    }

    public static void Warns(this ImportedLayout imported, string words) =>
        Assert.Contains(words, Assert.Single(imported.Warnings).Message);
}
