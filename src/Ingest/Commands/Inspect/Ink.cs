namespace Ingest.Commands.Inspect;

/// <summary>Colours text, if the output is a terminal that wants colour.</summary>
internal readonly record struct Ink(bool HasColour)
{
    /// <summary>Cyan, yellow, green, magenta and blue: neighbours differ, and red is kept for errors.</summary>
    private static readonly int[] Cycle = [36, 33, 32, 35, 34];

    public string Dim(string text) => Paint(2, text);

    public string Bold(string text) => Paint(1, text);

    public string Nth(long index, string text) => Paint(Cycle[index % Cycle.Length], text);

    private string Paint(int code, string text) => HasColour && text != "" ? $"\e[{code}m{text}\e[0m" : text;
}
