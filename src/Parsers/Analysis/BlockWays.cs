using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>
/// The ways from a block to the records in it: through nested types, switch cases, sizes, processes and repeats.
/// </summary>
internal sealed class BlockWays
{
    private BlockWays(Field blocks, Field records)
    {
        Blocks = blocks;
        Records = records;
        Types = LayoutWalk.Closure(blocks.UserTypes(), type => HeadFields(type).SelectMany(LayoutWalk.UserTypes));
        var fields = Types.SelectMany(type => type.Sequence).Append(blocks).ToList();
        Steps = LayoutWalk.Closure([records], step => fields.Where(field => field.UserTypes().Contains(step.Owner)));
    }

    public Field Blocks { get; }

    public Field Records { get; }

    /// <summary>The types that a block is read with, apart from its records.</summary>
    public IReadOnlySet<UserType> Types { get; }

    /// <summary>The fields on any of the ways, with both ends.</summary>
    public IReadOnlySet<Field> Steps { get; }

    /// <summary>The fields of a block, apart from its records.</summary>
    public IEnumerable<Field> Fields => Types.SelectMany(HeadFields);

    /// <summary>A <c>process</c> lies on one of the ways.</summary>
    public bool AreProcessed =>
        Steps
            .Except([Records])
            .SelectMany(step => step.Reading.Alternatives())
            .Any(reading => reading.SharedWindow()?.Process is not null);

    public bool RecordsUseIndex => Records.ItemsUseIndex();

    /// <summary>Null if the items of the field are records themselves.</summary>
    /// <exception cref="DiagnosticException">Two fields are marked.</exception>
    public static BlockWays? Find(Field repeated)
    {
        if (repeated.IsRecordStream == true)
        {
            return null;
        }

        var reached = LayoutWalk.Closure([repeated], field => field.IsRecordStream == true ? [] : FieldsIn(field));
        var marked = reached
            .Where(field => field.IsRecordStream == true)
            .OrderBy(field => field.Position.Line)
            .ToList();
        return marked switch
        {
            [] => null,
            [var records] => new BlockWays(repeated, records),
            _ => throw TwoStreams(marked[0], marked[1]),
        };
    }

    public static DiagnosticException TwoStreams(Field first, Field second) =>
        new(
            second.Range,
            $"'{second.Name}' and '{first.Name}' are both reached with -records: true; a layout has one record stream."
        );

    private static IEnumerable<Field> FieldsIn(Field field) => field.UserTypes().SelectMany(type => type.Sequence);

    private IEnumerable<Field> HeadFields(UserType type) => type.Fields.Where(field => field != Records);
}
