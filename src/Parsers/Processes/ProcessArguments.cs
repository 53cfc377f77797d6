namespace Ingest.Parsers.Processes;

/// <summary>
/// The arguments of a <c>process</c>: at most one integer and two runs of bytes, each in written order.
/// </summary>
internal readonly ref struct ProcessArguments(long integer, ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
{
    public long Integer { get; } = integer;

    public ReadOnlySpan<byte> First { get; } = first;

    public ReadOnlySpan<byte> Second { get; } = second;
}
