using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Primitives;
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
    private const byte NoRecordStart = 3;
    private const byte Straddling = 4;

    /// <summary>For a reject from inside a block that is never decoded again, as no record starts it.</summary>
    public static readonly byte[] Unaligned = [NoRecordStart];

    private readonly BlockFields _fields = new(plan);

    /// <summary>Whether the context is that of a reject from inside a block.</summary>
    public static bool IsInsideBlock(ReadContext context) => context.Overhang is [not BetweenBlocks, ..];

    /// <summary>Whether it is that of a reject which must not be decoded together with one beside it.</summary>
    public static bool StandsAlone(ReadContext context) => context.Overhang is [Straddling or NoRecordStart, ..];

    /// <summary>The fields that were saved with such a reject; empty if none were.</summary>
    public static byte[] BlockFieldsIn(ReadContext context) => IsInsideBlock(context) ? context.Overhang![1..] : [];

    public static bool IsUnaligned(ReadContext context) => context.Overhang is [NoRecordStart];

    /// <summary>
    /// The context for a block that is rejected whole. Decoded again by itself, it lacks a record that reaches into it.
    /// </summary>
    public ReadContext OfRejectedBlock(ReadContext context, Overhang before) =>
        context with
        {
            Overhang = before is { Length: 0, IsAdrift: false } ? null : Write(Overhang.Adrift),
        };

    /// <param name="straddles">A later block has had its say in the state that the reject starts with.</param>
    public byte[] InBlockOf(Node holder, bool straddles) =>
        [straddles ? Straddling : InsideBlock, .. _fields.Save(holder)];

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
