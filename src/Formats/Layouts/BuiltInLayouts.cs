namespace Ingest.Formats.Layouts;

/// <summary>The layouts that are embedded in the command.</summary>
internal static class BuiltInLayouts
{
    private const string Prefix = "layouts/";
    private const string Extension = ".ksy";

    /// <summary>
    /// Every name, in order. Those with a folder, such as <c>common/vlq_base128_le</c>, are meant for importing.
    /// </summary>
    public static IReadOnlyList<string> AllNames { get; } =
    [
        .. typeof(BuiltInLayouts)
            .Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(resource => resource[Prefix.Length..^Extension.Length].Replace('\\', '/'))
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>The layouts of whole files, in order.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. AllNames.Where(name => !name.Contains('/'))];

    public static string? FindText(string name)
    {
        var assembly = typeof(BuiltInLayouts).Assembly;
        using var resource = assembly.GetManifestResourceStream(Prefix + name + Extension)
            ?? assembly.GetManifestResourceStream(Prefix + name.Replace('/', '\\') + Extension);
        return resource is null ? null : new StreamReader(resource).ReadToEnd();
    }
}
