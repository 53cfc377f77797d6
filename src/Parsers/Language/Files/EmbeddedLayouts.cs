using System.Reflection;

namespace Ingest.Parsers.Language.Files;

/// <summary>The layouts that assemblies hold as resources named <c>layouts/NAME.ksy</c>.</summary>
internal sealed class EmbeddedLayouts
{
    /// <summary>The imports that are part of the language, such as <c>common/vlq_base128_le</c>.</summary>
    public static readonly EmbeddedLayouts Common = new([typeof(EmbeddedLayouts).Assembly]);

    private const string Prefix = "layouts/";
    private const string Extension = ".ksy";

    private readonly Assembly[] _assemblies;

    private EmbeddedLayouts(Assembly[] assemblies) => _assemblies = assemblies;

    public IEnumerable<string> Names =>
        _assemblies
            .SelectMany(assembly => assembly.GetManifestResourceNames())
            .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(resource => resource[Prefix.Length..^Extension.Length].Replace('\\', '/'));

    /// <summary>These layouts, and those of another assembly.</summary>
    public EmbeddedLayouts With(Assembly assembly) => new([.. _assemblies, assembly]);

    public string? FindText(string name)
    {
        foreach (var assembly in _assemblies)
        {
            // A build on Windows puts backslashes into the names of resources.
            using var resource = assembly.GetManifestResourceStream(Prefix + name + Extension)
                ?? assembly.GetManifestResourceStream(Prefix + name.Replace('/', '\\') + Extension);
            if (resource is not null)
            {
                return new StreamReader(resource).ReadToEnd();
            }
        }

        return null;
    }
}
