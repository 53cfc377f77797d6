using System.Collections.Immutable;

namespace Ingest.Formats.Importing.Ksy;

/// <summary>
/// A field of a layout that is to be printed. Adding a key gives a new field, so one can serve as a template.
/// </summary>
internal sealed record KsyField
{
    public static readonly KsyField Empty = new();

    /// <summary>Null for padding.</summary>
    public string? Id { get; init; }

    public string? Doc { get; init; }

    /// <summary>Printed as a YAML comment, for the reader of the layout only.</summary>
    public string? Comment { get; init; }

    /// <summary>Keys with their values as YAML text. A map has each entry after a line break.</summary>
    public ImmutableList<(string Key, string Yaml)> Keys { get; private init; } = [];

    public static KsyField OfType(string type) => Empty.With("type", type);

    public static KsyField OfSize(long bytes) => Empty.With("size", bytes);

    /// <param name="bytes">An expression.</param>
    public static KsyField OfSize(string bytes) => Empty.With("size", bytes);

    public static KsyField Padding(long bytes, string comment = "padding") => OfSize(bytes).Commented(comment);

    /// <summary>An instance that computes a value for other fields to use. It gets no column.</summary>
    public static KsyField Computed(string id, string value) => Empty.Named(id).With("value", value).Unstored();

    /// <summary>A field of no bytes, which rejects its record with this reason unless the test holds.</summary>
    public static KsyField Check(string test, string reason) => OfSize(0).Valid(test, reason);

    public KsyField Valid(string test, string reason) =>
        WithYaml("valid", $"\nexpr: {YamlText.Quote(test)}\n-reason: {YamlText.Quote(reason)}");

    /// <summary>For a field that only serves to read others.</summary>
    public KsyField Unstored() => With("-column", false);

    public KsyField Commented(string comment) => this with { Comment = comment };

    public KsyField Named(string id, string? doc = null) => this with { Id = id, Doc = doc ?? Doc };

    /// <summary>Adds a name, a text or an expression; nothing if it is null.</summary>
    public KsyField With(string key, string? text) => text is null ? this : WithYaml(key, YamlText.Quote(text));

    public KsyField With(string key, long number) => WithYaml(key, number.ToString());

    public KsyField With(string key, bool flag) => WithYaml(key, flag ? "true" : "false");

    public KsyField WithYaml(string key, string yaml) =>
        this with
        {
            Keys = Keys.RemoveAll(entry => entry.Key == key).Add((key, yaml)),
        };

    public KsyField Repeated(long count) => With("repeat", "expr").With("repeat-expr", count);

    public KsyField Repeated(string count) => With("repeat", "expr").With("repeat-expr", count);

    public KsyField RepeatedToEnd() => With("repeat", "eos");

    /// <summary>
    /// For a wrapper that the source does not name: its fields become columns without its name in front.
    /// </summary>
    public KsyField Unprefixed() => With("-prefix", false);
}
