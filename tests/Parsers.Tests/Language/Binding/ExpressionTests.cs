using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Tests.Language.Binding;

public sealed class ExpressionTests
{
    private const string Bytes = "07 fe ffffffffffffffff 010203 6869 02 a8 0100 0200";

    private static readonly Layout Layout = Decoded.Layout(
        """
        seq:
          - {id: seven, type: u1}
          - {id: minus_two, type: s1}
          - {id: largest, type: u8}
          - {id: raw, size: 3}
          - {id: word, type: str, size: 2}
          - {id: pet, type: u1, enum: animal}
          - {id: flags, type: flags}
          - {id: items, type: u2, repeat: expr, repeat-expr: 2}
        instances:
          as: {value: 1}
          nothing: {value: 5}
          order: {value: 6}
        types:
          flags:
            seq:
              - {id: first, type: b1}
              - {id: rest, type: b4}
            enums:
              level: {1: low}
        enums:
          animal: {1: cat, 2: dog}
        """
    );

    [Theory]
    [InlineData("1_000 + 0x1F + 0o17 + 0b1_01", "1051")]
    [InlineData("0XcAfE", "51966")]
    [InlineData("18446744073709551615", "18446744073709551615")]
    [InlineData("-9223372036854775808", "-9223372036854775808")]
    [InlineData("1.5e2 + .5 + 1.", "151.5")]
    [InlineData("2E-1", "0.2")]
    [InlineData("12.to_s", "'12'")]
    [InlineData(@"'a\n'.length", "3")]
    [InlineData(@"""\a\b\t\n\v\f\r\e\""\'\\\0"".length", "12")]
    [InlineData(@"""\101\u00e9"" 'z'", "'Aéz'")]
    [InlineData("[1, 0xff,]", "'01ff'")]
    [InlineData("[1, 256]", "[1,256]")]
    [InlineData("[-1, 2]", "[-1,2]")]
    [InlineData("[1 + 1, 2]", "[2,2]")]
    [InlineData("[1, 2.5][0] / 2", "0.5")]
    [InlineData("['a', word]", "['a','hi']")]
    [InlineData(@"f""{word}={seven + 1}{""!""}""", "'hi=8!'")]
    [InlineData(@"f""""", "''")]
    [InlineData("animal::cat", "'cat'")]
    [InlineData("t::flags::level::low.to_i", "1")]
    [InlineData("::flags::level::low", "'low'")]
    public void Literal_has_its_value(string expression, string expected) =>
        Assert.Equal(expected, Decoded.Json(Layout, Bytes, expression));

    [Theory]
    [InlineData("1 + seven * 2", "15")]
    [InlineData("seven - 2 - 1", "4")]
    [InlineData("1 << seven - 5", "4")]
    [InlineData("seven & 3 == 3", "true")]
    [InlineData("8 | seven ^ 1 & 3", "14")]
    [InlineData("not seven == 8 and false or true", "true")]
    [InlineData("not true or true", "true")]
    [InlineData("false ? 1 : true ? 2 : 3", "2")]
    [InlineData("-seven / 2", "-4")]
    [InlineData("-5 % 3", "1")]
    [InlineData("7 / 2 + 7 / 2.0", "6.5")]
    [InlineData("~seven + +1", "-7")]
    [InlineData("largest - 1 > 0x7fff_ffff_ffff_ffff", "true")]
    [InlineData("(true ? seven : 0.5) / 2", "3.5")]
    [InlineData("word + '!' < 'hj'", "true")]
    [InlineData("raw == [1, 2, 3]", "true")]
    [InlineData("pet != animal::cat", "true")]
    [InlineData("true ? animal::cat:animal::dog", "'cat'")]
    [InlineData("nothing + order", "11")]
    [InlineData("_root.as < seven", "true")]
    public void Operators_bind_as_the_language_says(string expression, string expected) =>
        Assert.Equal(expected, Decoded.Json(Layout, Bytes, expression));

    [Theory]
    [InlineData("[raw.length, raw.size, raw.first, raw.last, raw.min, raw.max, raw[1]]", "[3,3,1,3,1,3,2]")]
    [InlineData("[items.size, items.first, items.last, items.min, items.max]", "[2,1,2,1,2]")]
    [InlineData("word.reverse + word.substring(1, 2)", "'ihi'")]
    [InlineData("'-12'.to_i + 'ff'.to_i(16)", "243")]
    [InlineData("[0x68, 0].to_s('UTF-16LE')", "'h'")]
    [InlineData("(-2.9).to_i + flags.first.to_i + pet.to_i", "1")]
    [InlineData("_io.size == _io.pos and flags._io.eof", "true")]
    [InlineData("flags._parent.seven + flags._root.seven", "14")]
    [InlineData("[seven, 1].as<bytes>", "'0701'")]
    [InlineData("[1, 2].as<u1[]>", "[1,2]")]
    [InlineData("[].as<bytes>.length + [].as<str[]>.size", "0")]
    [InlineData("seven.as<f8> / 2", "3.5")]
    [InlineData("flags.as<struct>.as<flags>.rest", "5")]
    [InlineData("[sizeof<u4>, sizeof<flags>, bitsizeof<flags>, bitsizeof<b3>]", "[4,1,5,3]")]
    [InlineData("[_sizeof, raw._sizeof, flags._sizeof, items[0]._sizeof]", "[21,3,1,2]")]
    public void Method_gives_its_result(string expression, string expected) =>
        Assert.Equal(expected, Decoded.Json(Layout, Bytes, expression));

    [Theory]
    [InlineData("(", "1", ")")]
    [InlineData("[", "1", "]")]
    [InlineData("-", "1", "")]
    [InlineData("not ", "true", "")]
    [InlineData("", "seven", " + 1")]
    [InlineData("", "_root", "._root")]
    [InlineData("true ? 1 : ", "1", "")]
    [InlineData("f\"{", "1", "}\"")]
    public void Runaway_nesting_is_an_error(string before, string core, string after)
    {
        var text =
            string.Concat(Enumerable.Repeat(before, 50_000)) + core + string.Concat(Enumerable.Repeat(after, 50_000));

        Assert.Contains(
            "steps deep",
            Assert.Throws<DiagnosticException>(() => Layout.Expressions.Read(text, Layout.Root)).Message
        );
    }

    [Fact]
    public void Constant_arithmetic_is_folded_into_a_fixed_size() =>
        Assert.Equal(new IntegerLiteral(34), Layout.Expressions.Read("4 * 8 + sizeof<u2>", Layout.Root));
}
