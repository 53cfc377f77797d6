namespace Ingest.Output;

internal static class Warnings
{
    /// <summary>Writes one warning, which may hold the user's own text.</summary>
    public static void Write(TextWriter output, string warning) =>
        output.WriteLine($"ingest: warning: {TerminalText.Escape(warning)}");
}
