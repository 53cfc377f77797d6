using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping.Drafting;

namespace Ingest.Sinks.Mapping.Warnings;

/// <summary>
/// Warns of our keys that are allowed where they stand, but that the mapping makes no use of. Types that the input is
/// not read with are passed over, as they may be a library's, or be meant for reading as a bare type.
/// </summary>
internal static class IdleKeys
{
    /// <summary>Empty if the layout has no mapping: whoever needs one is then told why.</summary>
    public static IReadOnlyList<Diagnostic> Find(Layout layout, string? bareType = null)
    {
        try
        {
            var records = RecordStream.Find(layout, bareType);
            var roles = new FieldRoles(layout, records.InBlocks?.Ways);
            var fates = new FieldFates(records, TableMapper.Map(layout, records, MappingOptions.ForFiles), roles);
            return Find(fates, new KeyEffects(layout, records, roles, fates));
        }
        catch (Exception mistake) when (mistake is DiagnosticException or UsageException)
        {
            return [];
        }
    }

    private static IReadOnlyList<Diagnostic> Find(FieldFates fates, KeyEffects effects)
    {
        var problems = new Problems();
        foreach (var type in fates.ReadTypes)
        {
            Warn(type.WrittenKeys, key => effects.WhyIdle(type, key));
            foreach (var field in type.Fields)
            {
                Warn(field.WrittenKeys, key => effects.WhyIdle(field, key));
            }
        }

        return problems.InSourceOrder;

        void Warn(IReadOnlyList<WrittenKey> keys, Func<string, string?> whyIdle)
        {
            foreach (var key in keys)
            {
                if (whyIdle(key.Name) is { } reason)
                {
                    problems.Add(key.Warning($"'{key.Name}' has no effect here: {reason}"));
                }
            }
        }
    }
}
