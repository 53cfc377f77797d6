using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Tests.Language;

namespace Ingest.Parsers.Tests.Interpreting;

public sealed class ParametersTests
{
    [Theory]
    [InlineData("bool", " Yes ", "true")]
    [InlineData("bool", "disabled", "false")]
    [InlineData("u2", "0x1_00", "256")]
    [InlineData("bytes", "0x01:ff", "01 ff")]
    [InlineData("u1, enum: side", "LEFT", "left (3)")]
    public void Text_becomes_a_value_of_the_parameters_type(string type, string text, string expected) =>
        Assert.Equal(expected, Wording.Of(Bind(type, text)));

    [Theory]
    [InlineData("bool", "maybe", "true or false")]
    [InlineData("u1", "256", "an integer from 0 to 255")]
    [InlineData("bytes", "abc", "bytes as pairs of hex digits")]
    public void Wrong_text_is_told_what_would_work(string type, string text, string expected) =>
        Assert.Equal($"Parameter 'p' takes {expected}.", Assert.Throws<UsageException>(() => Bind(type, text)).Message);

    private static Value? Bind(string type, string text)
    {
        var layout = Decoded.Layout("params: [{id: p, type: " + type + "}]\nenums: {side: {3: left}}");
        var given = new Dictionary<string, string> { ["p"] = text };
        return Assert.Single(Parameters.Bind(layout.Root, given, OptionNames.Default));
    }
}
