using System.Numerics;
using System.Text;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Conversions;

/// <summary>
/// What holds of writers whatever they store. The stored values themselves are checked against PostgreSQL, in the
/// sinks' tests.
/// </summary>
public sealed class CellWriterTests
{
    private static readonly RawType Signed64 = new(TypeKind.Integer)
    {
        Min = long.MinValue,
        Max = long.MaxValue,
        Bits = 64,
    };

    [Fact]
    public void Linear_form_gives_the_writers_own_bytes_up_to_its_bounds()
    {
        Conversion[] conversions =
        [
            Conversion.None,
            new() { As = "bool" },
            new() { As = "signed" },
            new() { As = "timestamp" },
            new()
            {
                As = "timestamp",
                Unit = "us",
                Epoch = "filetime",
                IsLenient = true,
            },
            new()
            {
                As = "timestamp",
                Unit = "ms",
                Scale = "2.5",
                Bias = "-7",
                Zone = "-03:30",
            },
            new() { As = "date", Epoch = "1900-01-01T12:00" },
            new() { As = "time", Unit = "ms" },
            new() { Nulls = [(Int128)(-1), (Int128)9999] },
        ];
        Assert.All(conversions, conversion =>
        {
            var writer = CellWriters.Create(Signed64, conversion);
            var form = writer.Linear!;
            foreach (var raw in new[] { form.Min, Math.Clamp(1, form.Min, form.Max), form.Max })
            {
                var row = new ByteBuffer();
                Assert.Null(writer.WriteInteger(row, raw));
                Assert.Equal(4 + form.Bytes, row.Length);
                Assert.Equal(
                    ((BigInteger)raw * form.Multiplier) + form.Addend,
                    new BigInteger(row.Span[4..], isBigEndian: true)
                );
            }
        });
    }

    [Fact]
    public void Any_value_gives_a_whole_cell_or_a_problem()
    {
        var random = new Random(1);
        var alphabet = Encoding.ASCII.GetBytes("0011223456789:::...--+/,eEabcdf TZ{}[]\"\\u");
        foreach (var (raw, _, writer) in EveryWriter())
        {
            for (var trial = 0; trial < 400; trial++)
            {
                var row = new ByteBuffer();
                var bytes = random.GetItems(alphabet, raw.Bits / 8 ?? random.Next(24));
                random.NextBytes(bytes.AsSpan(0, trial % 4 == 0 ? bytes.Length : 0));
                var number = (random.NextInt64() - random.NextInt64()) >> random.Next(64);
                var problem = Write(
                    writer,
                    row,
                    raw.Kind,
                    number,
                    trial % 2 == 0 ? number / 7.0 : BitConverter.Int64BitsToDouble(number),
                    bytes
                );
                Assert.True(
                    problem is not null
                        || Math.Max((int)new BigInteger(row.Span[..4], isBigEndian: true), 0) == row.Length - 4,
                    $"{writer} on {raw}"
                );
            }
        }
    }

    [Fact]
    public void Writers_allocate_nothing()
    {
        var row = new ByteBuffer();
        var allocating = EveryWriter()
            .Where(each => each.Keys.Scale is null && each.Raw.Bits != 128)
            .Where(each =>
            {
                long BytesAllocated()
                {
                    var before = GC.GetAllocatedBytesForCurrentThread();
                    row.Clear();
                    Write(each.Writer, row, each.Raw.Kind, 240131, 240131.5, "240131"u8);
                    return GC.GetAllocatedBytesForCurrentThread() - before;
                }

                // The first use may set up buffers.
                return BytesAllocated() > 0 && BytesAllocated() > 0;
            });

        Assert.Empty(allocating.Select(each => $"{each.Raw.Kind} with {each.Keys}"));
    }

    [Theory]
    [InlineData("type: u4, -as: timstamp", "Did you mean 'timestamp'")]
    [InlineData("type: f4, -as: uuid", "takes bytes or text, but this is a float")]
    [InlineData("size: 8, -as: uuid", "takes 16 bytes, but this field has 8")]
    [InlineData("type: u2, -as: inet", "takes 4 or 16 bytes")]
    [InlineData("type: u4, -unit: ms", "-unit needs -as: timestamp")]
    [InlineData("size: 3, -scale: 0.1", "such as unsigned")]
    [InlineData("type: u4, -sign: leading", "-sign needs -as: zoned-decimal")]
    [InlineData("size: 4, -as: zoned-decimal, -sign: left", "leading-separate")]
    [InlineData("size: 4, -as: packed-decimal, -sign: leading", "'-sign: none'")]
    [InlineData("type: u4, -scale: '0,1'", "such as 0.01")]
    [InlineData("type: u4, -scale: 1/3", "no exact decimal form")]
    [InlineData("type: u4, -as: float16", "'type: u2' or 'size: 2'")]
    [InlineData("type: u4, -as: timestamp, -unit: min", "with -scale for a multiple")]
    [InlineData("type: u4, -as: timestamp, -epoch: 2000-13-01", "an ISO date")]
    [InlineData("type: u4, -as: timestamp, -zone: Mars/Olympus", "such as Europe/Paris")]
    [InlineData("type: u4, -as: time, -epoch: unix", "counts from midnight")]
    [InlineData("size: 6, -as: timestamp, -format: '%y%m%d'", "strftime")]
    [InlineData("size: 4, -as: date, -format: YYYYMMDD", "unknown part 'YYYY'")]
    [InlineData("size: 6, -as: timestamp, -format: yymmddHHmmss", "MM is the month")]
    [InlineData("size: 5, -as: timestamp, -format: yyMMddHHmmss", "take 6 bytes of BCD")]
    [InlineData("size: 3, -as: timestamp, -format: HHmmss", "use -as: time")]
    [InlineData("type: u1, -null: 256", "from 0 to 255")]
    [InlineData("size: 2, -null: [0]", "a list of 2 bytes")]
    public void Keys_that_do_not_fit_say_what_would_work(string keys, string advice)
    {
        var error = Assert.Throws<DiagnosticException>(() =>
            TablePlan.Create(
                LayoutLoader.Parse($"meta: {{id: sample, endian: be}}\nseq:\n  - {{id: value, {keys}}}\n"),
                new ReadOptions()
            )
        );

        Assert.Contains(advice, error.Message);
    }

    private static string? Write(
        CellWriter writer,
        ByteBuffer row,
        TypeKind kind,
        long integer,
        double real,
        ReadOnlySpan<byte> bytes
    ) =>
        kind switch
        {
            TypeKind.Integer => writer.WriteInteger(row, integer),
            TypeKind.Float => writer.WriteFloat(row, real),
            _ => writer.WriteBytes(row, bytes),
        };

    private static List<(RawType Raw, Conversion Keys, CellWriter Writer)> EveryWriter()
    {
        RawType[] types =
        [
            Signed64,
            new(TypeKind.Integer) { IsComputed = true },
            new(TypeKind.Float) { Bits = 64 },
            new(TypeKind.Bytes),
            new(TypeKind.Bytes) { Bits = 128 },
            new(TypeKind.Text) { Encoding = TextEncoding.Utf8 },
            new(TypeKind.Text) { Encoding = TextEncoding.Find("UTF-16LE") },
        ];
        Conversion[] extras =
        [
            Conversion.None,
            new() { Scale = "1e-30", Bias = "7" },
            new() { Zone = "Asia/Tehran" },
            new() { Format = "yyMMdd" },
            new() { Epoch = "gps" },
        ];
        var writers = new List<(RawType, Conversion, CellWriter)>();
        foreach (
            var (raw, keys) in from raw in types
            from extra in extras
            from name in CellWriters.Names.Append(null)
            select (raw, extra with { As = name })
        )
        {
            try
            {
                writers.Add((raw, keys, CellWriters.Create(raw, keys)));
            }
            catch (UsageException)
            {
                // Most mixtures make no sense.
            }
        }

        Assert.InRange(writers.Count, 100, int.MaxValue);
        return writers;
    }
}
