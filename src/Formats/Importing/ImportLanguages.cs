using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Dbc;
using Ingest.Formats.Importing.Mavlink;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Proto;

namespace Ingest.Formats.Importing;

/// <summary>The languages that can be imported. A new one is a folder beside the others, and a line here.</summary>
internal static class ImportLanguages
{
    public static readonly IReadOnlyList<IImportLanguage> All =
    [
        new CLanguage(),
        new PascalLanguage(),
        new CobolLanguage(),
        new ProtoLanguage(),
        new DbcLanguage(),
        new MavlinkLanguage(),
    ];

    /// <summary>The language with this name or alias, in any case.</summary>
    public static IImportLanguage? Named(string word) =>
        All.FirstOrDefault(language => Has([language.Name, .. language.Aliases], word));

    /// <summary>The language that the extension of a file suggests.</summary>
    public static IImportLanguage? OfFile(string path) =>
        All.FirstOrDefault(language => Has(language.Extensions, Path.GetExtension(path)));

    private static bool Has(IEnumerable<string> words, string word) =>
        words.Contains(word, StringComparer.OrdinalIgnoreCase);
}
