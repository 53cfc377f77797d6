using System.Text;
using Ingest.Parsers.Language.Files;

namespace Ingest.TestSupport;

/// <summary>Text in memory, laid over other files as an editor would lay what is not yet saved.</summary>
internal sealed class UnsavedFiles(ILayoutFiles saved) : ILayoutFiles
{
    private readonly Dictionary<string, string> _texts = [];

    public string this[string path]
    {
        get => _texts[Path.GetFullPath(path)];
        set => _texts[Path.GetFullPath(path)] = value;
    }

    public PathKind KindOf(string path) => Holds(path) ? PathKind.File : saved.KindOf(path);

    public ReadOnlySpan<byte> ReadBytes(string path, string what) =>
        Holds(path) ? Encoding.UTF8.GetBytes(this[path]) : saved.ReadBytes(path, what);

    public SourceText? FindBuiltIn(string name) => saved.FindBuiltIn(name);

    private bool Holds(string path) => _texts.ContainsKey(Path.GetFullPath(path));
}
