using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Settings;

/// <summary>Where a value was given: a flag, a variable, or a key at a position in the settings file.</summary>
internal sealed record SettingOrigin(string Name, SourcePosition? Position = null)
{
    public bool IsVariable => Name.StartsWith(Setting.VariablePrefix);

    public string Describe() => Position is { } position ? $"{position}: {Name}" : Name;

    /// <summary>The source line is left out, as it may hold a secret.</summary>
    public Exception Mistake(string message) =>
        Position is { } position
            ? new DiagnosticException(position, $"{Name}: {message}")
            : new UsageException($"{Name}: {message}");
}

/// <param name="Key">The name of a map's entry.</param>
internal sealed record GivenValue(Setting Setting, string? Key, object Value, SettingOrigin Origin);

/// <summary>
/// The values from one place: the flags, the variables, the top of the settings file or one of its pipelines.
/// </summary>
/// <param name="home">What <c>~</c> stands for in a path.</param>
/// <param name="folder">Where relative paths start, if not in the working folder.</param>
internal sealed class SettingLayer(List<Exception> mistakes, string? home = null, string? folder = null)
{
    private readonly List<GivenValue> _values = [];

    /// <summary>Settings that were given here with a mistake, and so have no value that can be relied on.</summary>
    public HashSet<Setting> Refused { get; } = [];

    /// <summary>A login or an assignment that has strayed into another setting, or into a key.</summary>
    public static bool MayHoldSecret(string text) => text.AsSpan().ContainsAny('@', '=');

    public List<GivenValue> Find(Setting setting) => _values.FindAll(value => value.Setting == setting);

    public bool Holds(SettingOrigin origin) => _values.Exists(value => value.Origin == origin);

    /// <summary>Notes a mistake and goes on, so that all are reported together.</summary>
    public void Refuse(Setting setting, SettingOrigin origin, string message)
    {
        Refused.Add(setting);
        mistakes.Add(origin.Mistake(message));
    }

    public void Add(Setting setting, string? key, string text, SettingOrigin origin)
    {
        if (setting.Shape != SettingShape.Map && string.IsNullOrWhiteSpace(text))
        {
            Refuse(setting, origin, "the value is empty. Give one, or leave the setting out.");
        }
        else if (
            setting.Shape != SettingShape.List
            && _values.Find(value => value.Setting == setting && value.Key == key) is { } earlier
        )
        {
            Refuse(
                setting,
                origin,
                $"{key ?? "the value"} is already given by {earlier.Origin.Name}. Keep one of the two."
            );
        }
        else
        {
            try
            {
                _values.Add(new GivenValue(setting, key, setting.Kind.Parse(Locate(setting, text)), origin));
            }
            catch (FormatException) when (setting.SplitItems(text) is { Length: > 1 } items)
            {
                // A list is written as in its variable.
                Array.ForEach(items, item => Add(setting, key, item, origin));
            }
            catch (Exception wrong) when (wrong is FormatException or ArgumentException)
            {
                Refuse(
                    setting,
                    origin,
                    $"{(setting.IsSecret || MayHoldSecret(text) ? "the value" : $"'{text}'")} does not fit. "
                        + $"{wrong.Message}"
                );
            }
        }
    }

    /// <summary>Takes the value from a file, such as a mounted secret, without its final line break.</summary>
    public void AddFromFile(Setting setting, string? key, string path, SettingOrigin origin)
    {
        var fullPath = Path.Combine(folder ?? "", TypedPaths.Resolve(path, home, folder));
        if (!Path.Exists(fullPath))
        {
            // What was given for a path may be the secret itself.
            Refuse(
                setting,
                origin,
                "there is no such file. Give the path of a file that holds the "
                    + $"value{(folder is null ? "" : $"; a relative one starts at {folder}")}."
            );
            return;
        }

        try
        {
            Add(setting, key, SourceText.Read(fullPath).Text.TrimEnd('\r', '\n'), origin);
        }
        catch (Exception unreadable) when (unreadable is UsageException or DiagnosticException)
        {
            Refuse(setting, origin, unreadable.Message);
        }
    }

    /// <summary>A path as it is seen from the working folder. Any other value stays as it is.</summary>
    private string Locate(Setting setting, string text)
    {
        if (setting.Kind.Rebase is not { } rebase)
        {
            return text;
        }

        var path = TypedPaths.Resolve(text, home, folder);
        return folder is null ? path : rebase(path, folder);
    }
}
