using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Cobol.Records;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Files;

/// <summary>
/// Joins the 01 levels that describe the same bytes into one record, as REDEFINES does within a record.
/// </summary>
internal sealed class RecordForms(CobolStorage storage, CobolOptions options, List<Diagnostic> warnings)
{
    /// <summary>
    /// With more, a row may outgrow PostgreSQL's page, and the chosen form would lose its columns to jsonb.
    /// </summary>
    private const int MaxFields = 300;

    /// <summary>Measures the forms, and gives those that can be mapped.</summary>
    public List<DataItem> Measured(IEnumerable<DataItem> forms) => [.. forms.Where(TryMeasure)];

    /// <summary>The chosen form keeps its own column names. The result is measured.</summary>
    public DataItem Join(DataItem chosen, List<DataItem> others)
    {
        var kept = others.FindAll(CanJoin);
        if (kept.Count == 0)
        {
            return chosen;
        }

        var items = kept.Append(chosen).SelectMany(form => form.Subtree);
        if (items.Count(item => item is { IsGroup: false, Name: not null }) > MaxFields)
        {
            var problem =
                $"The forms of this record have more than {MaxFields} fields, too many for one table, "
                + $"so every record is read as '{chosen}'. "
                + "Split the file by kind of record, and import each with --record.";
            warnings.Add(kept[0].Start.Warning(problem));
            return chosen;
        }

        var whole = new DataItem(level: 0, chosen.Start) { Name = chosen.Name, Doc = chosen.Doc };
        chosen.IsUnprefixed = true;
        kept.ForEach(form => form.Redefines = chosen.Start);
        whole.Children.AddRange([chosen, .. kept]);
        whole.Children.ForEach(form => form.Parent = whole);
        storage.Measure(whole);
        return whole;
    }

    private bool CanJoin(DataItem form)
    {
        // The file cannot hold a form that is longer than its records.
        if (form.TotalBytes > options.RecordBytes)
        {
            return false;
        }

        var goesOnAfterTable = form.Subtree.Any(item => item.DependingOn.Count > 0 && item.End < form.TotalBytes);
        if (options.HasBareVariableRecords || (options.Descriptor is not null && goesOnAfterTable))
        {
            warnings.Add(
                form.Start.Warning(
                    $"'{form}' is another form of the record, but gets no columns, as its size depends on which form a "
                        + "record has. Split the file by kind of record, and import each with --record."
                )
            );
            return false;
        }

        return true;
    }

    private bool TryMeasure(DataItem form)
    {
        try
        {
            storage.Measure(form);
            return true;
        }
        catch (DiagnosticException error)
        {
            var cause = error.Diagnostics[0];
            var message = $"'{form}' is another form of the record, but gets no columns. {cause.Message}";
            warnings.Add(cause with { Severity = Severity.Warning, Message = message });
            return false;
        }
    }
}
