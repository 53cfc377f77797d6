using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Tests.Language.Passes;

public sealed class ImportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Imports_are_relative_to_their_file_or_to_an_import_path()
    {
        var main = _folder.Write(
            "logs/main.ksy",
            "meta: {id: main, imports: [parts/near]}\nseq: [{id: a, type: near}, {id: b, type: u1, enum: 'far::kind'}]"
        );
        _folder.Write("logs/parts/near.ksy", "meta: {id: near, imports: [/shapes/far]}\nseq: [{id: c, type: far}]");
        _folder.Write(
            "library/shapes/far.ksy",
            "meta: {id: far}\nseq: [{id: d, type: u1}]\ninstances: {e: {value: _root.d + 1}}\nenums: {kind: {2: round}}"
        );

        var layout = LayoutLoader.Load(main, [_folder.PathOf("elsewhere"), _folder.PathOf("library")]);

        Assert.Equal("{'a':{'c':{'d':1,'e':2}},'b':'round'}", Decoded.Json(layout, "0102"));
        Assert.Equal("null", Decoded.Json(layout, "0102", "a._parent"));
    }

    [Fact]
    public void Missing_import_path_is_suggested_if_a_folder_above_has_the_file()
    {
        var main = _folder.Write("formats/logs/main.ksy", "meta: {id: main, imports: [/shapes/far]}");
        _folder.Write("formats/shapes/far.ksy", "meta: {id: far}");

        Assert.EndsWith(
            $"Add --import-path {_folder.PathOf("formats")}",
            Assert.Throws<DiagnosticException>(() => LayoutLoader.Load(main)).Message
        );
    }

    [Fact]
    public void Layouts_may_import_each_other_but_endless_recursion_is_an_error()
    {
        var ping = _folder.Write(
            "ping.ksy",
            "meta: {id: ping, imports: [./pong]}\n"
                + "seq: [{id: more, type: u1, if: not _io.eof}, {id: next, type: pong, if: _io.eof}]"
        );
        _folder.Write("pong.ksy", "meta: {id: pong, imports: [ping]}\nseq: [{id: next, type: ping}]");
        var layout = LayoutLoader.Load(ping);

        Assert.Equal("{'more':1,'next':null}", Decoded.Json(layout, "0102"));
        Assert.Contains("nest more than", Assert.Throws<DataException>(() => Decoded.Json(layout, "01")).Message);
    }

    [Fact]
    public void Mistake_in_an_import_is_placed_in_that_file()
    {
        var main = _folder.Write("main.ksy", "meta: {id: main, imports: [part]}");
        var part = _folder.Write("part.ksy", "meta: {id: part}\nseq: [{id: a, type: u9}]");

        Assert.Equal(
            new SourcePosition(part, 2, 21),
            Assert.Single(Assert.Throws<DiagnosticException>(() => LayoutLoader.Load(main)).Diagnostics).Position
        );
    }

    [Fact]
    public void Fingerprint_follows_the_text_of_imports_but_not_line_ends()
    {
        var main = _folder.Write("main.ksy", "meta: {id: main, imports: [part]}");

        Assert.Equal(FingerprintWith("meta:\n  id: part\n"), FingerprintWith("meta:\r\n  id: part\r\n"));
        Assert.NotEqual(FingerprintWith("meta:\n  id: part\n"), FingerprintWith("meta:\n  id: part\nseq: []\n"));

        string FingerprintWith(string part)
        {
            _folder.Write("part.ksy", part);
            return LayoutLoader.Load(main).Fingerprint;
        }
    }

    [Theory]
    [InlineData("/common/vlq_base128_le")]
    [InlineData("common/vlq_base128_le")]
    public void Built_in_variable_length_integer_wins_over_a_copy(string import)
    {
        _folder.Write("common/vlq_base128_le.ksy", "meta: {id: vlq_base128_le}");
        var main = _folder.Write(
            "main.ksy",
            $"meta: {{id: main, imports: [{import}]}}\nseq: [{{id: a, type: vlq_base128_le}}]"
        );

        Assert.Equal(
            Intrinsic.VarIntLittle,
            LayoutLoader.Load(main, [_folder.Path]).Root.Fields[0].Type.User!.Intrinsic
        );
    }

    [Theory]
    [InlineData("le", "e58e26", "[a.value, a.len, a.groups[0].value]", "[624485,3,101]")]
    [InlineData("le", "c0bb78", "a.value_signed", "-123456")]
    [InlineData("le", "3f", "[a.value_signed, a.sign_bit]", "[63,64]")]
    [InlineData("le", "ffffffffffffffffff01", "[a.value, a.value_signed]", "[18446744073709551615,-1]")]
    [InlineData("be", "818000", "[a.value, a.len, a.last]", "[16384,3,2]")]
    [InlineData("be", "81ffffffffffffffff7f", "a.value", "18446744073709551615")]
    public void Variable_length_integer_means_the_same_natively_and_as_a_plain_layout(
        string order,
        string hex,
        string expression,
        string expected
    )
    {
        var name = $"vlq_base128_{order}";
        _folder.Write("plain.ksy", BuiltInLayouts.FindText($"common/{name}")!.Replace(name, "plain"));
        var plain = LayoutLoader.Load(
            _folder.Write("main.ksy", "meta: {id: main, imports: [plain]}\nseq: [{id: a, type: plain}]")
        );

        Assert.Equal(
            expected,
            Decoded.Json($"meta: {{id: t, imports: [/common/{name}]}}\nseq: [{{id: a, type: {name}}}]", hex, expression)
        );
        Assert.Equal(expected, Decoded.Json(plain, hex, expression));
    }
}
