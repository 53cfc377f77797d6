using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Layouts;

/// <summary>The built-in layouts. The build embeds every file of the folder <c>layouts</c>.</summary>
internal static class BuiltInLayouts
{
    private static readonly EmbeddedLayouts Embedded = EmbeddedLayouts.Common.With(typeof(BuiltInLayouts).Assembly);

    /// <summary>The disk, with these layouts as the built-in ones.</summary>
    public static ILayoutFiles WithDisk { get; } = new DiskFiles(Embedded);

    /// <summary>
    /// Every name, in order. Those with a folder, such as <c>common/vlq_base128_le</c>, are meant for importing.
    /// </summary>
    public static IReadOnlyList<string> AllNames => field ??= [.. Embedded.Names.Order(StringComparer.Ordinal)];

    /// <summary>The layouts of whole files, in order.</summary>
    public static IReadOnlyList<string> Names => field ??= [.. AllNames.Where(name => !name.Contains('/'))];

    public static string? FindText(string name) => Embedded.FindText(name);
}
