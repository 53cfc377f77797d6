using Ingest.Formats.Layouts;

namespace Ingest.Formats.Tests.Layouts;

public sealed class LayoutLoaderTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly UnsavedFiles _files = new(BuiltInLayouts.WithDisk);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_file_in_the_layouts_folder_is_built_in()
    {
        var root = Repository.PathOf("layouts");
        var paths = Directory.GetFiles(root, "*.ksy", SearchOption.AllDirectories);
        var names = paths.Select(path => Path.ChangeExtension(Path.GetRelativePath(root, path), extension: null));

        Assert.Equal(names.Order(StringComparer.Ordinal), BuiltInLayouts.AllNames);
    }

    [Fact]
    public void Unsaved_layout_reads_unsaved_proto_files_as_it_would_saved_ones()
    {
        const string Main = "meta: {id: frames}\n-protobuf: {file: outer.proto, message: Outer}";
        Dictionary<string, string> texts = new()
        {
            ["frames.ksy"] = Main,
            ["outer.proto"] = """syntax = "proto3"; import "inner.proto"; message Outer { Inner part = 1; }""",
            ["inner.proto"] = """syntax = "proto3"; message Inner { int32 volts = 1; }""",
        };
        foreach (var (name, text) in texts)
        {
            _files[_folder.PathOf(name)] = text;
        }

        var unsaved = LayoutLoader.Load(_folder.PathOf("frames.ksy"), files: _files);

        Assert.Contains(unsaved.Types, type => type.Find("volts") is not null);
        foreach (var (name, text) in texts)
        {
            _folder.Write(name, text);
        }

        Assert.Equal(LayoutLoader.Load(_folder.PathOf("frames.ksy")).Fingerprint, unsaved.Fingerprint);
    }

    [Fact]
    public void Unsaved_layout_wins_over_a_built_in_one_of_its_name()
    {
        Assert.Equal("pcap", LayoutLoader.Load("pcap", files: _files).Id);

        _files["pcap"] = "meta: {id: edited}";

        Assert.Equal("edited", LayoutLoader.Load("pcap", files: _files).Id);
    }
}
