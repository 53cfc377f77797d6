using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>What a layout does at the end of its input, where a longer input may have other records.</summary>
internal static class OpenEnds
{
    /// <summary>Whether a record may stop only because its input does.</summary>
    public static bool MayRunToEnd(this RecordStream records)
    {
        var inInputStream = LayoutWalk.Closure([records.Field], FieldsInSameStream);
        return inInputStream.Any(field => HasOpenWindow(field) || (field != records.Field && AsksForEnd(field)));
    }

    /// <summary>Whether fields follow the records.</summary>
    public static bool HasFooter(this RecordStream records) => records.Footer().Any();

    /// <summary>The fields that follow the records.</summary>
    public static IEnumerable<Field> Footer(this RecordStream records) =>
        records
            .Containers.Append(records.Field)
            .Where(step => !step.IsStandIn)
            .SelectMany(step => step.Owner.Sequence.Where(field => field.Slot > step.Slot));

    private static IEnumerable<Field> FieldsInSameStream(Field field) =>
        field
            .Reading.Alternatives()
            .OfType<UserReading>()
            .Where(reading => reading.Window is null)
            .SelectMany(reading => reading.Type.Fields);

    private static bool HasOpenWindow(Field field) =>
        field.Reading.Alternatives().Any(reading => IsOpen(reading.SharedWindow()));

    private static bool IsOpen(Window? window) =>
        window is { SizeToEnd: true } or { IsSized: false, RequiresTerminator: false };

    private static bool AsksForEnd(Field field) =>
        field.Repeat == Repeat.ToEnd || field.Expressions().SelectMany(LayoutWalk.Parts).Any(IsQuestionOfEnd);

    private static bool IsQuestionOfEnd(Expr part) =>
        part is Call { Method: Method.StreamSize or Method.StreamIsAtEnd };
}
