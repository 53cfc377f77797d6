using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Keys;

/// <summary>Reads <c>meta</c>.</summary>
internal static class MetaReader
{
    private static readonly Version Oldest = new(0, 6, 0);
    private static readonly Version Newest = new(0, 11, 0);

    public static string ReadId(YamlMap document)
    {
        const string Why = "a layout starts with 'meta:' and, indented under it, 'id: a_name'";
        return document
            .Require("meta", Why)
            .ToMap("a map of keys such as 'id' and 'endian'")
            .Require("id", Why)
            .ToIdentifier("a layout");
    }

    public static Defaults ReadDefaults(YamlNode node, Defaults inherited, Problems problems)
    {
        var meta = node.ToMap("a map of keys such as 'id' and 'endian'");
        KeySet.Meta.Check(meta, problems);
        var defaults = inherited;
        foreach (var (key, value) in meta.Entries)
        {
            defaults = problems.Try(() => Apply(defaults, key.Text, value, problems)) ?? defaults;
        }

        return defaults;
    }

    /// <summary>Reads a switch under <c>type</c> or <c>endian</c>. The default case comes last.</summary>
    public static (YamlNode On, IReadOnlyList<YamlEntry> Cases) ReadSwitch(YamlMap map)
    {
        var on = map.Require("switch-on", "it gives the value that chooses a case");
        var cases = map.Require("cases", "it maps each value to its choice, and '_' to the default")
            .ToMap("a map from values to choices");
        if (cases.Entries.Count == 0)
        {
            throw cases.Failure("a switch needs at least one case.");
        }

        return (on, [.. cases.Entries.OrderBy(entry => IsDefaultCase(entry.Key))]);
    }

    public static bool IsDefaultCase(YamlScalar key) => key.Text.Trim() == "_";

    private static Defaults Apply(Defaults defaults, string key, YamlNode value, Problems problems)
    {
        switch (key)
        {
            case "endian" when value is YamlMap calculated:
                KeySet.Switch.Check(calculated, problems);
                ReadSwitch(calculated);
                return defaults with { Endian = null, HasCalculatedEndian = true };
            case "endian":
                return defaults with { Endian = value.ToEndian(), HasCalculatedEndian = false };
            case "bit-endian":
                return defaults with { BitEndian = value.ToEndian() };
            case "encoding":
                return defaults with { Encoding = value.ToScalar("the name of an encoding") };
            case "ks-opaque-types":
                return defaults with { AllowsOpaqueTypes = value.ToBoolean() };
            case "ks-debug" or "ks-zero-copy-substream":
                value.ToBoolean();
                break;
            case "id":
                value.ToIdentifier("a layout");
                break;
            case "ks-version":
                CheckVersion(value.ToScalar("a version, such as '0.11'"));
                break;
        }

        return defaults;
    }

    private static void CheckVersion(YamlScalar written)
    {
        if (!Version.TryParse(written.Text, out var parsed) || parsed.Revision >= 0 || $"{parsed}" != written.Text)
        {
            throw written.Mismatch("a version, such as '0.11'");
        }

        var version = new Version(parsed.Major, parsed.Minor, Math.Max(parsed.Build, 0));
        if (written is { IsPlain: true, Text: "0.10" })
        {
            throw written.Failure("to Kaitai's compiler 0.10 is the number 0.1. Put it in quotes: '0.10'.");
        }

        if (version < Oldest || version > Newest)
        {
            throw written.Failure(
                $"this layout asks for Kaitai Struct {written.Text}, "
                    + $"but the versions read here are {Oldest.ToString(2)} to {Newest.ToString(2)}."
            );
        }
    }
}
