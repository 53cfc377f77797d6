using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Tests.Diagnostics;

public sealed class DiagnosticRendererTests
{
    [Fact]
    public void Rendering_shows_the_line_with_a_caret_and_no_control_characters()
    {
        var diagnostic = new Diagnostic(
            Severity.Error,
            new SourcePosition("a.ksy", 12, 9),
            "no '\e[2J'.",
            "\tsize:\e len"
        );

        Assert.Equal(
            "a.ksy:12:9: error: no '\uFFFD[2J'.\n   12 | →size:\uFFFD len\n      |         ^\n",
            DiagnosticRenderer.Render([diagnostic])
        );
    }
}
