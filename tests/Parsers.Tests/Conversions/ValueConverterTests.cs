using System.Numerics;
using System.Text;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Tests.Conversions;

/// <summary>What holds of converters whatever the target. The sinks' tests check stored values.</summary>
public sealed class ValueConverterTests
{
    private static readonly RawType Signed64 = ConverterCase.Signed64;
    private static readonly RawType Text = new(TypeKind.Text) { Encoding = TextEncoding.Utf8 };

    private readonly RecordingOutput _output = new();

    [Fact]
    public void Linear_form_gives_the_converters_own_value_up_to_its_bounds()
    {
        var timestamp = new Conversion { As = "timestamp" };
        Conversion[] conversions =
        [
            Conversion.None,
            new() { As = "bool" },
            new() { As = "signed" },
            timestamp,
            timestamp with
            {
                Unit = "us",
                Epoch = "filetime",
                IsLenient = true,
            },
            timestamp with
            {
                Unit = "ms",
                Scale = "2.5",
                Bias = "-7",
                Zone = "-03:30",
            },
            new() { As = "date", Epoch = "1900-01-01T12:00" },
            new() { As = "time", Unit = "ms" },
            new() { Nulls = [(Int128)(-1), (Int128)9999] },
        ];
        foreach (var keys in conversions)
        {
            var converter = ConversionCatalogue.Create(Signed64, keys);
            var form = converter.Linear!;
            foreach (var raw in new[] { form.Min, Math.Clamp(1, form.Min, form.Max), form.Max })
            {
                Assert.Null(converter.ConvertInteger(raw, _output));

                var (type, value) = _output.Written[^1];
                Assert.Equal(converter.Type, type);
                Assert.Equal(((BigInteger)raw * form.Multiplier) + form.Addend, Convert.ToInt64(value));
            }
        }
    }

    [Fact]
    public void Any_raw_value_gives_one_value_of_the_converters_type_or_only_a_problem()
    {
        var random = new Random(1);
        foreach (var each in ConverterCase.All())
        {
            var declared = each.Converter.Type == LogicalType.WideInteger ? LogicalType.Decimal : each.Converter.Type;
            for (var trial = 0; trial < 400; trial++)
            {
                _output.Written.Clear();

                var problem = each.ConvertRandom(random, _output);

                Assert.Equal(problem is null ? 1 : 0, _output.Written.Count);
                Assert.All(_output.Written, written => Assert.Equal(declared, written.Type ?? declared));
            }
        }
    }

    [Theory]
    [InlineData("digits", "-1,234.50", "-123450e-2")]
    [InlineData("timestamp", "2000-01-01T01:00:01+01:00", "1000000")]
    [InlineData("date", "1999-12-31", "-1")]
    [InlineData("time", "00:01", "60000000")]
    [InlineData("bool", "Yes", "True")]
    [InlineData("guid", "{00112233-4455-6677-8899-AABBCCDDEEFF}", "00112233-4455-6677-8899-aabbccddeeff")]
    [InlineData("inet", "192.0.2.0/24", "C0000200/24")]
    [InlineData("macaddr", "0800.2b01.0203", "08002B010203")]
    [InlineData("hex", "AZ", "415a")]
    [InlineData("jsonb", " [1] ", "[1]")]
    [InlineData("padded", "a\0b \0", "a\0b")]
    public void Output_is_given_the_bare_logical_value(string conversion, string raw, string expected)
    {
        var converter = ConversionCatalogue.Create(Text, new Conversion { As = conversion });

        Assert.Null(converter.ConvertBytes(Encoding.UTF8.GetBytes(raw), _output));

        Assert.Equal(expected, Assert.Single(_output.Written).Value?.ToString());
    }

    [Fact]
    public void Output_words_the_bounds_of_a_type()
    {
        var small = ConversionCatalogue.Create(Signed64 with { Min = 0, Max = 255 }, Conversion.None);
        var seconds = ConversionCatalogue.Create(Signed64, new Conversion { As = "timestamp" });
        var json = ConversionCatalogue.Create(Text, new Conversion { As = "jsonb" });

        Assert.Equal("beyond Int16", small.ConvertInteger(32768, _output));
        Assert.Equal("beyond Calendar", seconds.ConvertInteger(long.MaxValue, _output));
        Assert.Equal("beyond JsonString", json.ConvertBytes("\"\\u0000\""u8, _output));
        Assert.Equal("beyond JsonNumber", json.ConvertBytes("1e131072"u8, _output));
        Assert.Empty(_output.Written);
    }
}
