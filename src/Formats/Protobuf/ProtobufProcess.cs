using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;

namespace Ingest.Formats.Protobuf;

/// <summary>
/// Rewrites a protobuf message into a fixed-order form that an ordinary layout type reads, so that the table mapping
/// and both decoders need know nothing of protobuf. Every field is written in declared order: an optional one after a
/// presence byte, a repeated one after a 32-bit count. Numbers are little-endian and of fixed width. Text ends at
/// <see cref="Terminator"/>. Bytes follow a 32-bit length, or, as the items of an array cannot have lengths of their
/// own, are terminated hex.
/// </summary>
internal sealed class ProtobufProcess(MessagePlan root) : ByteProcess("protobuf")
{
    /// <summary>No UTF-8 text holds this byte.</summary>
    public const byte Terminator = 0xFF;

    /// <summary>Messages within messages; protobuf's own libraries stop at the same depth.</summary>
    private const int MaxDepth = 100;

    [ThreadStatic]
    private static Occurrences? occurrencesOfThread;

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var occurrences = occurrencesOfThread ??= new Occurrences();
        var whole = occurrences.Reserve(listCount: 1);
        occurrences.TryAppend(whole, WireType.Sized, start: 0, input.Length);
        var rewriter = new MessageRewriter(input, output, maxBytes, occurrences);
        var problem = rewriter.WriteMessage(root, occurrences[whole].Next, isMerged: false, MaxDepth);
        occurrences.Reset();
        return problem;
    }
}
