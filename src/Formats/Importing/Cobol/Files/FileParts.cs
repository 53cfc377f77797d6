using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Common;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Files;

/// <summary>The 01 levels that make up the file.</summary>
/// <param name="Forms">The others that describe the bytes of the repeating record.</param>
internal sealed record FileParts(CobolRecord Record, List<CobolRecord> Forms, CobolRecord? Header, CobolRecord? Footer)
{
    /// <summary>Those of the two that the file has.</summary>
    public IEnumerable<CobolRecord> HeaderAndFooter => new[] { Header, Footer }.OfType<CobolRecord>();

    /// <exception cref="UsageException">The options name no such record, or leave the choice open.</exception>
    public static FileParts Choose(List<CobolRecord> records, ImportOptions options, string file)
    {
        var all = ChoiceAmong(record => record.IsInFile);
        var header = all.Named(options.Header, "--header")?.Definition;
        var footer = all.Named(options.Footer, "--footer")?.Definition;

        // A record that redefines another is imported with it, so the user need not choose between the two.
        var choice = options.Record is not null ? all : ChoiceAmong(record => record.IsInFile && !ComesAlong(record));
        var chosen = choice.Record(options).Definition;
        var forms = records.FindAll(other => other != chosen && !IsEdge(other) && other.SharesBytesWith(chosen));
        return new FileParts(chosen, forms, header, footer);

        bool IsEdge(CobolRecord record) => record == header || record == footer;

        bool ComesAlong(CobolRecord record) => record.Redefined is { } first && !IsEdge(first);

        RecordChoice<CobolRecord> ChoiceAmong(Func<CobolRecord, bool> isPreferred)
        {
            var candidates = records.ConvertAll(record => new Candidate<CobolRecord>(
                [record.Item.ToString()],
                record,
                isPreferred(record)
            ));
            return new RecordChoice<CobolRecord>(candidates, file, "record");
        }
    }
}
