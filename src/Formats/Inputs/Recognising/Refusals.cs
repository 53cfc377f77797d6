using Ingest.Formats.Inputs.Layers;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>The reasons for which content is refused. They are stored as a source's problem.</summary>
internal static class Refusals
{
    public static readonly InputProblem TooShort = new("it is too short yet to tell what it is", IsCut: true);

    public static InputProblem HexDump => LooksLike("a hex dump", "if so, pass --text hex");

    public static InputProblem Hex => LooksLike("hex text", "if so, pass --text hex");

    public static InputProblem Base64 => LooksLike("base64 text", "if so, pass --text base64");

    public static InputProblem PlainText => LooksLike("plain text", "leave it out, or for hex pass --text hex");

    public static InputProblem Unrecognised
    {
        get
        {
            var names = string.Join(", ", KnownFormats.All.Select(format => format.Name));
            return new($"its format is not recognised, so name its layout with --layout. These need none: {names}");
        }
    }

    public static InputProblem LooksLike(string name, string advice) => new($"it looks like {name}: {advice}");

    public static InputProblem LooksLike(KnownFormat format) =>
        LooksLike($"the {format.Name} format", $"the built-in layout '{format.Name}' reads it");

    /// <summary>Adds what to do if the content only looks like something else.</summary>
    public static InputProblem WithWayOut(this InputProblem refusal, bool hasLayout)
    {
        var wayOut = hasLayout
            ? "If it does hold this layout's records, pass --any-content"
            : "If it does hold records, name their layout with --layout";
        return refusal == TooShort ? refusal : new InputProblem($"{refusal.Message}. {wayOut}");
    }
}
