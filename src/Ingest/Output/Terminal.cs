namespace Ingest.Output;

internal sealed record Terminal(bool HasColour)
{
    private const int UsualWidth = 80;

    /// <summary>The columns that the terminal has now. A new pseudo-terminal can report none.</summary>
    public static int Width => Console.WindowWidth is > 0 and var width ? width : UsualWidth;
}
