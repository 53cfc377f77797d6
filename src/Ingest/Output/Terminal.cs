namespace Ingest.Output;

internal sealed record Terminal(bool HasColour)
{
    private const int UsualWidth = 80;

    /// <summary>The columns that the terminal has now. A new pseudo-terminal can report none.</summary>
    public static int Width
    {
        get
        {
            var width = Console.WindowWidth;
            return width > 0 ? width : UsualWidth;
        }
    }
}
