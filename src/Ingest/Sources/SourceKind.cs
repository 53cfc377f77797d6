using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Settings;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources;

/// <summary>
/// All that the command knows about one kind of source: its settings, how a pipeline chooses it, and how it is made.
/// A new kind derives from this in its own folder, and adds one line to the list of sources.
/// </summary>
internal abstract class SourceKind
{
    /// <summary>The settings that belong to this kind alone.</summary>
    public abstract SettingGroup Group { get; }

    /// <summary>Further settings that it uses, which other kinds or commands may use as well.</summary>
    public virtual IReadOnlyList<SettingGroup> SharedGroups => [];

    /// <summary>All of its settings, in the order of help and the reference.</summary>
    public IEnumerable<SettingGroup> AllGroups => SharedGroups.Append(Group);

    /// <summary>A pipeline chooses this kind by giving this setting.</summary>
    public abstract Setting ChosenBy { get; }

    public abstract SourceWording Wording { get; }

    /// <summary>Whether a pipeline that chooses no kind outright can only mean this one.</summary>
    public virtual bool IsImpliedBy(SettingValues settings) => false;

    /// <summary>Throws if the settings are wrong. It opens no connection and reads no input.</summary>
    public abstract ISource Create(SettingValues settings, Layout layout);

    /// <summary>The same for a pipeline that names no layout. Null if this kind cannot do without one.</summary>
    /// <param name="createLog">Makes the log of one format's pipeline, given its name.</param>
    public virtual ISource? CreateRecognising(SettingValues settings, Func<string, ILogger> createLog) => null;

    /// <summary>The paths of the files that its settings name. The command never takes those for input.</summary>
    public virtual IEnumerable<string?> OwnFiles(SettingValues settings) => [];

    /// <summary>Runs once before a worker starts, for sources that must know of each other.</summary>
    /// <param name="pipelines">All of the worker's pipelines, of every kind.</param>
    /// <param name="ownFiles">The files that the worker itself reads or writes.</param>
    /// <exception cref="UsageException">The pipelines cannot run side by side.</exception>
    public virtual void Introduce(IReadOnlyList<PipelineSource> pipelines, IReadOnlyList<string> ownFiles) { }

    /// <summary>Advice for an argument that is out of place and looks like input of this kind; else null.</summary>
    public virtual string? AdviseOnStrayArgument(string argument) => null;
}

/// <summary>How messages speak of a kind of source.</summary>
/// <param name="Activity">Completes "the pipeline …", as in "watches a folder".</param>
/// <param name="Subject">Completes "this setting is for …", as in "files".</param>
/// <param name="Flags">The flags that it needs, as in "--watch DIR".</param>
/// <param name="Keys">The same in a settings file, as in "'watch: DIR'".</param>
internal sealed record SourceWording(string Activity, string Subject, string Flags, string Keys);

/// <summary>The source of one of a worker's pipelines, and the schema that it loads into.</summary>
internal sealed record PipelineSource(ISource Source, string Schema);
