using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Settings;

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

    /// <summary>Whether text looks like a login or an assignment, which a message must never repeat.</summary>
    public static bool MayHoldSecret(string text) => text.AsSpan().ContainsAny('@', '=');

    public List<GivenValue> Find(Setting setting) => _values.FindAll(value => value.Setting == setting);

    public bool Holds(SettingOrigin origin) => _values.Exists(value => value.Origin == origin);

    /// <summary>Notes a mistake and goes on, so that all are reported together.</summary>
    public void Refuse(Setting setting, SettingOrigin origin, string message)
    {
        Refused.Add(setting);
        mistakes.Add(origin.Mistake(message));
    }

    public void Add(SettingTarget target, string text, SettingOrigin origin)
    {
        var value = target.NamesFile ? ReadFile(target.Setting, text, origin) : text;
        if (value is not null)
        {
            AddValue(target.Setting, target.Key, value, origin);
        }
    }

    private void AddValue(Setting setting, string? key, string text, SettingOrigin origin)
    {
        if (setting.Shape != SettingShape.Map && string.IsNullOrWhiteSpace(text))
        {
            Refuse(setting, origin, "the value is empty. Give one, or leave the setting out.");
            return;
        }

        var earlier = _values.Find(value => value.Setting == setting && value.Key == key);
        if (earlier is not null && setting.Shape != SettingShape.List)
        {
            var subject = key ?? "the value";
            Refuse(setting, origin, $"{subject} is already given by {earlier.Origin.Name}. Keep one of the two.");
            return;
        }

        try
        {
            _values.Add(new GivenValue(setting, key, setting.Kind.Parse(Locate(setting, text)), origin));
        }
        catch (FormatException) when (setting.SplitItems(text) is { Length: > 1 } items)
        {
            // The text is not one item, so it may be several with commas between them, as in a variable.
            Array.ForEach(items, item => AddValue(setting, key, item, origin));
        }
        catch (Exception wrong) when (wrong is FormatException or ArgumentException)
        {
            var subject = setting.IsSecret || MayHoldSecret(text) ? "the value" : $"'{text}'";
            Refuse(setting, origin, $"{subject} is not valid. {wrong.Message}");
        }
    }

    /// <summary>Reads a file, such as a mounted secret, without its last line break. Null after a mistake.</summary>
    private string? ReadFile(Setting setting, string path, SettingOrigin origin)
    {
        var fullPath = Path.Combine(folder ?? "", TypedPaths.Resolve(path, home, folder));
        if (!Path.Exists(fullPath))
        {
            // The path is not repeated, as it may be the secret itself.
            var hint = folder is null ? "" : $" A relative path starts at {folder}.";
            Refuse(setting, origin, $"there is no such file. Give the path of a file that holds the value.{hint}");
            return null;
        }

        try
        {
            return SourceText.Read(fullPath).Text.TrimEnd('\r', '\n');
        }
        catch (Exception unreadable) when (unreadable is UsageException or DiagnosticException)
        {
            Refuse(setting, origin, unreadable.Message);
            return null;
        }
    }

    /// <summary>A path as it is seen from the working folder. Any other value stays as it is.</summary>
    private string Locate(Setting setting, string text)
    {
        if (setting.Kind.Rebase is not { } rebase)
        {
            return text;
        }

        var start = setting.Kind.StartOfPath?.Invoke(text, folder) ?? 0;
        var path = TypedPaths.Resolve(text[start..], home, folder);
        return text[..start] + (folder is null ? path : rebase(path, folder));
    }
}
