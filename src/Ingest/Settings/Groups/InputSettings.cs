using Ingest.Parsers.Inputs;

namespace Ingest.Settings;

internal static class InputSettings
{
    public static readonly SettingGroup Group = new("Input");

    public static readonly Setting<Compression> Compression = Group.Choice("compression", Parsers.Inputs.Compression.Auto, "How files are compressed; auto goes by their first bytes.");

    public static readonly Setting<TextForm> Text = Group.Choice("text", TextForm.None, "The form in which the bytes were saved as text. It is never guessed.");

    public static InputOptions ToOptions(SettingValues settings, bool needsRandomAccess) =>
        new() { Compression = settings.Get(Compression), Text = settings.Get(Text), NeedsRandomAccess = needsRandomAccess };
}
