using System.Runtime.CompilerServices;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Variants;

/// <summary>
/// Reads the records of a layout with too many cases for one method. A variant reads on until a record takes an arm
/// that it lacks, and the next variant then reads that record from its start.
/// </summary>
/// <param name="createMark">Null in a mode that writes nothing.</param>
internal sealed class VariantLoop(VariantMap variants, RecordLoop interpreted, Func<IOutputMark>? createMark)
{
    /// <inheritdoc cref="RecordLoop"/>
    public ReadStatus Read(RecordCursor cursor) => ReadFrom(variants.First, cursor);

    /// <summary>The same, for a caller that knows a variant which is likely to have the first record's arms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadStatus ReadFrom(Variant variant, RecordCursor cursor)
    {
        var detour = cursor.Detour;
        detour.Mark ??= createMark?.Invoke();
        while (true)
        {
            var status = variant.Loop!(cursor);
            if (status != ReadStatus.LacksCase)
            {
                return status;
            }

            if (detour.HasWritten)
            {
                TakeBack(cursor);
            }

            if (variants.After(variant, detour) is { Loop: not null } next)
            {
                variant = next;
                continue;
            }

            status = cursor.ReadAtMost(count: 1, interpreted);
            if (status != ReadStatus.Stopped)
            {
                return status;
            }
        }
    }

    private static void TakeBack(RecordCursor cursor)
    {
        cursor.Detour.Mark!.RollBack(cursor.Output!);

        // What was written may have filled the output and moved the stop, but a record that is begun is finished.
        cursor.StopIndex = Math.Max(cursor.StopIndex, cursor.Index + 1);
    }
}
