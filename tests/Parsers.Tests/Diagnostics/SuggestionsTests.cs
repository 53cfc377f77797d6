using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Tests.Diagnostics;

public sealed class SuggestionsTests
{
    [Theory]
    [InlineData("repaet", "repeat")]
    [InlineData("SIZE_EOS", "size-eos")]
    [InlineData("sise", "size")]
    [InlineData("colour", null)]
    [InlineData("x", null)]
    public void Suggestion_is_the_nearest_name_if_any_is_near(string written, string? expected) =>
        Assert.Equal(expected, Suggestions.Closest(written, ["size", "size-eos", "repeat", "y"]));
}
