using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>
/// What blocks keep in <see cref="ReadContext.Overhang"/>. Between blocks that is an <see cref="Overhang"/>. With a
/// reject from inside a block, it is that block's fields.
/// </summary>
internal sealed class OverhangFormat(BlockPlan plan)
{
    private const byte BetweenBlocks = 1;
    private const byte InsideBlock = 2;

    /// <summary>For a reject from inside a block that no layout may read as records, as none is known to start it.</summary>
    public static readonly byte[] Unaligned = [3];

    private readonly BlockFields _fields = new(plan);

    /// <summary>The saved fields of a block, if the context is that of a place inside one.</summary>
    public static byte[]? BlockFieldsIn(ReadContext context) =>
        context.Overhang is [InsideBlock, .. var fields] ? fields : null;

    public static bool IsUnaligned(ReadContext context) => context.Overhang.AsSpan().SequenceEqual(Unaligned);

    /// <summary>
    /// The context for a block that is rejected whole. Decoded again by itself, it lacks a record that reaches into it.
    /// </summary>
    public ReadContext OfRejectedBlock(ReadContext context, Overhang before) =>
        context with
        {
            Overhang = before is { Length: 0, IsAdrift: false } ? null : Write(Overhang.Adrift),
        };

    public byte[] InBlockOf(Node holder) => [InsideBlock, .. _fields.Save(holder)];

    public byte[]? Write(Overhang overhang)
    {
        if (overhang is { Length: 0, IsAdrift: false })
        {
            return null;
        }

        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(BetweenBlocks);
        writer.Write(overhang.IsAdrift);
        writer.Write7BitEncodedInt(overhang.SpentBytes);
        writer.Write7BitEncodedInt(overhang.AwaitedLength);
        foreach (var piece in overhang.Pieces)
        {
            writer.Write7BitEncodedInt64(piece.Key.BlockOffset);
            writer.Write7BitEncodedInt64(piece.Key.FileShift);
            writer.Write7BitEncodedInt64(piece.Start);
            writer.WriteSized(_fields.Save(piece.Area.Holder));
            writer.WriteSized(piece.Bytes.Span);
        }

        return bytes.ToArray();
    }

    /// <param name="blocks">The area of the input's blocks.</param>
    public Overhang Read(byte[]? stored, RecordArea blocks)
    {
        if (stored is not [BetweenBlocks, ..])
        {
            return Overhang.None;
        }

        using var reader = new BinaryReader(new MemoryStream(stored, 1, stored.Length - 1));
        var overhang = new Overhang
        {
            IsAdrift = reader.ReadBoolean(),
            SpentBytes = reader.Read7BitEncodedInt(),
            AwaitedLength = reader.Read7BitEncodedInt(),
        };
        var interpreter = new Interpreter(plan.Content.Options.Limits);
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            var key = new ContentKey(reader.Read7BitEncodedInt64(), reader.Read7BitEncodedInt64(), MessageShift: 0);
            var start = reader.Read7BitEncodedInt64();
            var holder = _fields.Restore(reader.ReadSized(), blocks, interpreter);
            var bytes = reader.ReadSized();
            var stream = new ByteStream(new MemorySource(bytes, start)) { Offset = start };
            var area = blocks.OfContent(holder ?? blocks.Holder, plan.Ways.Records, stream, count: long.MaxValue);
            overhang = overhang.With(new BlockContent(key, area, start, start + bytes.Length, bytes));
            if (holder is null)
            {
                overhang = overhang with { IsAdrift = true, SpentBytes = overhang.Length };
            }
        }

        return overhang;
    }
}
