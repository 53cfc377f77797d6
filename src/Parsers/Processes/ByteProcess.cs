using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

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
