using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Sinks.Rows;

namespace Ingest.Settings.Groups;

internal static class InputSettings
{
    public static readonly SettingGroup Group = new("Input");

    public static readonly Setting<Compression> Compression = Group.Choice(
        "compression",
        Formats.Inputs.Archives.Compression.Auto,
        "How the files are compressed. With auto, Ingest tells by their first bytes."
    );

    public static readonly Setting<TextForm> Text = Group.Choice(
        "text",
        TextForm.None,
        "Read files whose bytes were saved as text in this form. In the forms that end in -lines, each line is one "
            + "message. Ingest never guesses the form."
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
