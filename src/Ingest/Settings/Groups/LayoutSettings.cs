using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;

namespace Ingest.Settings.Groups;

internal enum DecoderChoice
{
    Compiler,
    Interpreter,
}

internal static class LayoutSettings
{
    public static readonly SettingGroup Group = new("Layout");

    public static readonly Setting<string?> Layout = Group.Custom<string?>(
        "layout",
        ValueKind.Text("FILE|NAME") with
        {
            Rebase = Rebase,
        },
        fallback: null,
        fallbackText: null,
        "The .ksy file that describes the input, or a name that 'ingest layouts' lists. Without it, "
            + "load, run --watch, check and inspect recognise the formats that are marked in that list."
    );

    public static readonly Setting<IReadOnlyList<string>> ImportPath = Group.List(
        "import-path",
        ValueKind.Path("DIR"),
        "A folder to search for the layout's imports that start with a slash."
    );

    public static readonly Setting<string?> Type = Group.Text(
        "type",
        "TYPE",
        "Read the input as records of this type from the layout, one after another, with no header before them."
    );

    public static readonly Setting<IReadOnlyDictionary<string, string>> Param = Group.Map(
        "param",
        "A value for one of the layout's top-level params. Write bytes in hex."
    );

    public static readonly Setting<IReadOnlyList<string>> Payload = Group.List(
        "payload",
        new ValueKind("[SELECTOR=]LAYOUT", CheckPayload) { Rebase = Rebase, StartOfPath = PayloadText.StartOfLayout },
        "Read the payloads inside the records into tables too, with a .ksy file, a built-in layout or a .dbc file. "
            + "A selector such as udp:5000 says which payloads."
    );

    public static readonly Setting<bool> SkipJunk = Group.Switch(
        "skip-junk",
        "Skip bytes between records that do not decode. They are counted, but not kept as rejects."
    );

    public static readonly Setting<DecoderChoice> Decoder = Group.Choice(
        "decoder",
        DecoderChoice.Compiler,
        "How records are decoded. Both ways give the same rows, but the interpreter is slower."
    );

    /// <summary>Reads a layout, with the payloads that the settings ask for, and all its warnings.</summary>
    public static Parsers.Model.Layout Load(string name, SettingValues settings) =>
        new LayoutSource(settings).Load(name);

    public static ReadOptions ToReadOptions(SettingValues settings) =>
        new()
        {
            BareType = settings.Get(Type),
            Parameters = settings.Get(Param),
            Limits = LimitSettings.ToLimits(settings),
            SkipsJunk = settings.Get(SkipJunk),
            ForcesInterpreter = settings.Get(Decoder) == DecoderChoice.Interpreter,
        };

    private static string CheckPayload(string text)
    {
        PayloadText.Parse(text);
        return text;
    }

    private static string Rebase(string text, string folder)
    {
        var path = Path.GetFullPath(text, folder);
        var isFile = BuiltInLayouts.Names.Contains(text) ? LayoutLoader.IsLayoutFile(path) : File.Exists(path);
        return isFile || Path.HasExtension(text) ? path : text;
    }
}
