using Ingest.Parsers.Conversions.Values;

namespace Ingest.Parsers.Conversions.Nulls;

/// <summary><c>-lenient</c>: a value that cannot be converted, or that the output cannot hold, is null.</summary>
internal sealed class LenientConverter(ValueConverter next) : ValueConverter(next.Type)
{
    public override LinearForm? Linear => next.Linear;

    public override bool IsPlainFloat => next.IsPlainFloat;

    public override string? ConvertInteger(long raw, ValueOutput output) =>
        Excuse(next.ConvertInteger(raw, output), output);

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
        Excuse(next.ConvertWideInteger(raw, output), output);

    public override string? ConvertFloat(double raw, ValueOutput output) =>
        Excuse(next.ConvertFloat(raw, output), output);

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        Excuse(next.ConvertBytes(raw, output), output);

    private static string? Excuse(string? problem, ValueOutput output) => problem is null ? null : output.WriteNull();
}
