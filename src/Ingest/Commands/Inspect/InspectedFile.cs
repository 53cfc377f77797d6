using Ingest.Basics;
using Ingest.Commands.Load;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Requests;

namespace Ingest.Commands.Inspect;

/// <summary>The input of <c>inspect</c>, with the layout that is given for it or that its content shows.</summary>
internal sealed class InspectedFile(CommandContext context, string path)
{
    private FileRequest _request = new(
        new StoreList(context.Surroundings.OpenInput).StoreOf(path),
        path,
        IsComplete: true
    );

    public string Path => path;

    /// <summary>The command's settings, without those that do not fit a recognised format.</summary>
    public SettingValues Settings { get; private set; } = context.Settings;

    /// <summary>Null if no layout is given and the file is empty.</summary>
    /// <exception cref="WrongInputException">No layout is given, and the content has no known format.</exception>
    public Layout? FindLayout()
    {
        if (context.HasLayout)
        {
            return context.ReadLayout();
        }

        RequireFile();
        var recognised = RecognisedFiles.ForReading(context, [_request]);
        recognised.Tell();
        _request = recognised.Requests[0];
        if (recognised.Formats is [var format])
        {
            var found = recognised.Plans.Of(format);
            Settings = found.Settings;
            return found.Plan.Layout;
        }

        using var input = Open(InputSettings.ToOptions(Settings, Unrecognised.Plan));
        return input.Problem is { } problem ? throw new WrongInputException($"{path}: {problem.Message}") : null;
    }

    public Input Open(InputOptions options)
    {
        RequireFile();
        return _request.OpenContent(options);
    }

    private void RequireFile()
    {
        if (path == Input.StandardInputPath)
        {
            return;
        }

        if (Directory.Exists(path))
        {
            throw new UsageException($"'{path}' is a folder; inspect takes one file.");
        }

        if (!File.Exists(path))
        {
            throw new UsageException($"The input '{path}' does not exist.");
        }
    }
}
