using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Nulls;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Text;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Tests.Rows;

public sealed class CopyOutputTests
{
    private readonly ByteBuffer _row = new();
    private readonly CopyOutput _output;

    public CopyOutputTests() => _output = new CopyOutput(_row);

    [Fact]
    public void Any_value_gives_a_whole_cell_or_leaves_the_row_as_it_was()
    {
        var random = new Random(1);
        foreach (var each in ConverterCase.All())
        {
            var fixedBytes = ColumnType.Of(each.Converter.Type).FixedBytes;
            for (var trial = 0; trial < 400; trial++)
            {
                _row.Clear();
                if (each.ConvertRandom(random, _output) is not null)
                {
                    Assert.Equal(0, _row.Length);
                    continue;
                }

                var length = BinaryPrimitives.ReadInt32BigEndian(_row.Span);
                Assert.Equal(4 + Math.Max(length, 0), _row.Length);
                Assert.True(fixedBytes == 0 || length == fixedBytes, $"{each} gave {length} bytes.");
            }
        }
    }

    [Fact]
    public void Converting_to_a_cell_allocates_nothing()
    {
        var within38Digits = ConverterCase.All().Where(each => each.Keys.Scale is null && each.Raw.Bits != 128);

        // The first use may set up buffers.
        Assert.DoesNotContain(within38Digits, each => Allocates(each) && Allocates(each));
    }

    [Fact]
    public void Ascii_of_any_length_is_copied_and_a_bad_byte_is_seen_wherever_it_lies()
    {
        var ascii = new TextConverter(TextEncoding.Find("ASCII")!);
        for (var length = 0; length < 50; length++)
        {
            byte[] text = [.. Enumerable.Range('0', length).Select(code => (byte)code)];
            _row.Clear();
            Assert.Null(ascii.ConvertBytes(text, _output));
            Assert.Null(ascii.ConvertBytes([.. text, 0, 0], _output));
            for (var at = 0; at < length; at++)
            {
                byte[] withHighByte = [.. text[..at], 0x80, .. text[(at + 1)..]];
                byte[] withNul = [.. text[..at], 0, .. text[at..]];
                Assert.Contains("not valid ASCII", ascii.ConvertBytes(withHighByte, _output));
                Assert.Contains("NUL inside", ascii.ConvertBytes(withNul, _output));
            }

            Assert.Equal([0, 0, 0, (byte)length, .. text, 0, 0, 0, (byte)length, .. text], _row.Span.ToArray());
        }
    }

    [Fact]
    public void Lenient_text_that_PostgreSQL_cannot_hold_leaves_only_a_null()
    {
        var lenient = new LenientConverter(new TextConverter(TextEncoding.Utf8));

        Assert.Null(lenient.ConvertBytes("é\0é"u8, _output));

        Assert.Equal([0xff, 0xff, 0xff, 0xff], _row.Span.ToArray());
    }

    private bool Allocates(ConverterCase each)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        _row.Clear();
        each.Convert(240131, 240131.5, "240131"u8, _output);
        return GC.GetAllocatedBytesForCurrentThread() > before;
    }
}
