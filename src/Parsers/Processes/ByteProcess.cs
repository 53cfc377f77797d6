using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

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

/// <summary>What a <c>process</c> name does to a field's bytes. It is shared between threads.</summary>
internal abstract class ByteProcess(string name)
{
    /// <summary>The problem to return when the output would pass its limit.</summary>
    public const string TooLarge = "it grows past the limit for inflated data";

    public static IReadOnlyList<string> Names => ProcessCatalogue.Names;

    public string Name { get; } = name;

    /// <exception cref="UsageException">The name is unknown, or the arguments do not fit it.</exception>
    public static ByteProcess Create(string name, IReadOnlyList<TypeKind> arguments) =>
        ProcessCatalogue.Create(name, arguments);

    /// <summary>
    /// Fills the empty <paramref name="output"/>. Returns null, or constant words for what is wrong with the input.
    /// </summary>
    public abstract string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    );
}
