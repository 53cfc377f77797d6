using Ingest.Formats.Inputs;
using Ingest.Formats.Recognising;
using Ingest.Sinks.Rows;

namespace Ingest.Settings.Groups;

internal static class InputSettings
{
    public static readonly SettingGroup Group = new("Input");

    public static readonly Setting<Compression> Compression = Group.Choice(
        "compression",
        Formats.Inputs.Compression.Auto,
        "How files are compressed; auto goes by their first bytes."
    );

    public static readonly Setting<TextForm> Text = Group.Choice(
        "text",
        TextForm.None,
        "The form in which the bytes were saved as text; with -lines, each line is one message. It is never guessed."
    );

    public static readonly Setting<bool> AnyContent = Group.Switch(
        "any-content",
        "Decode a file even if it looks like an archive, a hex dump or another kind of file."
    );

    public static InputOptions ToOptions(SettingValues settings, TablePlan plan) =>
        ToOptions(settings, new LayoutSigns(plan.Layout, plan.Read.Records), plan.Read.NeedsRandomAccess);

    public static InputOptions ToOptions(SettingValues settings, LayoutSigns layout, bool needsRandomAccess) =>
        new()
        {
            Compression = settings.Get(Compression),
            Text = settings.Get(Text),
            TakesAnyContent = settings.Get(AnyContent),
            Layout = layout,
            NeedsRandomAccess = needsRandomAccess,
        };
}
