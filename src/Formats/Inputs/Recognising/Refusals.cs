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

    public static InputProblem LooksLike(string name, string advice) =>
        new($"it looks like {name}: {advice}. If it does hold this layout's records, pass --any-content");
}
