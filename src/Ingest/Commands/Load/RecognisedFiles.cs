using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Planning;

namespace Ingest.Commands.Load;

/// <summary>
/// The files of a command that names no layout, each with its format. All are looked at before any is read, so that a
/// wrong setting stops the command while nothing is stored.
/// </summary>
internal sealed class RecognisedFiles
{
    /// <summary>A format's files are counted instead of named, if there are more than this.</summary>
    private const int MaxNamedFiles = 3;

    private readonly CommandContext _command;

    /// <param name="settings">Those of the command's settings that it has a use for.</param>
    public RecognisedFiles(CommandContext command, SettingValues settings, IEnumerable<FileRequest> files)
    {
        _command = command;
        Requests = Recognise(files, InputSettings.ToOptions(settings, Unrecognised.Plan));
        Formats = [.. Requests.Select(file => file.Recognition!.Format).OfType<KnownFormat>().Distinct()];
        Plans = new FormatPlans(settings);
        Plans.CheckSettings(Formats);
    }

    public List<FileRequest> Requests { get; }

    /// <summary>In the order of their first files.</summary>
    public List<KnownFormat> Formats { get; }

    public FormatPlans Plans { get; }

    /// <summary>For a command that makes no tables, though its settings file may say how they are made.</summary>
    public static RecognisedFiles ForReading(CommandContext command, IEnumerable<FileRequest> files) =>
        new(command, command.Settings.Without(TableSettings.Group), files);

    /// <inheritdoc cref="TablePlan.Prepare"/>
    public void Prepare() => Formats.ForEach(format => Plans.Of(format).Plan.Prepare());

    public TablePlan PlanOf(FileRequest file) =>
        file.Recognition!.Format is { } format ? Plans.Of(format).Plan : Unrecognised.Plan;

    /// <summary>Tells the user which format each file has, and which settings a format goes without.</summary>
    public void Tell()
    {
        foreach (var format in Formats)
        {
            var files = Requests.FindAll(file => file.Recognition!.Format == format);
            var named =
                files.Count > MaxNamedFiles
                    ? Quantity.Count(files.Count, "file")
                    : string.Join(", ", files.Select(LoadPaths.NameOf));
            _command.Notify($"Recognised {named} as {format.Name}.");
            Plans.Of(format).DescribeMisfits().ForEach(_command.Warn);
        }

        // Formats may share the layout of a payload.
        var warnings = Formats.SelectMany(format => Plans.Of(format).Plan.Layout.Warnings);
        _command.Warn([.. warnings.DistinctBy(warning => warning.ToString())]);
    }

    private static List<FileRequest> Recognise(IEnumerable<FileRequest> files, InputOptions options)
    {
        List<FileRequest> recognised = [];
        Input? openPipe = null;
        foreach (var file in files)
        {
            // One program may fill several pipes in turn, and would wait for ever for the first to be read.
            openPipe?.ReadAhead();
            var recognition = Recognition.Of(file, options);
            openPipe = recognition.Pipe;
            recognised.Add(file with { Recognition = recognition });
        }

        return recognised;
    }
}
