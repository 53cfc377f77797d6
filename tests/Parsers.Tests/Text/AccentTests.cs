using Ingest.Parsers.Text;

namespace Ingest.Parsers.Tests.Text;

public sealed class AccentTests
{
    // The decomposed forms are those of Python's unicodedata.
    [Theory]
    [InlineData("relevé", "releve\u0301")]
    [InlineData("Việt", "Vie\u0323\u0302t")]
    [InlineData("Kühlung_ž", "Ku\u0308hlung_z\u030C")]
    [InlineData("йод", "\u0438\u0306\u043E\u0434")]
    [InlineData("ガス", "\u30AB\u3099\u30B9")]
    [InlineData("한국어", "\u1112\u1161\u11AB\u1100\u116E\u11A8\u110B\u1165")]
    [InlineData("plain", "plain")]
    public void Accents_are_joined_and_split_as_Unicode_says(string composed, string decomposed)
    {
        Assert.Equal(composed, Accents.Compose(decomposed));
        Assert.Equal(decomposed, Accents.Decompose(composed));
    }

    [Fact]
    public void Accent_that_has_no_joined_form_stays() =>
        Assert.Equal("\u0301q\u0301", Accents.Compose("\u0301q\u0301"));
}
